#!/usr/bin/env python3
"""Compare Yalo's time and memory with Lua's and Python's, and print the ratios as Markdown."""

import argparse
import sys
from pathlib import Path

from comparison import compare, program_names
from interpreters import RIVALS, build_yalo, find_rivals, given_yalo
from measure import SetupError
from probing import PROBES, run_probes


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
    add("--probes", action="store_true", help="measure start-up, memory, dispatch and scaling")
    add("--timeout", type=positive, default=60, metavar="SECONDS", help="per run (default: 60)")
    options = parser.parse_args()

    known = list(PROBES) if options.probes else program_names()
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
        wanted = [key for key in RIVALS if key in (options.only or RIVALS)]
        if options.probes:
            lua = find_rivals([key for key in wanted if key == "lua"]).get("lua")
            failures = run_probes(options.names, yalo, lua, options.rounds, options.timeout)
        else:
            rivals = find_rivals(wanted)
            failures = compare(options.names, yalo, rivals, options.rounds, options.timeout)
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
