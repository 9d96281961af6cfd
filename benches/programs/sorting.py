"""Sorting: the library's `sort` on numbers, on strings and with a key, and a Shell sort."""

ROUNDS = 10
COUNT = 8000

seed = 1


def random(limit: int) -> int:
    global seed
    seed = seed * 48271 % 2147483647
    return seed % limit + 1


class Runner:
    __slots__ = ("bib", "seconds")

    def __init__(self, bib: int, seconds: int) -> None:
        self.bib = bib
        self.seconds = seconds


def shell_sort(values: list[int]) -> None:
    for gap in (1093, 364, 121, 40, 13, 4, 1):
        for i in range(gap, len(values)):
            value = values[i]
            hole = i
            while hole >= gap and values[hole - gap] > value:
                values[hole] = values[hole - gap]
                hole -= gap
            values[hole] = value


def main() -> None:
    checksum = 0
    middle = ""
    for _ in range(ROUNDS):
        times = [random(20000) for _ in range(COUNT)]
        labels = [f"lane{seconds}" for seconds in times]
        runners = [Runner(bib, seconds) for bib, seconds in enumerate(times, 1)]
        by_shell = times.copy()

        times.sort()
        labels.sort()
        runners.sort(key=lambda runner: (runner.seconds, runner.bib))
        shell_sort(by_shell)

        for time, shell_time, runner, label in zip(times, by_shell, runners, labels):
            mixed = time + 2 * shell_time + runner.bib + len(label)
            checksum = (checksum * 31 + mixed) % 1000000007
        middle = labels[COUNT // 2 - 1]
    print(f"checksum {checksum}, middle {middle}")


main()
