"""Print figures and targets as Markdown tables."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    measure: str
    value: float | None
    limit: float
    detail: str = ""
    unit: str = ""
    strict: bool = False
    failed: bool = False  # A run that it needs failed or timed out.

    def verdict(self) -> str:
        if self.failed:
            return "FAILED"
        if self.value is None:
            return "not measured"
        met = self.value < self.limit if self.strict else self.value <= self.limit
        return "yes" if met else "NO"


def ratio(figure: float | None, baseline: float | None) -> float | None:
    return figure / baseline if figure and baseline else None


def cell(value: float | None, unit: str = "", places: int = 2) -> str:
    return "-" if value is None else f"{value:.{places}f}{unit}"


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    first, *others = [max(3, *map(len, column)) for column in zip(header, *rows)]
    rule = ["-" * first, *("-" * (width - 1) + ":" for width in others)]
    print(f"### {title}\n")
    for label, *cells in (header, rule, *rows):
        print("|", " | ".join([label.ljust(first), *map(str.rjust, cells, others)]), "|")
    print()


def print_targets(targets: Sequence[Target]) -> None:
    rows = [
        [
            target.measure,
            target.detail,
            cell(target.value, target.unit),
            f"{'under' if target.strict else 'at most'} {target.limit:g}{target.unit}",
            target.verdict(),
        ]
        for target in targets
    ]
    print_table("Targets", ["Measure", "From", "Result", "Target", "Met"], rows)
