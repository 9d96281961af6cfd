//! The step limit, and what counts toward it.

use rstest::rstest;
use yalo::Builder;

use super::{assert_clear, guarded, run_with};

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
    for settings in [|builder| builder, |builder: Builder| builder.stress_jit(false)] {
        let (output, ending) = run_with(|builder| settings(builder).max_steps(100_000), &guarded(text));
        assert_eq!(output, "");
        assert_clear(ending, "limit");
    }
}

#[test]
fn native_code_stops_on_the_same_pass() {
    let passes = |builder: Builder| {
        let mut vm = builder.max_steps(1_000_000).build();
        vm.run("passes := 0, next :: fn(n) => n + 1").unwrap();
        assert_eq!(vm.run("while true, passes = next(passes), end").unwrap_err().kind(), "limit");
        vm.eval::<i64>("passes").unwrap()
    };
    assert_eq!(passes(yalo::Vm::builder()), passes(yalo::Vm::builder().without_jit()));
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
