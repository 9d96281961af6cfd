"""Run each program beside its twins, and report the ratios."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import geometric_mean

from interpreters import Interpreter, without_jit
from measure import Job, measure_memory, measure_time
from report import Target, cell, print_table, print_targets, ratio
from suites import Suite

Jobs = dict[Interpreter, dict[str, Job]]  # By interpreter, then by each program that it has.
Ratios = dict[str, float | None]  # By program.
Figure = Callable[[Job], float | None]


@dataclass(frozen=True)
class Match:
    """A rival, and the way of running Yalo that is held to it."""

    yalo: Interpreter
    rival: Interpreter

    def ratios(self, jobs: Jobs, figure: Figure) -> Ratios:
        own = jobs[self.yalo]
        return {name: ratio(figure(own[name]), figure(job)) for name, job in jobs[self.rival].items()}


def compare(
    suite: Suite,
    names: list[str],
    yalo: Interpreter,
    rivals: dict[str, Interpreter],
    rounds: int,
    timeout: int,
) -> list[str]:
    """Print the tables, and return what went wrong."""
    interpreted = without_jit(yalo)
    matches = {key: Match(yalo if one.compiles else interpreted, one) for key, one in rivals.items()}
    ways = list(dict.fromkeys(match.yalo for match in matches.values())) or [yalo]
    expected = {name: suite.expected(name, timeout) for name in names}
    jobs = {
        one: {
            name: Job((*one.command, str(suite.source(name, one))), expected[name])
            for name in names
            if suite.source(name, one).is_file()
        }
        for one in (*ways, *rivals.values())
    }
    every_job = [column[name] for name in names for column in jobs.values() if name in column]
    measure_memory(every_job, timeout)
    measure_time(every_job, rounds, timeout)

    print_ratios(f"CPU time, best of {rounds}", jobs, ways, matches, seconds, " s", 3)
    print_ratios("Peak memory", jobs, ways, matches, megabytes, " MB", 1)
    if targets := time_targets(suite, jobs, matches):
        print_targets(targets)
    return [job.failure for job in every_job if job.failure]


def seconds(job: Job) -> float | None:
    return job.seconds


def megabytes(job: Job) -> float | None:
    return job.megabytes


def complete(ratios: Ratios) -> dict[str, float]:
    """All the ratios or none: a summary that left out a failed program would flatter."""
    known = {name: value for name, value in ratios.items() if value is not None}
    return known if len(known) == len(ratios) else {}


def mean(ratios: Ratios) -> float | None:
    known = complete(ratios)
    return geometric_mean(known.values()) if known else None


def print_ratios(
    title: str,
    jobs: Jobs,
    ways: list[Interpreter],
    matches: dict[str, Match],
    figure: Figure,
    unit: str,
    places: int,
) -> None:
    """Each way of running Yalo has a column, followed by its ratios to the rivals it is held to."""
    names = list(jobs[ways[0]])
    columns = [["Program", *names, "geometric mean"]]
    for way in ways:
        own = ("failed" if job.failure else cell(figure(job), unit, places) for job in jobs[way].values())
        columns.append([way.label, *own, ""])
        for match in matches.values():
            if match.yalo == way:
                ratios = match.ratios(jobs, figure)
                cells = (cell(ratios[name]) if name in ratios else "" for name in names)
                extent = "" if len(ratios) == len(names) else f" (of {len(ratios)})"
                columns.append([f"/ {match.rival.label}", *cells, cell(mean(ratios)) + extent])
    header, *rows = zip(*columns)
    print_table(f"{title} (below 1, Yalo leads)", header, rows)


def time_targets(suite: Suite, jobs: Jobs, matches: dict[str, Match]) -> list[Target]:
    targets: list[Target] = []
    for key, limits in suite.limits.items():
        if key not in matches:
            continue
        match = matches[key]
        ratios = match.ratios(jobs, seconds)
        known = complete(ratios)
        pair = f"{match.yalo.label} / {match.rival.label}"
        if limits.mean is not None:
            extent = f"{len(ratios)} of {len(suite.names())} programs"
            measure = f"Geometric mean of {pair}"
            targets.append(Target(measure, mean(ratios), limits.mean, extent, failed=not known))
        name = max(known, key=known.__getitem__, default="")
        worst = known.get(name)
        targets.append(
            Target(f"Worst {pair}", worst, limits.worst, name, strict=limits.strict, failed=not known)
        )
    return targets
