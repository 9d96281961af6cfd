"""Recursion: direct, mutual and deep."""

ROUNDS = 10


def partitions(total: int, largest: int) -> int:
    if total == 0 or largest == 1:
        return 1
    if largest > total:
        return partitions(total, total)
    return partitions(total - largest, largest) + partitions(total, largest - 1)


def bracketings(unopened: int, unclosed: int) -> int:
    if unopened == 0:
        return 1
    ways = bracketings(unopened - 1, unclosed + 1)
    if unclosed > 0:
        ways += bracketings(unopened, unclosed - 1)
    return ways


def first_moves(stones: int) -> int:
    if stones <= 0:
        return 0
    return second_moves(stones - 1) + second_moves(stones - 2)


def second_moves(stones: int) -> int:
    if stones < 0:
        return 0
    if stones == 0:
        return 1
    return first_moves(stones - 1) + first_moves(stones - 2)


def sum_of_squares(n: int) -> int:
    if n == 0:
        return 0
    return n * n + sum_of_squares(n - 1)


def main() -> None:
    sums = brackets = games = squares = 0
    for i in range(1, ROUNDS + 1):
        sums += partitions(46 + i % 3, 30)
        brackets += bracketings(12, i % 2)
        games += first_moves(24 + i % 2)
        for depth in range(801, 901):
            squares += sum_of_squares(depth)
    print(f"sums {sums}, brackets {brackets}, games {games}, squares {squares}")


main()
