"""Measure the targets for start-up, memory, dispatch and scaling."""

import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from generated import functions_only, layered
from interpreters import Interpreter
from measure import Job, SetupError, measure_memory, measure_time
from report import Target, cell, print_targets, ratio

SOURCES = Path(__file__).resolve().parent / "probes"


@dataclass
class Bench:
    """What the probes share: the interpreters, a folder for sources, and the jobs made so far."""

    yalo: Interpreter
    lua: Interpreter | None
    rounds: int
    timeout: int
    folder: Path
    jobs: list[Job] = field(default_factory=list)

    def job(self, command: tuple[str, ...], file: str, source: str, expected: str | None) -> Job:
        path = self.folder / file
        path.write_text(source)
        self.jobs.append(Job((*command, str(path)), expected))
        return self.jobs[-1]

    def generated(self, name: str, source: str, expected: str) -> Job:
        return self.job(self.yalo.command, f"{name}.yalo", source, expected)

    def stored(self, interpreter: Interpreter, name: str, count: int, result: int) -> Job:
        """A program from `probes/`, with its COUNT set, that must print `result`."""
        path = SOURCES / (name + interpreter.suffix)
        source, found = re.subn(r"(COUNT :?= )\d+", rf"\g<1>{count}", path.read_text())
        if found != 1:
            raise SetupError(f"{path} must define COUNT as a number, once")
        file = f"{name}_{count}{interpreter.suffix}"
        return self.job(interpreter.command, file, source, f"{result}\n")

    def time_ratio(
        self, measure: str, job: Job, baseline: Job, limit: float, batch: int = 1
    ) -> Target:
        job.batch = baseline.batch = batch
        measure_time([job, baseline], self.rounds, self.timeout)
        times = [cell(one.seconds and one.seconds * 1000, " ms") for one in (job, baseline)]
        return Target(measure, ratio(job.seconds, baseline.seconds), limit, " / ".join(times))


def sum_to(count: int) -> int:
    return count * (count + 1) // 2


def start_up(bench: Bench) -> Target:
    measure, limit = "Empty script, time / lua5.4", 3
    if not bench.lua:
        return Target(measure, None, limit, "needs lua5.4")
    lua = bench.job(bench.lua.command, "empty.lua", "", "")
    return bench.time_ratio(measure, bench.generated("empty", "", ""), lua, limit, batch=100)


def live_memory(bench: Bench) -> Target:
    measure, limit, count = "A million live objects, memory / lua5.4", 1, 1_000_000
    if not bench.lua:
        return Target(measure, None, limit, "needs lua5.4")
    yalo = bench.stored(bench.yalo, "live_objects", count, 6 * sum_to(count))
    lua = bench.stored(bench.lua, "live_objects", count, 6 * sum_to(count))
    measure_memory([yalo, lua], bench.timeout)
    sizes = " / ".join(cell(job.megabytes, " MB", 1) for job in (yalo, lua))
    return Target(measure, ratio(yalo.megabytes, lua.megabytes), limit, sizes)


def cycle_memory(bench: Bench) -> Target:
    count = 10_000_000
    job = bench.stored(bench.yalo, "cycles", count, sum_to(count))
    measure_memory([job], bench.timeout)
    measure = "Ten million objects in cycles, memory"
    return Target(measure, job.megabytes, 50, unit=" MB", strict=True)


def through_layers(bench: Bench, what: str, member: str, uses: int) -> Target:
    deep, shallow = (
        bench.generated(f"layers_{layers}", layered(layers, member, uses), f"{uses}\n")
        for layers in (100, 1)
    )
    return bench.time_ratio(f"{what}, 100 layers / one", deep, shallow, 1.1)


def variant_call(bench: Bench) -> Target:
    count = 500_000
    # A pass charges each of three vehicles five times, and their three fees add up to 9.
    variant = bench.stored(bench.yalo, "variant_calls", count, 5 * 9 * count)
    plain = bench.stored(bench.yalo, "plain_calls", count, 5 * 9 * count)
    return bench.time_ratio("Variant call / plain method call", variant, plain, 2)


def tenfold(bench: Bench, what: str, count: int, job_of_size: Callable[[int], Job]) -> Target:
    measure = f"Ten times {count:,} {what}"
    return bench.time_ratio(measure, job_of_size(10 * count), job_of_size(count), 12)


def tenfold_stored(
    bench: Bench, what: str, name: str, count: int, result: Callable[[int], int]
) -> Target:
    return tenfold(bench, what, count, lambda n: bench.stored(bench.yalo, name, n, result(n)))


def compiling(bench: Bench, lines: int) -> Job:
    return bench.generated(f"functions_{lines}", functions_only(lines), "")


def checking(bench: Bench) -> Target:
    lines = 10_000
    check = bench.job((*bench.yalo.command, "check"), "checked.yalo", functions_only(lines), None)
    measure = f"`yalo check` / compiling, {lines:,} lines"
    return bench.time_ratio(measure, check, compiling(bench, lines), 3, batch=5)


PROBES: dict[str, Callable[[Bench], Target]] = {
    "start_up": start_up,
    "live_memory": live_memory,
    "cycle_memory": cycle_memory,
    "layered_call": lambda bench: through_layers(bench, "Method call", "weigh()", 10_000_000),
    "layered_read": lambda bench: through_layers(bench, "Field read", "weight", 50_000_000),
    "variant_call": variant_call,
    "tenfold_source": lambda bench: tenfold(
        bench, "lines of source", 10_000, lambda lines: compiling(bench, lines)
    ),
    "tenfold_objects": lambda bench: tenfold_stored(
        bench, "live objects", "live_objects", 300_000, lambda count: 6 * sum_to(count)
    ),
    "tenfold_keys": lambda bench: tenfold_stored(bench, "map keys", "map_keys", 200_000, sum_to),
    "tenfold_appends": lambda bench: tenfold_stored(
        bench, "`s += piece` appends", "appends", 1_000_000, lambda count: 3 * count
    ),
    "check": checking,
}


def run_probes(
    names: list[str], yalo: Interpreter, lua: Interpreter | None, rounds: int, timeout: int
) -> list[str]:
    """Print the table, and return what went wrong."""
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(yalo, lua, rounds, timeout, Path(folder))
        print_targets([PROBES[name](bench) for name in names])
    return [job.failure for job in bench.jobs if job.failure]
