//! How large and how deep calls, values and types may grow.

use rstest::rstest;

use super::{assert_fails, assert_prints, numbered};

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
