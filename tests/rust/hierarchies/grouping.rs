//! What the grouping of operands changes, and what it does not.

use std::ops::Range;

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use rstest::rstest;

use super::trial::{check, run};

/// An operator and how tightly it binds. The loosest in a row of operands is applied last.
type Joint = (&'static str, u8);

fn loosest(joints: &[Joint], between: Range<usize>) -> usize {
    between.rev().min_by_key(|&position| joints[position].1).expect("two operands have a joint")
}

/// A row of operands, with the parentheses that the joints ask for.
fn expression(operands: &[String], joints: &[Joint]) -> String {
    if let [only] = operands {
        return only.clone();
    }
    let split = loosest(joints, 0..operands.len() - 1);
    let (left, right) = operands.split_at(split + 1);
    format!("({} {} {})", expression(left, joints), joints[split].0, expression(right, &joints[split + 1..]))
}

/// The statements of a layer that can be built alone, and whose names collide with those of others.
fn colliding_layer() -> impl Strategy<Value = String> {
    let choices = [
        vec!["a := #", "a :: int = #", "a = #", "local a := #", "a := \"text\""],
        vec!["b := [a, #]", "let b = [a, #]", "b := #"],
        vec!["let c = [b, #]", "c := [a, b]"],
        vec![
            "m :: fn(x) => [#, a, b]",
            "m :: fn(x) => [#, super.m(x)]",
            "m :: fn(x) => [#, n()]",
            "m :: fn(x :: int) => [#, c]",
        ],
        vec!["n :: fn() => [#, self.a]", "n :: fn() => [#, super.b]"],
        vec!["#"],
    ];
    let statements = choices.map(|forms| option::weighted(0.6, select(forms)));
    statements.prop_map(|statements| statements.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

/// Prints, on one line, all that a program can find out about the object that `build` gives.
const OBSERVE: &str = r#"
attempt :: fn(f) {
    try, return f(), catch e, return e.kind, end
}
observe :: fn(build) {
    a = 0, order = ""
    try
        o := build()
        seen := [attempt(fn() => string(o)), attempt(fn() => o.m(1)), attempt(fn() => o.n())]
        println("built ", order, lineage(o), members(o), seen, a)
    catch e
        println("refused ", e.kind)
    end try
}
a := 0, b := 0, c := 0, order := ""
n :: fn() => 0
"#;

#[rstest]
#[case::concatenation(":")]
#[case::overlay("overlay")]
fn grouping_does_not_matter(#[case] operator: &'static str) {
    let cases = (vec(colliding_layer(), 4), vec(0..4usize, 3..6), vec(any::<u8>(), 4));
    check(cases, &["refused", "changed by reversing"], |(layers, row, tightness)| {
        let mut program = OBSERVE.to_owned();
        for (number, statements) in layers.iter().enumerate() {
            let statements = statements.replace('#', &(number + 1).to_string());
            program += &format!("L{number} :: {{ order += \"{number}\"\n{statements} }}\n");
        }
        let mut operands: Vec<String> = row.iter().map(|number| format!("L{number}")).collect();
        for grouping in [&[0, 0, 0, 0], &[0, 1, 2, 3], &tightness[..]] {
            let joints: Vec<Joint> = grouping.iter().map(|&tightness| (operator, tightness)).collect();
            program += &format!("observe(fn() => {})\n", expression(&operands, &joints));
        }
        operands.reverse();
        program += &format!("observe(fn() => {})\n", operands.join(&format!(" {operator} ")));

        let [from_left, from_right, random, reversed] = &run(&program)?[..] else { panic!("{program}") };
        prop_assert_eq!(from_left, from_right, "{}", program);
        prop_assert_eq!(from_left, random, "{}", program);
        Ok(match from_left {
            seen if seen.starts_with("refused") => "refused",
            seen if seen != reversed => "changed by reversing",
            _ => "symmetric",
        })
    });
}

/// One of two layers for each position, and the joint that follows it.
type Row = Vec<(char, Joint)>;

fn joint() -> impl Strategy<Value = Joint> {
    (select(vec![":", ":", "with", "overlay"]), 0..3u8)
}

fn row(length: Range<usize>) -> impl Strategy<Value = Row> {
    vec((select(vec!['A', 'B']), joint()), length)
}

fn layer_names(row: &Row) -> Vec<String> {
    row.iter().enumerate().map(|(position, (letter, _))| format!("{letter}{position}")).collect()
}

fn joints(row: &Row) -> Vec<Joint> {
    row.iter().map(|&(_, joint)| joint).collect()
}

/// The same layers in the same order, and each pair of them brought together by the same operator.
fn is_prefix(short: &Row, long: &Row) -> bool {
    let operator = |row: &Row, between: Range<usize>| row[loosest(&joints(row), between)].1.0;
    let mut pairs = (0..short.len()).flat_map(|right| (0..right).map(move |left| left..right));
    layer_names(long).starts_with(&layer_names(short))
        && pairs.all(|pair| operator(short, pair.clone()) == operator(long, pair))
}

#[test]
fn redefinition_is_accepted_exactly_for_a_prefix() {
    let outcomes = ["accepted", "refused for its layers", "refused for its operators"];
    let cases = (row(1..5), 1..7usize, vec(option::weighted(0.4, joint()), 4), row(0..3));
    check(cases, &outcomes, |(old, kept, other_joints, tail)| {
        let rejoined = old.iter().zip(other_joints).map(|(&(letter, joint), other)| (letter, other.unwrap_or(joint)));
        let new: Row = rejoined.take(kept).chain(tail).collect();
        let mut program = String::new();
        for position in 0..old.len().max(new.len()) {
            program += &format!("A{position} :: {{ at{position} :: int }}, B{position} :: {{ at{position} :: int }}\n");
        }
        let written = |row: &Row| expression(&layer_names(row), &joints(row));
        program += &format!("x :: {}\nx.at0 = 7\nheld := x\n", written(&old));
        program += &format!("error := trap(x :: {})\n", written(&new));
        program += "println(error and error.kind, \" \", lineage(held), \" \", x ==@ held, \" \", x.at0)";

        let (error, ends_as, outcome) = match is_prefix(&old, &new) {
            true => ("nothing", &new, outcomes[0]),
            false if layer_names(&new).starts_with(&layer_names(&old)) => ("type-mismatch", &old, outcomes[2]),
            false => ("type-mismatch", &old, outcomes[1]),
        };
        prop_assert_eq!(run(&program)?, [format!("{error} {:?} true 7", layer_names(ends_as))], "{}", program);
        Ok(outcome)
    });
}
