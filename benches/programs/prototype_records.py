"""Plain records: an array of them, a fresh one for each sale, and two functions called in turn."""

ROUNDS = 1600000


class Shelf:
    __slots__ = ("price", "stock", "sold", "deliveries")

    def __init__(self, price: int) -> None:
        self.price = price
        self.stock = self.sold = self.deliveries = 0


class Receipt:
    __slots__ = ("units", "amount")

    def __init__(self, units: int, amount: int) -> None:
        self.units = units
        self.amount = amount


def restock(shelf: Shelf, wanted: int) -> None:
    if shelf.stock < wanted:
        shelf.stock += 60
        shelf.deliveries += 1


def sell(shelf: Shelf, wanted: int) -> Receipt:
    shelf.stock -= wanted
    shelf.sold += wanted
    return Receipt(wanted, wanted * shelf.price)


def serve(shelf: Shelf, wanted: int) -> Receipt:
    restock(shelf, wanted)
    return sell(shelf, wanted)


def main() -> None:
    shelves = [Shelf(50 + i * 37 % 900) for i in range(1, 501)]

    seed = 1
    units = takings = 0
    for _ in range(ROUNDS):
        seed = seed * 48271 % 2147483647
        paid = serve(shelves[seed % 500], seed % 9 + 1)
        units += paid.units
        takings += paid.amount

    deliveries = sum(shelf.deliveries for shelf in shelves)
    handled = sum(shelf.sold + shelf.stock for shelf in shelves)
    print(f"units {units}, takings {takings}, deliveries {deliveries}, handled {handled}")


main()
