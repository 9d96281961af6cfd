"""Short-lived objects: every step on a time span makes another."""

from __future__ import annotations

ROUNDS = 400000


class Span:
    __slots__ = ("start", "finish")

    def __init__(self, start: int, finish: int) -> None:
        self.start = start
        self.finish = finish

    def length(self) -> int:
        return self.finish - self.start

    def shifted(self, offset: int) -> Span:
        return Span(self.start + offset, self.finish + offset)

    def overlap(self, other: Span) -> Span | None:
        first = self.start
        last = self.finish
        if other.start > first:
            first = other.start
        if other.finish < last:
            last = other.finish
        if first >= last:
            return None
        return Span(first, last)


class Booking(Span):
    __slots__ = ("guests",)

    def __init__(self, start: int, finish: int, guests: int) -> None:
        super().__init__(start, finish)
        self.guests = guests

    def guest_minutes(self) -> int:
        return self.guests * self.length()


def main() -> None:
    clashes = minutes = 0
    for i in range(1, ROUNDS + 1):
        start = i * 7 % 600
        booking = Booking(start, start + 30 + i % 90, 1 + i % 6)
        lunch = Span(240, 330)
        shared = booking.shifted(i % 15).overlap(lunch.shifted(i % 45))
        if shared is not None:
            clashes += 1
            minutes -= shared.length()
        minutes += booking.guest_minutes()
    print(f"clashes {clashes}, minutes {minutes}")


main()
