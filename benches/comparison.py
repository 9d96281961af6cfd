"""Run each program beside its Lua and Python twins, and report the ratios."""

from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

from interpreters import Interpreter
from measure import Job, measure_memory, measure_time
from report import Target, cell, print_table, print_targets, ratio

PROGRAMS = Path(__file__).resolve().parent / "programs"

Jobs = dict[str, dict[str, Job]]  # By program, then by interpreter.
Ratios = dict[str, float | None]  # By program.
Figure = Callable[[Job], float | None]


def program_names() -> list[str]:
    return sorted(path.stem for path in PROGRAMS.glob("*.yalo"))


def compare(
    names: list[str], yalo: Interpreter, rivals: dict[str, Interpreter], rounds: int, timeout: int
) -> list[str]:
    """Print the tables, and return what went wrong."""
    interpreters = {"yalo": yalo, **rivals}
    jobs = {name: {key: job_for(name, one) for key, one in interpreters.items()} for name in names}
    every_job = [job for twins in jobs.values() for job in twins.values()]
    measure_memory(every_job, timeout)
    measure_time(every_job, rounds, timeout)

    print_ratios(f"CPU time, best of {rounds}", jobs, rivals, seconds, " s", 3)
    print_ratios("Peak memory", jobs, rivals, megabytes, " MB", 1)
    if targets := time_targets(jobs, rivals):
        print_targets(targets)
    return [job.failure for job in every_job if job.failure]


def job_for(name: str, interpreter: Interpreter) -> Job:
    source = PROGRAMS / (name + interpreter.suffix)
    return Job((*interpreter.command, str(source)), (PROGRAMS / f"{name}.out").read_text())


def seconds(job: Job) -> float | None:
    return job.seconds


def megabytes(job: Job) -> float | None:
    return job.megabytes


def ratios_to(rival: str, jobs: Jobs, figure: Figure) -> Ratios:
    return {name: ratio(figure(row["yalo"]), figure(row[rival])) for name, row in jobs.items()}


def complete(ratios: Ratios) -> dict[str, float]:
    """All the ratios or none: a summary that left out a failed program would flatter."""
    known = {name: value for name, value in ratios.items() if value is not None}
    return known if len(known) == len(ratios) else {}


def mean(ratios: Ratios) -> float | None:
    known = complete(ratios)
    return geometric_mean(known.values()) if known else None


def print_ratios(
    title: str, jobs: Jobs, rivals: dict[str, Interpreter], figure: Figure, unit: str, places: int
) -> None:
    columns = [ratios_to(key, jobs, figure) for key in rivals]
    rows = [
        [
            name,
            "failed" if twins["yalo"].failure else cell(figure(twins["yalo"]), unit, places),
            *(cell(column[name]) for column in columns),
        ]
        for name, twins in jobs.items()
    ]
    rows.append(["geometric mean", "", *(cell(mean(column)) for column in columns)])
    header = ["Program", "yalo", *(f"/ {rival.label}" for rival in rivals.values())]
    print_table(f"{title} (below 1, Yalo leads)", header, rows)


def time_targets(jobs: Jobs, rivals: dict[str, Interpreter]) -> list[Target]:
    def worst(rival: str, limit: float, strict: bool) -> Target:
        known = complete(ratios_to(rival, jobs, seconds))
        name = max(known, key=known.__getitem__, default="")
        measure = f"Worst time / {rivals[rival].label}"
        return Target(measure, known.get(name), limit, name, strict=strict)

    targets: list[Target] = []
    if "lua" in rivals:
        overall = mean(ratios_to("lua", jobs, seconds))
        extent = f"{len(jobs)} of {len(program_names())} programs"
        targets.append(Target("Geometric mean of time / lua5.4", overall, 0.75, extent))
        targets.append(worst("lua", 1.25, strict=False))
    if "python" in rivals:
        targets.append(worst("python", 1, strict=True))
    return targets
