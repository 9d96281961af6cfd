#!/usr/bin/env python3
"""Compare Yalo's time and memory with its rivals', and print the ratios as Markdown."""

import argparse
import sys
import tempfile
from pathlib import Path

from comparison import compare
from interpreters import RIVALS, build_yalo, find_rivals, given_yalo, without_jit
from measure import SetupError
from probe_bench import Bench
from probing import PROBES, run_probes
from suites import FEATURES, PLAIN, feature_suite


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="programs or probes to run (default: all)")
    add("--yalo", type=Path, metavar="PATH", help="use this binary instead of building one")
    add("--rounds", type=positive, default=5, metavar="N", help="timed runs of each (default: 5)")
    add("--only", action="append", choices=RIVALS, help="use this rival alone; may be repeated")
    add("--baseline", type=Path, metavar="PATH", help="an older binary to measure side by side")
    add("--timeout", type=positive, default=60, metavar="SECONDS", help="per run (default: 60)")
    choose = parser.add_mutually_exclusive_group().add_argument
    choose("--features", action="store_true", help="run the programs that use contracts and the like")
    choose("--folder", type=Path, metavar="PATH", help="run this folder's programs as --features does")
    choose("--probes", action="store_true", help="measure start-up, memory, pauses and scaling")
    options = parser.parse_args()

    options.suite = FEATURES if options.features else PLAIN
    if options.folder:
        options.suite = feature_suite(options.folder.absolute())
    known = list(PROBES) if options.probes else options.suite.names()
    if not known:
        parser.error(f"{options.suite.folder} holds no NAME.yalo; name a folder that does")
    for name in options.names:
        if name not in known:
            kind = "probe" if options.probes else "program"
            parser.error(f"no {kind} is named {name!r}; choose from {', '.join(known)}")
    options.names = [name for name in known if name in options.names] or known
    return options


def main() -> int:
    options = parse_options()
    try:
        yalo = given_yalo(options.yalo) if options.yalo else build_yalo()
        baseline = given_yalo(options.baseline, "baseline") if options.baseline else None
        wanted = [key for key in RIVALS if key in (options.only or RIVALS)]
        if options.probes:
            lua = find_rivals([key for key in wanted if key == "lua"]).get("lua")
            with tempfile.TemporaryDirectory() as folder:
                bench = Bench(yalo, lua, baseline, options.rounds, options.timeout, Path(folder))
                failures = run_probes(options.names, bench)
        else:
            suite, names = options.suite, options.names
            rivals = find_rivals([key for key in wanted if suite.has_twins(names, RIVALS[key])])
            if baseline:
                rivals["baseline"] = without_jit(baseline)
            failures = compare(suite, names, yalo, rivals, options.rounds, options.timeout)
    except (SetupError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    for failure in failures:
        print(f"\nerror: {failure}", file=sys.stderr)
    # A missed target is not a failure: timings depend on what else the machine is doing.
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
