"""Run commands, check what they print, and record their CPU time and peak memory."""

import os
import resource
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path


class SetupError(Exception):
    """Nothing can be measured until the user mends something."""


class RunFailed(Exception):
    """One command failed; the others can still be measured."""


@dataclass
class Job:
    """A command and its results. A job that ever failed has no figures."""

    command: tuple[str, ...]
    expected: str | None  # None accepts any output.
    batch: int = 1  # Runs averaged in each round, for commands too short to time singly.
    seconds: float | None = None
    megabytes: float | None = None
    failure: str | None = None
    outputs: list[str] = field(default_factory=list)  # Of the timed runs.

    def fail(self, reason: RunFailed) -> None:
        self.failure = f"`{shlex.join(self.command)}` {reason}"
        self.seconds = self.megabytes = None
        self.outputs.clear()


def measure_time(jobs: Sequence[Job], rounds: int, timeout: int) -> None:
    """Keep each job's best round. Jobs take turns, so that a busy spell slows them all alike."""
    for number in range(1, rounds + 1):
        show_progress(f"round {number} of {rounds}")
        for job in jobs:
            if job.failure:
                continue
            before = children_cpu_seconds()
            try:
                for _ in range(job.batch):
                    job.outputs.append(run_checked(job.command, job.expected, timeout))
            except RunFailed as reason:
                job.fail(reason)
                continue
            seconds = (children_cpu_seconds() - before) / job.batch
            job.seconds = seconds if job.seconds is None else min(job.seconds, seconds)
    show_progress("")


def measure_memory(jobs: Sequence[Job], timeout: int) -> None:
    """Run each job once under GNU time.

    A process inherits its parent's peak resident size, so a direct child of Python never shows
    less than Python's own. GNU time is smaller than any interpreter here.
    """
    gnu_time = shutil.which("gtime") or shutil.which("time")
    if not gnu_time:
        print("note: skipping peak memory; install GNU time to include it", file=sys.stderr)
        return
    show_progress("peak memory")
    with tempfile.TemporaryDirectory() as folder:
        kibibytes = Path(folder, "peak")
        wrapper = (gnu_time, "-f", "%M", "-o", str(kibibytes))
        for job in jobs:
            if job.failure:
                continue
            try:
                run_checked(wrapper + job.command, job.expected, timeout)
            except RunFailed as reason:
                job.fail(reason)
                continue
            job.megabytes = int(kibibytes.read_text()) * 1024 / 1e6
    show_progress("")


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_checked(command: tuple[str, ...], expected: str | None, timeout: int) -> str:
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            raise RunFailed(f"was stopped after {timeout} s; --timeout allows more") from None
        finally:
            if process.returncode is None:
                # The whole group, or the interpreter would outlive GNU time.
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
    if process.returncode != 0:
        excerpt = errors.decode(errors="replace")[:1000]
        raise RunFailed(f"ended with status {process.returncode}\n{excerpt}".rstrip())
    text = output.decode(errors="replace")
    if expected is not None:
        check_output(text, expected)
    return text


def check_output(output: str, expected: str) -> None:
    pairs = zip_longest(output.splitlines(True), expected.splitlines(True), fillvalue="")
    for number, (got, wanted) in enumerate(pairs, 1):
        if got != wanted:
            raise RunFailed(f"printed {got[:200]!r} on line {number}, not {wanted!r}")


def show_progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{text}", end="", file=sys.stderr, flush=True)
