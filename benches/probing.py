"""Measure the targets for start-up, memory, pauses, dispatch and scaling."""

from collections.abc import Callable

from generated import functions_only, layered, lukewarm_functions, tight_loop, word_tally
from interpreters import without_jit
from measure import Job, measure_memory, measure_time
from probe_bench import Bench, ratio_target
from report import Target, print_targets

MOST_FOR_TEN_TIMES = 15


def sum_to(count: int) -> int:
    return count * (count + 1) // 2


def start_up(bench: Bench) -> Target:
    measure, limit = "Empty script, time / lua5.4", 3
    if not bench.lua:
        return Target(measure, None, limit, "needs lua5.4")
    lua = bench.job(bench.lua.command, "empty.lua", "", "")
    return bench.time_ratio(measure, bench.generated("empty", "", ""), lua, limit, batch=100)


def live_memory(bench: Bench) -> Target:
    measure, limit, count = "A million live objects, memory / lua5.4", 1, 1_000_000
    if not bench.lua:
        return Target(measure, None, limit, "needs lua5.4")
    yalo = bench.stored(bench.yalo, "live_objects", count, 6 * sum_to(count))
    lua = bench.stored(bench.lua, "live_objects", count, 6 * sum_to(count))
    return bench.memory_ratio(measure, yalo, lua, limit)


def small_memory(bench: Bench, what: str, count: int) -> Target:
    measure, limit = f"A small program, {what}, memory / lua5.4", 2.5
    if not bench.lua:
        return Target(measure, None, limit, "needs lua5.4")
    yalo = bench.stored(bench.yalo, "cycles", count, sum_to(count))
    lua = bench.stored(bench.lua, "cycles", count, sum_to(count))
    return bench.memory_ratio(measure, yalo, lua, limit)


def short_script(bench: Bench, what: str, source: str, expected: str, batch: int = 5) -> Target:
    measure, limit = f"{what}, time / baseline", 1.1
    if not bench.baseline:
        return Target(measure, None, limit, "needs --baseline")
    new, old = (
        bench.job(one.command, "short.yalo", source, expected)
        for one in (bench.yalo, bench.baseline)
    )
    return bench.time_ratio(measure, new, old, limit, batch)


def short_loop(bench: Bench) -> Target:
    passes = 3_000_000
    total = sum(i * i % 7 for i in range(1, passes + 1))
    return short_script(bench, "A short, tight loop", tight_loop(passes), f"{total}\n")


def longest_pause(bench: Bench, holder: str) -> Target:
    measure, limit = f"Longest pause, two million objects in one {holder} / baseline", 0.1
    if not bench.baseline:
        return Target(measure, None, limit, "needs --baseline")
    new, old = (bench.stored(one, "pauses", 2_000_000, None) for one in (bench.yalo, bench.baseline))
    for job in (new, old):
        job.command += (holder,)
    measure_time([new, old], bench.rounds, bench.timeout)
    # The best round: a gap in which another process ran is no pause of the collector's.
    return ratio_target(
        measure, new, old, limit, lambda job: min(map(float, job.outputs), default=None), " ms"
    )


def cycle_memory(bench: Bench) -> Target:
    count = 10_000_000
    job = bench.stored(bench.yalo, "cycles", count, sum_to(count))
    measure_memory([job], bench.timeout)
    measure = "Ten million objects in cycles, memory"
    return Target(measure, job.megabytes, 50, unit=" MB", strict=True, failed=bool(job.failure))


def through_layers(bench: Bench, what: str, member: str, uses: int) -> Target:
    # Native code would inline the use, and leave only the building of the layers to measure.
    command = without_jit(bench.yalo).command
    deep, shallow = (
        bench.job(command, f"layers_{layers}.yalo", layered(layers, member, uses), f"{uses}\n")
        for layers in (100, 1)
    )
    return bench.time_ratio(f"{what}, 100 layers / one", deep, shallow, 1.1)


def variant_call(bench: Bench) -> Target:
    count = 500_000
    # A pass charges each of three vehicles five times, and their three fees add up to 9.
    interpreter = without_jit(bench.yalo)
    variant = bench.stored(interpreter, "variant_calls", count, 5 * 9 * count)
    plain = bench.stored(interpreter, "plain_calls", count, 5 * 9 * count)
    return bench.time_ratio("Variant call / plain method call", variant, plain, 2)


def tenfold(bench: Bench, what: str, count: int, job_of_size: Callable[[int], Job]) -> Target:
    measure = f"Ten times {count:,} {what}"
    return bench.time_ratio(measure, job_of_size(10 * count), job_of_size(count), MOST_FOR_TEN_TIMES)


def tenfold_stored(
    bench: Bench, what: str, name: str, count: int, result: Callable[[int], int]
) -> Target:
    return tenfold(bench, what, count, lambda n: bench.stored(bench.yalo, name, n, result(n)))


def steady_memory(
    bench: Bench, what: str, name: str, count: int, result: Callable[[int], int]
) -> Target:
    """A loop that keeps nothing should take no more memory for running longer."""
    long, short = (bench.stored(bench.yalo, name, n, result(n)) for n in (10 * count, count))
    return bench.memory_ratio(f"Ten times {count:,} {what}, memory", long, short, 1.5)


def compiling(bench: Bench, lines: int) -> Job:
    return bench.generated(f"functions_{lines}", functions_only(lines), "")


def checking(bench: Bench) -> Target:
    lines = 10_000
    check = bench.job((*bench.yalo.command, "check"), "checked.yalo", functions_only(lines), None)
    measure = f"`yalo check` / compiling, {lines:,} lines"
    return bench.time_ratio(measure, check, compiling(bench, lines), 3, batch=5)


RECORD_UPDATES = ("`s = s(n = s.n + 1)`", "record_updates", 100_000, lambda count: count)
NEW_NAMES = ("members with new names", "new_names", 50_000, sum_to)

PROBES: dict[str, Callable[[Bench], Target]] = {
    "start_up": start_up,
    "short_empty": lambda bench: short_script(bench, "Empty script", "", "", batch=100),
    "short_loop": short_loop,
    "short_functions": lambda bench: short_script(
        bench, "300 lukewarm functions", lukewarm_functions(300, 1500), f"{300 * 1500}\n"
    ),
    "short_words": lambda bench: short_script(
        bench, "A short tally of words", word_tally(100_000), "100000\n"
    ),
    "small_memory": lambda bench: small_memory(bench, "cold", 20),
    "small_hot_memory": lambda bench: small_memory(bench, "hot", 1_000_000),
    "live_memory": live_memory,
    "cycle_memory": cycle_memory,
    "pause_array": lambda bench: longest_pause(bench, "array"),
    "pause_list": lambda bench: longest_pause(bench, "list"),
    "layered_call": lambda bench: through_layers(bench, "Method call", "weigh()", 10_000_000),
    "layered_read": lambda bench: through_layers(bench, "Field read", "weight", 50_000_000),
    "variant_call": variant_call,
    "tenfold_source": lambda bench: tenfold(
        bench, "lines of source", 10_000, lambda lines: compiling(bench, lines)
    ),
    "tenfold_objects": lambda bench: tenfold_stored(
        bench, "live objects", "live_objects", 300_000, lambda count: 6 * sum_to(count)
    ),
    "tenfold_keys": lambda bench: tenfold_stored(bench, "map keys", "map_keys", 200_000, sum_to),
    "tenfold_appends": lambda bench: tenfold_stored(
        bench, "`s += piece` appends", "appends", 1_000_000, lambda count: 3 * count
    ),
    "tenfold_overlays": lambda bench: tenfold_stored(
        bench, "overlays that use `super`", "overlay_chain", 100, lambda count: 6 * count
    ),
    "tenfold_defines": lambda bench: tenfold_stored(
        bench, "`reflect.define`s", "defined_members", 200, lambda count: 20 * sum_to(count)
    ),
    "tenfold_updates": lambda bench: tenfold_stored(bench, *RECORD_UPDATES),
    "updates_memory": lambda bench: steady_memory(bench, *RECORD_UPDATES),
    "tenfold_names": lambda bench: tenfold_stored(bench, *NEW_NAMES),
    "names_memory": lambda bench: steady_memory(bench, *NEW_NAMES),
    "check": checking,
}


def run_probes(names: list[str], bench: Bench) -> list[str]:
    """Print the table, and return what went wrong."""
    print_targets([PROBES[name](bench) for name in names])
    return [job.failure for job in bench.jobs if job.failure]
