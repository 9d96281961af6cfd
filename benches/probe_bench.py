"""What the probes share: making their jobs, and turning two jobs into a ratio."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from interpreters import Interpreter
from measure import Job, SetupError, measure_memory, measure_time
from report import Target, cell, ratio

SOURCES = Path(__file__).resolve().parent / "probes"


@dataclass
class Bench:
    """The interpreters, a folder for sources, and the jobs made so far."""

    yalo: Interpreter
    lua: Interpreter | None
    baseline: Interpreter | None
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

    def stored(self, interpreter: Interpreter, name: str, count: int, result: int | None) -> Job:
        """A program from `probes/`, with its COUNT set, that must print `result` if one is given."""
        path = SOURCES / (name + interpreter.suffix)
        source, found = re.subn(r"(COUNT :?= )\d+", rf"\g<1>{count}", path.read_text())
        if found != 1:
            raise SetupError(f"{path} must define COUNT as a number, once")
        file = f"{name}_{count}{interpreter.suffix}"
        return self.job(interpreter.command, file, source, None if result is None else f"{result}\n")

    def time_ratio(
        self, measure: str, job: Job, baseline: Job, limit: float, batch: int = 1
    ) -> Target:
        job.batch = baseline.batch = batch
        measure_time([job, baseline], self.rounds, self.timeout)
        return ratio_target(measure, job, baseline, limit, milliseconds, " ms")

    def memory_ratio(self, measure: str, job: Job, baseline: Job, limit: float) -> Target:
        measure_memory([job, baseline], self.timeout)
        return ratio_target(measure, job, baseline, limit, lambda one: one.megabytes, " MB")


def milliseconds(job: Job) -> float | None:
    return job.seconds and job.seconds * 1000


def ratio_target(
    measure: str,
    job: Job,
    baseline: Job,
    limit: float,
    figure: Callable[[Job], float | None],
    unit: str,
) -> Target:
    both = (job, baseline)
    detail = " / ".join("failed" if one.failure else cell(figure(one), unit) for one in both)
    failed = any(one.failure for one in both)
    return Target(measure, ratio(figure(job), figure(baseline)), limit, detail, failed=failed)
