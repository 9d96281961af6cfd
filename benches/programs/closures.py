"""Closures: sensor readings go through `map`, `filter` and `reduce`, with functions made on the way."""

from collections.abc import Callable
from functools import reduce

ROUNDS = 4000

Transform = Callable[[int], int]


def scaler(factor: int, offset: int) -> Transform:
    return lambda x: x * factor + offset


def wrapper(limit: int) -> Transform:
    return lambda x: x % limit


def chain(first: Transform, second: Transform) -> Transform:
    return lambda x: second(first(x))


def change_meter() -> Transform:
    previous = 0

    def measure(x: int) -> int:
        nonlocal previous
        change = x - previous
        previous = x
        return change

    return measure


def main() -> None:
    readings = [i * i % 1009 for i in range(1, 401)]

    rises = alarms = replayed = 0
    for day in range(1, ROUNDS + 1):
        calibrate = chain(scaler(day % 7 + 1, day), wrapper(1000))
        threshold = day % 300
        levels = list(map(calibrate, readings))

        steep = filter(lambda change: change > threshold, map(change_meter(), levels))
        rises += reduce(lambda total, change: total + change, steep, 0)

        high = list(filter(lambda level: level > 850, levels))
        alarms += len(high)
        actions = map(lambda level: scaler(3, level), high)
        replayed += reduce(lambda value, action: action(value) % 10007, actions, 1)
    print(f"rises {rises}, alarms {alarms}, replayed {replayed}")


main()
