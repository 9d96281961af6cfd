"""Small functions: recursion, state that persists, several results, and a varying number of arguments."""

ROUNDS = 650000

state = 1
swaps = 0


def common_divisor(a: int, b: int) -> int:
    if b == 0:
        return a
    return common_divisor(b, a % b)


def roll(sides: int) -> int:
    global state
    state = state * 48271 % 2147483647
    return state % sides + 1


def in_order(a: int, b: int) -> tuple[int, int]:
    global swaps
    if a > b:
        swaps += 1
        return b, a
    return a, b


def largest(best: int, *others: int) -> int:
    for value in others:
        if value > best:
            best = value
    return best


def main() -> None:
    divisors = medians = peaks = 0
    for _ in range(ROUNDS):
        a = roll(1000)
        b = roll(1000)
        c = roll(1000)
        a, b = in_order(a, b)
        b, c = in_order(b, c)
        a, b = in_order(a, b)
        medians += b
        divisors += common_divisor(c, a)
        peaks += largest(a, b - a, c - b, 1000 - c)
    print(f"medians {medians}, divisors {divisors}, peaks {peaks}, swaps {swaps}")


main()
