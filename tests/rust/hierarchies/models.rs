//! A model changes what `:` does with a name that is defined again, in the way that it says, and nothing else.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use rstest::rstest;
use yalo::Semantics;

use super::family::{Family, MIXED, Makeup, Operator, Operator::*, TYPES, family};
use super::trial::{check_each, run, run_under};

/// Each name, and the ways to define it. `#` is the layer's number, and `@` stands before a member's name.
const DEFINITIONS: &[(&str, &[&str])] = &[
    ("a", &["a := #", "a := #", "a := #", "a :: int = #", "a :: int", "readonly a := #", "local a := #"]),
    ("b", &["b := [#]", "b := [#]", "b := [@a, #]", "b := [super.b, #]"]),
    (
        "k",
        &[
            "const k :: number = #",
            "const k :: number = #",
            "const k :: number = # where it < 4",
            "const k :: int = #",
            "const k :: int",
        ],
    ),
    ("c", &["let c = [#]", "let c = [@b, #]", "let c = [super.c, #]"]),
    ("e", &["event e :: number", "event e :: number", "event e :: int", "event e :: ubyte", "event e :: string"]),
    (
        "m",
        &[
            "m :: fn(x) => [#, @a]",
            "m :: fn(x) => [#, super.m(x)]",
            "m :: fn(x) => [#, super.m(x)]",
            "m :: fn(x) ensure x /= 2 => [#]",
            "m :: fn(x :: int) => [#, @n()]",
            "variant m :: fn(x :: string) => [#]",
            "m :: fn(x)",
        ],
    ),
    ("n", &["n :: fn() => [#]", "n :: fn() => [#, super.n()]", "n :: fn() => [#, super.a]", "n :: fn() => [#, @k]"]),
    ("init", &["init :: fn() { log.push(-#) }", "init :: fn() { super.init(), log.push(-#) }"]),
];

/// `observe` prints, on one line, all that a program can find out about a type.
const OBSERVE: &str = r#"
log := []
a := "outer", b := "outer", k := "outer", n :: fn() => "outer"
attempt :: fn(f) {
    try, return f(), catch error, return error.kind, end
}
observe :: fn(o) {
    names := members(o)
    print("built ", log, lineage(o), names, attempt(fn() => string(o)))
    if names.contains("m"), for x in ([1, 2, "text"]), print([attempt(fn() => o.m(x))]), end, end
    if names.contains("a"), for x in ([9, "text"]), print([attempt(fn() { o.a = x })]), end, end
    if names.contains("n"), print([attempt(fn() => o.n())]), end
    if names.contains("e")
        o.e.on(print)
        for x in ([1, 300, 0.5]), print([attempt(fn() => o.e.emit(x))]), end
    end if
    log = []
    println([attempt(fn() => string(new o))], log)
}
"#;

#[derive(Clone, Debug)]
struct Definition {
    name: &'static str,
    text: String,
}

impl Definition {
    fn defines(&self, name: &str) -> bool {
        self.name == name && !self.text.starts_with("local")
    }

    fn asks_super_for(&self, name: &str) -> bool {
        self.text.contains(&format!("super.{name}"))
    }
}

type Layers = Vec<Vec<Definition>>;

fn layers() -> impl Strategy<Value = Layers> {
    let definition = |&(name, forms): &(&'static str, &'static [&'static str])| {
        option::weighted(0.4, select(forms).prop_map(move |text| Definition { name, text: text.to_owned() }))
    };
    let layer = DEFINITIONS.iter().map(definition).collect::<Vec<_>>();
    vec(layer.prop_map(|definitions| definitions.into_iter().flatten().collect()), TYPES)
}

/// Drops each definition that asks `super` for one of `names`, if its own type inherits no such member.
fn with_parents_for(names: &[&str], family: &Family, mut layers: Layers) -> Layers {
    for (number, lineage) in family.lineages(Semantics::Yalo).iter().enumerate() {
        for name in names {
            let mut parents = lineage.layers.iter().filter(|layer| layer.owner != number);
            if !parents.any(|layer| layers[layer.owner].iter().any(|definition| definition.defines(name))) {
                layers[number].retain(|definition| !definition.asks_super_for(name));
            }
        }
    }
    layers
}

/// Data is computed as its type is built, so with no parent for `super` the type would always be refused.
fn buildable(family: &Family, layers: Layers) -> Layers {
    with_parents_for(&["b"], family, layers)
}

/// A program that prints a line for each type. `receiver` is written before the names that layers read.
fn program(family: &Family, layers: &Layers, concat: Operator, receiver: &str) -> String {
    let mut program = OBSERVE.to_owned();
    for (number, layer) in layers.iter().enumerate() {
        let statements = layer.iter().fold("log.push(#)".to_owned(), |all, next| all + ", " + &next.text);
        let ty = family.written(number, &statements.replace('#', &number.to_string()).replace('@', receiver), concat);
        program += &format!("log = [], refusal := trap(T{number} :: {ty})\n");
        program += &format!("if refusal, println(\"refused \", refusal.kind), else, observe(T{number}), end\n");
    }
    program
}

/// For each type, whether it was refused, and else which names two of its layers define across `operators`.
fn outcomes(family: &Family, layers: &Layers, operators: &[Operator], lines: &[String]) -> Vec<&'static str> {
    let mut outcomes = Vec::new();
    for (lineage, line) in family.lineages(Semantics::Yalo).iter().zip(lines) {
        if line.starts_with("refused") {
            outcomes.push("refused");
            continue;
        }
        let defines = |owner: usize, name| layers[owner].iter().any(|definition| definition.defines(name));
        let is_met = |name: &&'static str| {
            lineage
                .pairs()
                .any(|(left, by, right)| operators.contains(&by) && defines(left, *name) && defines(right, *name))
        };
        outcomes.extend(DEFINITIONS.iter().map(|&(name, _)| name).filter(is_met));
    }
    outcomes
}

const EVERY_NAME_MET: &[&str] = &["refused", "a", "b", "k", "c", "e", "m", "n", "init"];

/// Drops each definition that would meet its name across a `:`, or whose `super` could reach across one.
fn apart_across_concat(family: &Family, mut layers: Layers) -> Layers {
    for lineage in family.lineages(Semantics::Yalo) {
        for (left, _, right) in lineage.pairs().filter(|&(_, operator, _)| operator == Concat) {
            for (kept, pruned) in [(left, right), (right, left)] {
                let others = layers[kept].clone();
                let meets =
                    |own: &Definition, other: &Definition| own.name == other.name || own.asks_super_for(other.name);
                layers[pruned].retain(|own| !others.iter().any(|other| meets(own, other)));
            }
        }
    }
    layers
}

#[test]
fn models_agree_where_no_concat_meets_a_name_again() {
    let makeup = Makeup { before_own_layer: &[Concat, Concat, With, Overlay, Overlay], ..MIXED };
    let cases = (family(makeup).prop_map(Family::without_repeats), layers());
    check_each(30, cases, EVERY_NAME_MET, |(family, layers)| {
        // Under `dynamic-super`, a `super` with no parent finds its own layer as soon as a `:` follows.
        let names: Vec<&str> = DEFINITIONS.iter().map(|&(name, _)| name).collect();
        let layers = with_parents_for(&names, &family, apart_across_concat(&family, layers));
        let program = program(&family, &layers, Concat, "");
        let usual = run(&program)?;
        for &model in Semantics::ALL.iter().filter(|&&model| model != Semantics::default()) {
            assert_same(&usual, &run_under(model, &program)?, &format!("under {}\n{program}", model.name()))?;
        }
        Ok(outcomes(&family, &layers, &[With, Overlay], &usual))
    });
}

fn assert_same(expected: &[String], found: &[String], context: &str) -> Result<(), TestCaseError> {
    prop_assert_eq!([expected.len(), found.len()], [TYPES; 2], "{}", context);
    for (number, (expected, found)) in expected.iter().zip(found).enumerate() {
        prop_assert!(expected == found, "T{number} differs {context}\nexpected {expected}\nfound    {found}");
    }
    Ok(())
}

/// A bare name is found in the outer braces before it is across a `with`, so there layers read through `self`.
#[rstest]
#[case::openscad(Semantics::OpenScad, Overlay, "")]
#[case::odl(Semantics::Odl, With, "self.")]
fn concat_is_the_operator_spelled_out(#[case] model: Semantics, #[case] operator: Operator, #[case] receiver: &str) {
    check_each(50, (family(MIXED), layers()), EVERY_NAME_MET, |(family, layers)| {
        let layers = buildable(&family, layers);
        let [plain, spelled] = [Concat, operator].map(|concat| program(&family, &layers, concat, receiver));
        let found = run_under(model, &plain)?;
        assert_same(&run(&spelled)?, &found, &format!("under {}\n{plain}", model.name()))?;
        Ok(outcomes(&family, &layers, &[Concat], &found))
    });
}

/// The layers with `refine` written out for the data and the events that a `:` defines again.
fn with_refine_spelled_out(family: &Family, layers: &Layers) -> Layers {
    let mut spelled = layers.clone();
    for (number, lineage) in family.lineages(Semantics::Yalo).iter().enumerate() {
        for definition in &mut spelled[number] {
            let name = definition.name;
            let defines = |owner: usize| layers[owner].iter().any(|other| other.defines(name));
            let is_met = lineage.pairs().any(|(left, by, right)| right == number && by == Concat && defines(left));
            if is_met && definition.defines(name) && ["a", "b", "k", "e"].contains(&name) {
                definition.text = format!("refine {}", definition.text.trim_start_matches("event ").replace(":=", "="));
            }
        }
    }
    spelled
}

/// A layer is a refinement or not once for all, so here `:` only stands before a type's own layer, as in Obix.
#[test]
fn concat_under_obix_is_refine_spelled_out() {
    let makeup = Makeup { between_parents: &[With, With, Overlay], borrows: false, ..MIXED };
    check_each(80, (family(makeup), layers()), EVERY_NAME_MET, |(family, mut layers)| {
        // `refine` has no spelling for `readonly`.
        layers.iter_mut().for_each(|layer| layer.retain(|definition| !definition.text.starts_with("readonly")));
        let layers = buildable(&family, layers);
        let plain = program(&family, &layers, Concat, "");
        let spelled = program(&family, &with_refine_spelled_out(&family, &layers), Concat, "");
        let found = run_under(Semantics::Obix, &plain)?;
        assert_same(&run(&spelled)?, &found, &format!("under obix\n{plain}"))?;
        Ok(outcomes(&family, &layers, &[Concat], &found))
    });
}
