"""The twin of examples/tools/log_summary.yalo."""

import sys
from collections import defaultdict


class Summary:
    def __init__(self) -> None:
        self.requests = 0
        self.skipped = 0
        self.bytes = 0
        self.statuses: dict[str, int] = defaultdict(int)
        self.pages: dict[str, int] = defaultdict(int)

    def add(self, line: str) -> None:
        fields = line.split(" ", 10)
        if len(fields) < 10 or len(fields[8]) != 3:
            self.skipped += 1
            return
        try:
            if fields[9] != "-":
                self.bytes += int(fields[9])
        except ValueError:
            self.skipped += 1
            return
        self.requests += 1
        self.statuses[fields[8]] += 1
        self.pages[fields[6].partition("?")[0]] += 1


def print_most_common(title: str, counts: dict[str, int], limit: int) -> None:
    print(f"\n{title}")
    for key in sorted(counts, key=lambda key: (-counts[key], key))[:limit]:
        print(f"{counts[key]:10}  {key}")


def main() -> None:
    summary = Summary()
    with open(sys.argv[1], encoding="utf-8") as log:
        for line in log:
            summary.add(line.rstrip("\n"))
    print("requests:", summary.requests)
    print("bytes sent:", summary.bytes)
    print("lines not understood:", summary.skipped)
    print_most_common("statuses", summary.statuses, 10)
    print_most_common("pages", summary.pages, 5)


if __name__ == "__main__":
    main()
