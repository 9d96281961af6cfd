//! What a parent promises about a result still holds in an object that counts as that parent.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use yalo::Semantics;

use super::family::{Layer, Lineage, MIXED, Makeup, Operator, Operator::*, TYPES, family};
use super::trial::{any_model, check_each, run_under};

/// Every body returns its argument, so the calls that fail show which promises are in force.
const VALUES: [&str; 7] = ["0", "1", "2", "3", "300", "2.5", "\"text\""];
/// Each result type takes that many of the first `VALUES`.
const RESULTS: &[(&str, usize)] = &[("number", 6), ("number", 6), ("int", 5), ("ubyte", 4), ("number or string", 7)];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Plain,
    Abstract,
    Override,
    /// It takes two arguments.
    OtherSignature,
}

#[derive(Clone, Debug)]
struct Method {
    form: Form,
    result: Option<(&'static str, usize)>,
    /// The position in `VALUES` of the one that its `ensure` refuses.
    refused: Option<usize>,
}

impl Method {
    fn allows(&self, value: usize) -> bool {
        self.result.is_none_or(|(_, count)| value < count) && self.refused != Some(value)
    }

    fn written(&self) -> String {
        let result = self.result.map_or(String::new(), |(ty, _)| format!(" -> {ty}"));
        let ensure = self.refused.map_or(String::new(), |value| format!(" ensure it /= {}", VALUES[value]));
        match self.form {
            Form::Plain => format!("m :: fn(v){result}{ensure} => v"),
            Form::Abstract => format!("m :: fn(v){result}{ensure}"),
            Form::Override => format!("override m :: fn(v){result}{ensure} => v"),
            Form::OtherSignature => format!("m :: fn(v, w){result}{ensure} => v"),
        }
    }
}

fn method() -> impl Strategy<Value = Option<Method>> {
    let form = prop_oneof![
        12 => Just(Form::Plain),
        4 => Just(Form::Abstract),
        1 => Just(Form::Override),
        1 => Just(Form::OtherSignature),
    ];
    let parts = (form, option::weighted(0.3, select(RESULTS)), option::weighted(0.6, 0..4usize));
    option::weighted(0.75, parts.prop_map(|(form, result, refused)| Method { form, result, refused }))
}

/// One definition of the method in a lineage.
struct Placed<'a> {
    position: usize,
    layer: &'a Layer,
    method: &'a Method,
}

impl Placed<'_> {
    fn operator_from(&self, earlier: &Placed) -> Operator {
        self.layer.joins[earlier.position]
    }

    /// Whether it is free to drop the promises of `earlier`.
    fn is_exempt_from(&self, earlier: &Placed, model: Semantics) -> bool {
        let is_override = self.method.form == Form::Override;
        let is_bound = match (self.operator_from(earlier), model) {
            (Concat, Semantics::Yalo | Semantics::Obix) => true,
            (With, _) | (Concat, Semantics::Odl) => !is_override,
            _ => false,
        };
        !is_bound || earlier.layer.is_borrowed && !self.layer.is_borrowed
    }
}

fn definitions<'a>(lineage: &'a Lineage, methods: &'a [Option<Method>]) -> Vec<Placed<'a>> {
    let placed = |(position, layer): (usize, &'a Layer)| {
        Some(Placed { position, layer, method: methods[layer.owner].as_ref()? })
    };
    lineage.layers.iter().enumerate().filter_map(placed).collect()
}

/// The definitions whose promises no later one is free to drop.
fn binding<'a>(all: &'a [Placed<'a>], model: Semantics) -> impl Iterator<Item = (usize, &'a Placed<'a>)> {
    // A plain method overrides several versions at once without a check.
    let has_versions = all.iter().any(|placed| placed.method.form == Form::OtherSignature);
    all.iter().enumerate().filter(move |&(index, earlier)| {
        let keeps = |later: &Placed| {
            !later.is_exempt_from(earlier, model) && (later.operator_from(earlier) == With || !has_versions)
        };
        earlier.method.form != Form::OtherSignature && all[index + 1..].iter().all(keeps)
    })
}

const BROKEN_PROMISE: [&str; 3] = ["check-failed", "type-mismatch", "overflow"];

/// Holds the answers to a call with each of `VALUES` against the law, and says what the lineage tried.
fn judge(all: &[Placed], model: Semantics, answers: &[&str]) -> Result<Vec<&'static str>, String> {
    let Some((last, earlier)) = all.split_last() else { return Ok(Vec::new()) };
    let mut outcomes = Vec::new();
    let is_free = earlier.iter().all(|other| last.operator_from(other) == Overlay);
    let in_force = if is_free { std::slice::from_ref(last) } else { all };
    let is_callable = all.iter().all(|placed| matches!(placed.method.form, Form::Plain | Form::Override));
    for (value, &answer) in answers.iter().enumerate() {
        let call = format!("m({}) gives {answer}", VALUES[value]);
        if in_force.iter().all(|placed| placed.method.allows(value)) {
            if BROKEN_PROMISE.contains(&answer) || is_callable && answer != "returned" {
                return Err(format!("{call}, though it breaks no promise"));
            }
            outcomes.extend(all.iter().any(|placed| !placed.method.allows(value)).then_some("dropped by overlay"));
        }
        for (index, parent) in binding(all, model).filter(|(_, parent)| !parent.method.allows(value)) {
            if answer == "returned" {
                return Err(format!("{call}, against the promise of T{}", parent.layer.owner));
            }
            let later = &all[index + 1..];
            if BROKEN_PROMISE.contains(&answer) && later.iter().all(|placed| placed.method.allows(value)) {
                outcomes.extend(later.iter().map(|placed| match (placed.operator_from(parent), parent.method.form) {
                    (With, Form::Abstract) => "kept by with, of an abstract method",
                    (With, _) if placed.method.form == Form::Abstract => "kept by with, beside an abstract method",
                    (With, _) => "kept by with",
                    _ => "kept by concat",
                }));
            }
        }
    }
    Ok(outcomes)
}

/// Whether the lineage holds nothing that the rules of `model` could refuse.
fn must_be_accepted(all: &[Placed], model: Semantics) -> bool {
    let results: Vec<usize> = all.iter().filter_map(|placed| Some(placed.method.result?.1)).collect();
    let is_ordinary = |placed: &Placed| matches!(placed.method.form, Form::Plain | Form::Abstract);
    model != Semantics::Yazoo && all.iter().all(is_ordinary) && results.windows(2).all(|pair| pair[0] == pair[1])
}

#[test]
fn promises_outlast_with_and_a_checked_concat() {
    let makeup = Makeup {
        between_parents: &[With, With, With, With, Concat, Overlay],
        before_own_layer: &[Concat, Concat, Concat, With, With, Overlay],
        ..MIXED
    };
    let model = prop_oneof![Just(Semantics::Yalo), Just(Semantics::Odl), any_model()];
    let outcomes = [
        "kept by with",
        "kept by with, of an abstract method",
        "kept by with, beside an abstract method",
        "kept by concat",
        "dropped by overlay",
        "refused",
    ];
    check_each(120, (family(makeup), vec(method(), TYPES), model), &outcomes, |(family, methods, model)| {
        let mut program = format!(
            "observe :: fn(o) {{ for v in ([{}]), e := trap(o.m(v)), print(e and e.kind or \"returned\", \" \"), end }}\n",
            VALUES.join(", ")
        );
        for (number, method) in methods.iter().enumerate() {
            let ty = family.written(number, &method.as_ref().map_or(String::new(), Method::written), Concat);
            program += &format!("if trap(T{number} :: {ty}) == nothing, observe(T{number}), end, println()\n");
        }

        let lines = run_under(model, &program)?;
        prop_assert_eq!(lines.len(), TYPES);
        let mut outcomes = Vec::new();
        for (number, lineage) in family.lineages(model).iter().enumerate() {
            let (all, answers) = (definitions(lineage, &methods), lines[number].split_whitespace().collect::<Vec<_>>());
            let fault =
                |fault: &str| TestCaseError::fail(format!("T{number} under {}: {fault}\n{program}", model.name()));
            if !answers.is_empty() {
                outcomes.extend(judge(&all, model, &answers).map_err(|reason| fault(&reason))?);
            } else if must_be_accepted(&all, model) {
                return Err(fault("it is refused"));
            } else {
                outcomes.push("refused");
            }
        }
        Ok(outcomes)
    });
}
