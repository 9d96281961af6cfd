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


def tight_loop(passes: int) -> str:
    """One loop, which is hot for all its short life. It prints the sum of i * i mod 7."""
    return f"""\
main :: fn() {{
    total := 0
    for i in [1, {passes}], total += i * i mod 7, end for
    println(total)
}}
main()
"""


def lukewarm_functions(functions: int, calls: int) -> str:
    """Many functions, none called often enough to repay compiling. It prints `functions * calls`."""
    lines = [
        f"""\
step_{n} :: fn(count, turn) {{
    low := turn mod {n + 2}
    high := low + 1
    if turn > {n}, return count + high - low, end if
    return count + min(high, 1)
}}"""
        for n in range(functions)
    ]
    lines += [
        "main :: fn() {",
        "    count := 0",
        f"    for turn in [1, {calls}]",
        *(f"        count = step_{n}(count, turn)" for n in range(functions)),
        "    end for",
        "    println(count)",
        "}",
        "main()",
    ]
    return "\n".join(lines) + "\n"


def word_tally(words: int) -> str:
    """Strings, a map and a sort, at the top of a file. It prints `words`."""
    return f"""\
counts := [=>]
for i in [1, {words}]
    word := "word \\(i * i mod 1009)".upper()
    counts[word] = counts.get(word, 0) + 1
end for
ranked := counts.items().sorted_by(fn(item) => -item[2])
println(ranked.map(fn(item) => item[2]).sum())
"""
