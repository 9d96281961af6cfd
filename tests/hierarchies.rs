//! The laws of inheritance, tried on seeded random hierarchies that are written out as programs.
#![cfg(feature = "cli")]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::ops::Range;

use assert_cmd::Command;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rstest::rstest;

const CASES: u32 = 120;
/// An outcome that is rarer than this has not really been tried.
const LEAST_PER_OUTCOME: u32 = 8;

type Verdict = Result<&'static str, TestCaseError>;

/// Tries a law, which says how each case came out, and requires every one of `outcomes` to occur.
fn check<T: Debug>(cases: impl Strategy<Value = T>, outcomes: &[&str], law: impl Fn(T) -> Verdict) {
    let config = Config { cases: CASES, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let counts = RefCell::new(BTreeMap::<&str, u32>::new());
    let result = TestRunner::new(config).run(&cases, |case| {
        let outcome = law(case)?;
        *counts.borrow_mut().entry(outcome).or_default() += 1;
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    let counts = counts.into_inner();
    for outcome in outcomes {
        assert!(counts.get(outcome) >= Some(&LEAST_PER_OUTCOME), "too few cases were {outcome}: {counts:?}");
    }
}

/// The lines that a program prints. It must end well.
fn run(program: &str) -> Result<Vec<String>, TestCaseError> {
    let output = Command::new(env!("CARGO_BIN_EXE_yalo")).args(["-e", program]).output()?;
    prop_assert!(output.status.success(), "{program}\n{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?.lines().map(str::to_owned).collect())
}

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

/// The parents of each of seven types, in any order, taken from the types before it.
fn family() -> impl Strategy<Value = Vec<Vec<usize>>> {
    let parents = |count: usize| subsequence((0..count).collect::<Vec<_>>(), 0..=count.min(3)).prop_shuffle();
    (0..7).map(parents).collect::<Vec<_>>()
}

/// Every path to every ancestor, parents first and from left to right.
fn walk(family: &[Vec<usize>], child: usize) -> Vec<usize> {
    family[child].iter().flat_map(|&parent| walk(family, parent)).chain([child]).collect()
}

#[test]
fn with_builds_a_shared_ancestor_once() {
    check(family(), &["diamonds", "trees"], |family| {
        let last = family.len() - 1;
        let mut program = "built := []\n".to_owned();
        for (number, parents) in family.iter().enumerate() {
            for (prefix, operator) in [("W", " with "), ("C", " : ")] {
                let parents: Vec<String> = parents.iter().map(|parent| format!("{prefix}{parent}")).collect();
                let base = if parents.is_empty() { String::new() } else { parents.join(operator) + " : " };
                program += &format!("{prefix}{number} :: {base}{{ built.push({number}) }}\n");
            }
        }
        let tests: Vec<String> = (0..=last).map(|number| format!("merged is W{number}")).collect();
        program += &format!("built = []\nmerged :: W{last}\nprintln(built)\nprintln([{}])\n", tests.join(", "));
        program += &format!("built = []\nconcatenated :: C{last}\nprintln(built)");

        let paths = walk(&family, last);
        let firsts = paths.iter().enumerate().filter(|&(position, ancestor)| !paths[..position].contains(ancestor));
        let once: Vec<usize> = firsts.map(|(_, &ancestor)| ancestor).collect();
        let is_ancestor: Vec<bool> = (0..=last).map(|number| once.contains(&number)).collect();
        let expected = [format!("{once:?}"), format!("{is_ancestor:?}"), format!("{paths:?}")];
        prop_assert_eq!(run(&program)?, expected, "{}", program);
        Ok(if once == paths { "trees" } else { "diamonds" })
    });
}

/// A heading that states each part with the given probability. The default, 1, fits every type and check.
fn heading(stated: f64) -> impl Strategy<Value = String> {
    let ty = || select(vec!["ubyte", "int", "double", "number", "int?", "int or string", "any"]);
    let parameter = (
        option::weighted(stated, ty()),
        option::weighted(stated / 2.0, select(vec!["it == 1", "it /= 300", "it == 1 or it is int"])),
    );
    let count = select(vec![1, 2, 2, 2, 2, 2, 2]);
    let names = select(vec![["a", "b"], ["a", "b"], ["a", "b"], ["a", "c"], ["c", "b"], ["b", "a"]]);
    let parts = (vec(parameter, 2), count, 0..4usize, names, prop::bool::weighted(0.15));
    parts.prop_map(|(parameters, count, required, names, has_rest)| {
        let written = parameters.iter().take(count).enumerate().map(|(position, (ty, check))| {
            let ty = ty.map_or(String::new(), |ty| format!(" :: {ty}"));
            let check = check.map_or(String::new(), |check| format!(" where {check}"));
            format!("{}{ty}{}{check}", names[position], if position < required { "" } else { " = 1" })
        });
        written.chain(has_rest.then(|| "rest...".to_owned())).collect::<Vec<_>>().join(", ")
    })
}

/// Prints one line, with a `+` for each of many calls that `o.m` takes and a `-` for each that it refuses.
const TRY_CALLS: &str = r#"
try_calls :: fn(o) {
    note :: fn(error) { print(error and "-" or "+") }
    values := [1, -1, 300, 2.0, 2.5, "text", nothing]
    note(trap(o.m())), note(trap(o.m(1, 1, 1)))
    for x in values
        note(trap(o.m(x))), note(trap(o.m(a = x))), note(trap(o.m(b = x))), note(trap(o.m(c = x)))
        note(trap(o.m(1, b = x))), note(trap(o.m(b = 1, a = x))), note(trap(o.m(c = x, a = 1)))
        for y in values, note(trap(o.m(x, y))), end
    end for
    println()
}
"#;

#[test]
fn accepted_override_takes_every_call_that_its_parent_took() {
    let cases = (heading(0.8), vec(heading(0.25), 4));
    check(cases, &["all refused", "widened"], |(first, overrides)| {
        let mut program = format!("{TRY_CALLS}o :: {{ m :: fn({first}) => 0 }}\ntry_calls(o)\n");
        // Each override that is accepted becomes the parent of the next.
        for heading in &overrides {
            program += &format!("error := trap(o :: o : {{ m :: fn({heading}) => 0 }})\n");
            program += "if error, println(error.kind), else, try_calls(o), end\n";
        }

        let lines = run(&program)?;
        prop_assert_eq!(lines.len(), overrides.len() + 1, "{}", program);
        let accepted: Vec<&String> = lines.iter().filter(|line| *line != "incompatible-redefinition").collect();
        prop_assert!(accepted[0].contains('+'), "{program}");
        for (parent, child) in accepted.iter().zip(&accepted[1..]) {
            let is_kept = parent.len() == child.len() && !parent.chars().zip(child.chars()).any(|c| c == ('+', '-'));
            prop_assert!(is_kept, "{program}\nparent {parent}\nchild  {child}");
        }
        Ok(match accepted[..] {
            [_] => "all refused",
            [first, .., last] if first != last => "widened",
            _ => "unchanged",
        })
    });
}
