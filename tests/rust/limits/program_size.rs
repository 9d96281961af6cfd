//! How large and how deep a program's text may be.

use rstest::rstest;

use super::{assert_fails, assert_prints, numbered};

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
fn captured_variables() {
    let program = |count: usize| {
        let define = |n| format!("{}v{n} := {n}\n", if n % 22_000 == 1 { "return fn() {\n" } else { "" });
        let (defined, added) = (numbered(count, define), numbered(count, |n| format!("sum += v{n}\n")));
        format!("f :: fn() {{\n{defined}return fn() {{\nsum := 0\n{added}return sum\n}}}}}}}}}}\nprint(f()()()()())")
    };
    assert_prints(&program(65_536), &(65_536u64 * 65_537 / 2).to_string());
    assert_fails(&program(65_537), "too-large");
}
