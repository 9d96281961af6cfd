"""Yalo sources for the probes that are too long to keep as files."""

LINES_PER_FUNCTION = 10
USES_PER_PASS = 10


def functions_only(lines: int) -> str:
    """A file that defines functions and calls none, so that running it is compiling it."""
    return "".join(
        f"""\
tally_{n} :: fn(values, limit :: int) {{
    total := {n}
    for value in values
        if value > limit
            total += tally_{n // 2}([value div 2, {n}], limit) mod 97
        end if
    end for
    println("tally {n} of \\(values.len()): \\(total)")
    return total
}}
"""
        for n in range(lines // LINES_PER_FUNCTION)
    )


def layered(layers: int, member: str, uses: int) -> str:
    """Use `member`, which the first of `layers` layers defines, `uses` times, and print `uses`."""
    lines = ["Layer1 :: { weight := 1, weigh :: fn() => weight }"]
    lines += [
        f"Layer{n} :: Layer{n - 1} : {{ field_{n} := {n}, method_{n} :: fn() => field_{n} }}"
        for n in range(2, layers + 1)
    ]
    # Several uses in each pass keep the loop's own cost from hiding a difference.
    lines += [
        "sum_up :: fn(subject) {",
        "    total := 0",
        f"    for i in [1, {uses // USES_PER_PASS}]",
        *[f"        total += subject.{member}"] * USES_PER_PASS,
        "    end for",
        "    return total",
        "}",
        f"println(sum_up(new Layer{layers}))",
    ]
    return "\n".join(lines) + "\n"
