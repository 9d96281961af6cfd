"""Times examples/tools/log_summary.yalo beside its Python twin, on a generated access log."""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
TARGET_RATIO = 1.5


@dataclass
class Run:
    seconds: float
    peak_megabytes: float
    output: str


def write_log(path: Path, megabytes: int) -> None:
    generator = random.Random(1)
    pages = [f"/{folder}/{number}" for folder in ("articles", "images", "api/items", "café") for number in range(500)]
    agents = ["Mozilla/5.0 (X11; Linux x86_64) Gecko/20100101 Firefox/128.0", "curl/8.5.0"]
    written = 0
    with path.open("wb") as log:
        while written < megabytes * 10**6:
            page = pages[int(generator.random() ** 3 * len(pages))]
            query = f"?page={generator.randrange(1000)}" if generator.random() < 0.3 else ""
            status = generator.choices([200, 304, 404, 500], [85, 8, 6, 1])[0]
            size = "-" if status == 304 else generator.randrange(100, 50_000)
            line = (
                f"192.0.2.{generator.randrange(256)} - - [10/Oct/2024:13:{generator.randrange(60):02}:00 +0000] "
                f'"GET {page}{query} HTTP/1.1" {status} {size} "-" "{generator.choice(agents)}"'
            )
            is_cut_short = generator.random() < 0.001
            written += log.write(f"{line[:40] if is_cut_short else line}\n".encode())


def measure(command: list[str]) -> Run:
    done = subprocess.run(["time", "-f", "%U %S %M", *command], capture_output=True, encoding="utf-8", check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    user, system, kibibytes = map(float, done.stderr.split()[-3:])
    return Run(user + system, kibibytes * 1024 / 10**6, done.stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--yalo", default=str(ROOT / "target/release/yalo"))
    parser.add_argument("--python", default=shutil.which("python3", path="/usr/bin") or sys.executable)
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if not shutil.which(options.yalo):
        sys.exit(f"there is no {options.yalo}: run `cargo build --release`, or pass --yalo")
    if not shutil.which("time"):
        sys.exit("GNU time is needed: install the package `time`")
    commands = [
        [options.yalo, str(ROOT / "examples/tools/log_summary.yalo")],
        [options.python, str(HERE / "log_summary.py")],
    ]

    print("| Log | Yalo | Python | Ratio | Yalo's peak memory | Python's |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "access.log")
        # The smaller log shows whether memory grows with the file.
        for megabytes in (max(options.megabytes // 10, 1), options.megabytes):
            write_log(log, megabytes)
            rounds = [[measure([*command, str(log)]) for command in commands] for _ in range(options.rounds)]
            yalo, python = (min(runs, key=lambda run: run.seconds) for runs in zip(*rounds))
            if yalo.output != python.output:
                sys.exit(f"the summaries differ:\n{yalo.output}\n{python.output}")
            print(
                f"| {megabytes} MB | {yalo.seconds:.2f} s | {python.seconds:.2f} s "
                f"| {yalo.seconds / python.seconds:.2f} | {yalo.peak_megabytes:.1f} MB "
                f"| {python.peak_megabytes:.1f} MB |"
            )
    print(f"\nThe target is a ratio of at most {TARGET_RATIO}.")


if __name__ == "__main__":
    main()
