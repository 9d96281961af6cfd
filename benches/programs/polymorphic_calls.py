"""Polymorphic calls and `super`: one call site prices parcels under five kinds of tariff."""

ROUNDS = 60000


class Tariff:
    def __init__(self, base: int) -> None:
        self.base = base
        self.quotes = 0

    def surcharge(self, weight: int) -> int:
        return 0

    def price(self, weight: int) -> int:
        self.quotes += 1
        return self.base + self.surcharge(weight)


class ByWeight(Tariff):
    def __init__(self, base: int, rate: int) -> None:
        super().__init__(base)
        self.rate = rate

    def surcharge(self, weight: int) -> int:
        return weight * self.rate


class Express(ByWeight):
    def price(self, weight: int) -> int:
        return 2 * super().price(weight)


class Capped(ByWeight):
    def price(self, weight: int) -> int:
        full = super().price(weight)
        if full > 90:
            return 90
        return full


class Bulky(Express):
    def surcharge(self, weight: int) -> int:
        if weight > 20:
            return super().surcharge(weight) + 50
        return super().surcharge(weight)


def main() -> None:
    tariffs: list[Tariff] = []
    for i in range(1, 13):
        tariffs += [Tariff(i), ByWeight(i, 3), Express(i, 2), Capped(i, 4), Bulky(i, 5)]

    revenue = 0
    for parcel in range(1, ROUNDS + 1):
        weight = parcel % 37
        for tariff in tariffs:
            revenue += tariff.price(weight)

    print(f"quotes {sum(tariff.quotes for tariff in tariffs)}, revenue {revenue}")


main()
