//! Both sides of every limit that `docs/limits.md` states, on the stack that a new thread gets.

use rstest::rstest;
use yalo::{Builder, Capture, Error, Grant, Script, Vm};

const MEGABYTE: usize = 1 << 20;

/// What the program printed, and how it ended.
fn run_with(settings: impl FnOnce(Builder) -> Builder + Send, text: &str) -> (String, Result<(), Error>) {
    let run = || {
        let output = Capture::new();
        let ending = settings(Vm::builder()).output(output.clone()).build().run(text);
        (output.take(), ending)
    };
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(2 * MEGABYTE).spawn_scoped(scope, run).unwrap().join().unwrap()
    })
}

#[track_caller]
fn assert_prints(text: &str, expected: &str) {
    let (output, ending) = run_with(|builder| builder, text);
    ending.unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(output, expected);
}

#[track_caller]
fn assert_clear(ending: Result<(), Error>, kind: &str) {
    let error = ending.expect_err("it is past the limit");
    let rendered = error.to_string();
    assert!(rendered.len() < 3000, "{} bytes: {:.3000}", rendered.len(), rendered);
    assert_eq!(error.kind(), kind, "{rendered}");
    assert!(error.place().is_some() && rendered.contains("help:"), "{rendered}");
}

#[track_caller]
fn assert_fails(text: &str, kind: &str) {
    assert_clear(run_with(|builder| builder, text).1, kind);
}

fn numbered(count: usize, piece: impl Fn(usize) -> String) -> String {
    (1..=count).map(piece).collect()
}

#[rstest]
#[case::parentheses("print(", "(", "7", ")", ")")]
#[case::arrays("print(", "[", "7", "][1]", ")")]
#[case::maps("print(", "[1 => ", "7", "][1]", ")")]
#[case::objects("print(", "{x := ", "7", "}.x", ")")]
#[case::calls("f :: fn(x) => x, print(", "f(", "7", ")", ")")]
#[case::functions("n := 7, print(", "fn() { return ", "n", "}()", ")")]
#[case::interpolations("print(", "\"\\(", "7", ")\"", ")")]
#[case::conditions("", "if true\n", "print(7)", "\nend", "")]
#[case::loops("", "for i in [7, 7]\n", "print(i)", "\nend", "")]
#[case::catches("", "try\n", "print(7)", "\ncatch e\nend", "")]
#[case::finally_bodies("f :: fn() {", "try\n", "return 7", "\nfinally\nx := 1\nend", "}, print(f())")]
#[case::finally_blocks("", "try\nx := 1\nfinally\n", "print(7)", "\nend", "")]
#[case::traps("", "trap(", "print(7)", ")", "")]
fn nesting(#[case] start: &str, #[case] open: &str, #[case] core: &str, #[case] close: &str, #[case] end: &str) {
    let nested = |depth| [start, &open.repeat(depth), core, &close.repeat(depth), end].concat();
    assert_prints(&nested(100), "7");
    assert_fails(&nested(20_000), "syntax");
}

#[test]
fn nesting_ends_at_256() {
    let nested = |depth| format!("x := {}7{}, print(x)", "(".repeat(depth), ")".repeat(depth));
    assert_prints(&nested(256), "7");
    assert_fails(&nested(257), "syntax");
}

#[rstest]
#[case::sums("0", "+1", "", "1990")]
#[case::nots("", "not ", "true", "true")]
#[case::negations("", "- ", "7", "7")]
#[case::powers("", "1^", "1", "1")]
#[case::ands("true", " and 7", "", "7")]
#[case::ors("", "false or ", "7", "7")]
#[case::members("o", ".me", ".n", "7")]
#[case::indices("a", "[1]", "[2]", "7")]
fn flat_chains(#[case] start: &str, #[case] link: &str, #[case] end: &str, #[case] expected: &str) {
    let definitions = "o :: { n := 7, me := self, get :: fn() => self }, a := [0, 7], a[1] = a";
    let chain = |length| format!("{definitions}\nprint({start}{}{end})", link.repeat(length));
    assert_prints(&chain(1990), expected);
    assert_fails(&chain(2001), "syntax");
    assert_fails(&chain(100_000), "syntax");
}

#[test]
fn a_thousand_branches() {
    let branches = numbered(1000, |n| format!("elseif x == {n}\nreturn {}\n", n * 2));
    assert_prints(&format!("f :: fn(x) {{ if x == 0\nreturn 0\n{branches}end }}\nprint(f(1), f(1000))"), "22000");
}

#[test]
fn locals() {
    let with_locals = |count| format!("f :: fn() {{\n{}", numbered(count, |n| format!("v{n} := {n}\n")));
    let sum = numbered(1000, |n| format!("+v{n}"));
    assert_prints(&format!("{}return fn() => 0{sum} }}, print(f()())", with_locals(1000)), "500500");
    assert_prints(&format!("{}return v1 + v29990 }}, print(f())", with_locals(29_990)), "29991");
    assert_fails(&format!("{}}}", with_locals(30_001)), "too-large");
}

#[test]
fn arguments() {
    let call = |count| format!("f :: fn(all...) => top(all), print(f({}))", "1,".repeat(count));
    assert_prints(&call(29_900), "29900");
    assert_fails(&call(30_001), "too-large");
}

#[rstest]
#[case::array("[", |n| format!("{n},"), "]")]
#[case::map("[", |n| format!("{n} => {n},\n"), "]")]
#[case::set("{", |n| format!("{n},"), "}")]
fn a_literal_of_100_000(#[case] open: &str, #[case] element: fn(usize) -> String, #[case] close: &str) {
    let text = format!("a := {open}{}{close}, print(top(a), \" \", a[99_999])", numbered(100_000, element));
    assert_prints(&text, "100000 99999");
}

#[test]
fn calls_nest_up_to_400_000() {
    let recursion =
        |depth| format!("f :: fn(n) {{ if n == 0, return 0, end, return 1 + f(n - 1) }}, print(f({depth}))");
    assert_prints(&recursion(399_990), "399990");
    assert_fails(&recursion(400_001), "stack-overflow");
}

#[test]
fn large_frames_run_out_of_values_first() {
    let locals = numbered(1000, |n| format!("v{n} := n\n"));
    let recursion =
        |depth| format!("f :: fn(n) {{ if n == 0, return 0, end\n{locals}return 1 + f(n - 1) }}, print(f({depth}))");
    assert_prints(&recursion(16_000), "16000");
    assert_fails(&recursion(17_000), "stack-overflow");
}

/// `tests/limits/` has the recursions through calls, constructors, checks, `let`, `equals` and `to_string`.
#[rstest]
#[case::operator("o :: { plus :: fn(x) => self + x }, o + 1")]
#[case::index("o :: { get_item :: fn(k) => self[k] }, o[1]")]
#[case::default("f :: fn(x = f()) => x, f()")]
#[case::guard("variant f :: fn(x) when f(x) => 1, f(1)")]
#[case::fibers("f :: fn() => new Fiber(f).resume(), f()")]
#[case::iterate("o :: { iterate :: fn() => self }, for x in o, end")]
fn endless_recursion(#[case] text: &str) {
    assert_fails(text, "stack-overflow");
}

#[rstest]
#[case::printed_depth("a := 0, for i in [1, N], a = [a], end, print(top(\"\\(a)\"))", 2000, "4001", "stack-overflow")]
#[case::layers("L :: {}, a := L, for i in [2, N], a = a : L, end, print(top(lineage(a)))", 1024, "1024", "too-large")]
#[case::doublings("a := {}, for i in [1, N], a = a : a, end, print(top(lineage(a)))", 10, "1024", "too-large")]
#[case::handovers(
    "Link :: { to := [7], iterate :: fn() => to }, a := [7], for i in [1, N], a = Link(to = a), end, for x in a, print(x), end",
    63,
    "7",
    "stack-overflow"
)]
fn exact_limits(#[case] text: &str, #[case] most: usize, #[case] expected: &str, #[case] kind: &str) {
    assert_prints(&text.replace('N', &most.to_string()), expected);
    assert_fails(&text.replace('N', &(most + 1).to_string()), kind);
}

#[test]
fn added_members() {
    let adding = |count| format!("o := {{}}\n{}print(top(o))", numbered(count, |n| format!("o.m{n} := 0\n")));
    assert_prints(&adding(2048), "2048");
    assert_fails(&adding(2049), "too-large");
}

#[test]
fn alternatives_of_a_type() {
    let union = |count| format!("type t = int{}, print(1 is t)", numbered(count, |n| format!(" or {{ m{n} := 0 }}")));
    assert_prints(&union(250), "true");
    assert_fails(&union(257), "too-large");
}

#[test]
fn deep_and_cyclic_keys_are_found_again() {
    let deep = "deep :: fn() { a := [], for i in [1, 50_000], a = [a], end, return a }";
    assert_prints(&format!("{deep}, m := [deep() => 7], print(m[deep()])"), "7");
    assert_prints("a := [1], a.push(a), m := [a => 7], print(m[a])", "7");
}

#[rstest]
#[case("\"ab\" * (2^29 + 1)")]
#[case("\"ab\" * 9223372036854775807")]
#[case("[0] * (2^27 + 1)")]
#[case("[0, 0, 0] * 9223372036854775807")]
#[case("a[2^27 + 1] :: int")]
#[case("a[100_000][100_000][100_000] :: int")]
#[case("(\"a\" * 100_000).replace(\"a\", \"b\" * 100_000)")]
#[case("([0] * 100_000).join(\"b\" * 100_000)")]
fn absurd_sizes(#[case] text: &str) {
    assert_fails(text, "too-large");
}

#[test]
fn large_sizes() {
    assert_prints("print(top(\"ab\" * 2^24), \" \", top([0] * 2^22), \" \", top([] * 2^62))", "33554432 4194304 0");
}

/// Wraps a program in everything that could outlive an ordinary error.
fn guarded(text: &str) -> String {
    format!("try\n{text}\ncatch e\nprint(\"caught \", e)\nfinally\nprint(\"finally\")\nend")
}

const HOARDS: &[&str] = &[
    "a := [], while true, a.push(1), end",
    "a := [], while true, a.push(\"x\" * 1_000_000), end",
    "a := [], while true, a = [a], end",
    "a := nothing, while true, a = {next := a}, end",
    "m := [=>], while true, m[top(m)] = 1, end",
    "s := \"x\", while true, s = s + s, end",
    "a := [1], while true, a = a + a, end",
    "f := nothing, while true, g := f, f = fn() => g, end",
    "a := [], while true, f := new Fiber(fn() { yield(1) }), f.resume(), a.push(f), end",
    "a := [], while true, a.push(trap(throw \"x\")), end",
    "a := [\"x\" * 1000], for i in [1, 40], a = [a, a], end, s := \"\\(a)\"",
    "a := (\"x,\" * 1_500_000).split(\",\")",
];

#[test]
fn the_memory_limit_cannot_be_caught() {
    for text in HOARDS {
        let (output, ending) = run_with(|builder| builder.max_memory(4 * MEGABYTE), &guarded(text));
        assert_eq!(output, "", "{text}");
        assert_clear(ending, "limit");
    }
}

#[rstest]
#[case::large_strings("for i in [1, 100], s := \"x\" * 3_000_000, end")]
#[case::cycles("for i in [1, 100_000], a := [0] * 20, a[1] = a, end")]
#[case::beside_live_data("kept := \"x\" * 6_000_000, for i in [1, 100], s := \"y\" * 500_000, end")]
#[case::paused_fibers("for i in [1, 20_000], new Fiber(fn() { yield(1) }).resume(), end")]
#[case::joins("A :: { x := 1 }, for i in [1, 50_000], o := A : { y := i }, end")]
fn garbage_does_not_count(#[case] text: &str) {
    run_with(|builder| builder.max_memory(8 * MEGABYTE), text).1.unwrap();
}

#[test]
fn a_vm_works_again_after_a_limit() {
    let mut vm = Vm::builder().max_memory(4 * MEGABYTE).max_steps(500_000).build();
    vm.run("hoard :: fn() { a := [], while true, a.push([0] * 10), end }").unwrap();
    for _ in 0..3 {
        assert!(vm.call::<()>("hoard", ()).unwrap_err().message().contains("memory"));
        assert!(vm.run("while true, end").unwrap_err().message().contains("steps"));
        assert_eq!(vm.eval::<usize>("top(\"x\" * 1_000_000)").unwrap(), 1_000_000);
    }
}

/// Reads the peak resident size that the kernel keeps, until the process ends.
#[cfg(all(target_os = "linux", feature = "cli"))]
#[test]
fn the_process_really_stays_near_the_memory_limit() {
    use std::process::{Command, Stdio};

    const LIMIT_KILOBYTES: usize = 32 << 10;
    let peak_kilobytes = |text: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_yalo"));
        command.args(["--max-memory", "32M", "-e", text]).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut peak = 0;
        while child.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
            peak = line.map_or(peak, |kilobytes| kilobytes.trim().parse().unwrap());
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        let errors = std::io::read_to_string(child.stderr.take().unwrap()).unwrap();
        assert!(errors.starts_with("error[limit]"), "{text}: {errors}");
        peak
    };
    let peaks: Vec<(usize, &str)> = HOARDS[..10].iter().map(|text| (peak_kilobytes(text), *text)).collect();
    let (highest, _) = *peaks.iter().max().unwrap();
    // The 20 MB are for the program itself.
    assert!((LIMIT_KILOBYTES / 2..3 * LIMIT_KILOBYTES + (20 << 10)).contains(&highest), "{peaks:#?}");
}

#[rstest]
#[case::while_loop("while true, end")]
#[case::until_loop("do, until false")]
#[case::range("for i in [1, 9223372036854775807], end")]
#[case::continues("while true, continue, end")]
#[case::growing_array("a := [1], for x in a, a.push(x), end")]
#[case::calls("f :: fn(n) { if n > 0, f(n - 1), f(n - 1), end }, f(60)")]
#[case::errors("while true, trap(throw \"x\"), end")]
#[case::fiber("for x in new Fiber(fn() { while true, yield(1), end }), end")]
#[case::callback("[2, 1].sort(fn(a, b) { while true, end })")]
#[case::printing_shared_parts("a := [], for i in [1, 60], a = [a, a], end, s := \"\\(a)\"")]
#[case::building("Empty :: {}, a[1000][1000] :: Empty")]
fn the_step_limit_cannot_be_caught(#[case] text: &str) {
    let (output, ending) = run_with(|builder| builder.max_steps(100_000), &guarded(text));
    assert_eq!(output, "");
    assert_clear(ending, "limit");
}

/// Each does little in the script and much in Rust.
#[rstest]
fn native_work_counts(
    #[values(
        "s + s",
        "s * 2",
        "s == t",
        "s < t",
        "s.upper()",
        "s.find(\"y\")",
        "s.replace(\"y\", \"z\")",
        "s.split(\"y\")",
        "s[2, top]",
        "s ==@ t",
        "[s => 1][t]",
        "[cube => 1]",
        "trap(throw s)",
        "trap(m[s])",
        "a + a",
        "a == b",
        "copy(a)",
        "a.contains(1)",
        "a.reverse()",
        "a.sort()",
        "a.join(\"\")",
        "a.insert(1, 0)",
        "a[2, top]",
        "max(a...)",
        "m.keys()",
        "copy(m)",
        "print(s)"
    )]
    work: &str,
) {
    let data = "s := \"x\" * 640_000, t := \"x\" * 640_000, a := [0] * 10_000, b := copy(a), cube := [[a] * 99] * 99
                m := [=>], for i in [1, 10_000], m[i] = i, end";
    let repeated = |count| format!("{data}\nfor i in [1, {count}], result := {work}, end");
    let limited = |builder: Builder| builder.max_steps(500_000);
    run_with(limited, &repeated(1)).1.unwrap();
    assert_clear(run_with(limited, &repeated(2000)).1, "limit");
}

#[test]
fn names_that_a_script_computes_count_as_memory() {
    let lookups =
        |count| format!("import reflect, for i in [1, {count}], trap(reflect.get({{}}, \"n\\(i)\" * 10_000)), end");
    let limited = |builder: Builder| builder.max_memory(4 * MEGABYTE);
    run_with(limited, &lookups(10)).1.unwrap();
    assert_clear(run_with(limited, &lookups(1000)).1, "limit");
}

#[test]
fn other_scripts_need_the_grant_to_read() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("helper.yalo"), "n := 7").unwrap();
    for text in
        ["import helper, helper.n", "script(\"helper.yalo\").n", "name := \"helper\", script(name + \".yalo\").n"]
    {
        let main = folder.path().join("main.yalo");
        std::fs::write(&main, text).unwrap();
        let eval = |builder: Builder| builder.build().eval::<i64>(Script::read(&main).unwrap());
        assert_eq!(eval(Vm::builder().grant(Grant::ReadFiles)).unwrap(), 7);
        assert!(eval(Vm::builder()).unwrap_err().message().contains("may not use files"));
    }
}

#[test]
fn each_grant_allows_only_its_own_access() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("data"), "kept").unwrap();
    let accesses = [
        (Grant::ReadFiles, "io.read(io.join(folder, \"data\"))"),
        (Grant::WriteFiles, "io.write(io.join(folder, \"new\"), \"\")"),
        (Grant::Environment, "os.env(\"HOME\")"),
        (Grant::Processes, "os.run([io.join(folder, \"no such program\")])"),
    ];
    for granted in accesses.map(|(grant, _)| Some(grant)).into_iter().chain([None]) {
        let mut vm = granted.into_iter().fold(Vm::builder(), Builder::grant).build();
        vm.define("folder", folder.path()).unwrap();
        vm.run("import io, import os").unwrap();
        for (needed, access) in accesses {
            let is_refused = vm.run(access).is_err_and(|error| error.kind() == "not-allowed");
            assert_eq!(is_refused, granted != Some(needed), "{access} with {granted:?}");
        }
    }
}

#[test]
fn json_nests_up_to_2000() {
    let parsed = |depth| format!("import json, print(top(json.parse(\"[\" * {depth} + \"]\" * {depth})))");
    assert_prints(&parsed(2000), "1");
    assert_fails(&parsed(2001), "bad-format");
    let written =
        |depth| format!("import json, a := 0, for i in [1, {depth}], a = [a], end, print(top(json.stringify(a)))");
    assert_prints(&written(2000), "4001");
    assert_fails(&written(2001), "bad-format");
}

#[test]
fn captured_variables() {
    let program = |count: usize| {
        let define = |n| format!("{}v{n} := {n}\n", if n % 22_000 == 1 { "return fn() {\n" } else { "" });
        let (defined, added) = (numbered(count, define), numbered(count, |n| format!("sum += v{n}\n")));
        format!("f :: fn() {{\n{defined}return fn() {{\nsum := 0\n{added}return sum\n}}}}}}}}}}\nprint(f()()()()())")
    };
    assert_prints(&program(65_536), &(65_536u64 * 65_537 / 2).to_string());
    assert_fails(&program(65_537), "too-large");
}

/// Each of these makes something that its type or its check would keep alive, if that were kept for good.
#[rstest]
#[case::parameter("T :: { }, f :: fn(x :: T) => large.len(), f(T), f(T)")]
#[case::result("T :: { }, f :: fn(x) -> T => large and x, f(T), f(T)")]
#[case::member("T :: { }, o :: { held :: T?, size :: fn() => large.len() }, o.held = T, o.held = T")]
#[case::union("type fits = int where it < large.len(), x :: fits? = 1")]
#[case::checked_parameter("type fits = int where it < large.len(), f :: fn(x :: fits) => x, f(1)")]
#[case::recorded("type fits = int where it < large.len(), o :: { x :: fits }")]
fn local_types_keep_nothing_alive(#[case] statements: &str) {
    let overwrite = numbered(20, |n| format!("a{n} := 0\n"));
    let text = format!(
        "work :: fn() {{ large := [0] * 400000, {statements} }}\nclear :: fn() {{ {overwrite} }}\n\
         work(), clear(), again := [0] * 400000"
    );
    run_with(|builder| builder.max_memory(10 * MEGABYTE), &text).1.unwrap_or_else(|error| panic!("{error}"));
}
