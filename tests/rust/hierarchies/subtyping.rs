//! Which types an object counts as.

use proptest::collection::vec;
use proptest::prelude::*;

use super::family::{Layer, Lineage, MIXED, Makeup, Operator::*, TYPES, family, parents};
use super::trial::{any_model, check_each, run_under};

/// Prints an object's layers, the types that it `is`, and the types whose parameters take it.
const OBSERVE: &str = r#"
for o in types
    println(lineage(o), types.map(fn(T) => o is T), takers.map(fn(take) => trap(take(o)) == nothing))
end for
"#;

fn reason(object: &Lineage, ty: &Lineage) -> &'static str {
    let is_start = |layers: &[Layer]| layers.starts_with(&ty.layers);
    if is_start(&object.layers) {
        "a prefix"
    } else if object.operands.contains(&ty.layers) {
        "an operand"
    } else if object.counts_as(ty) {
        "a prefix of an operand"
    } else if ty.layers.iter().all(|layer| object.holds(layer.owner)) {
        "held, but joined otherwise"
    } else {
        "unrelated"
    }
}

#[test]
fn object_counts_as_its_prefixes_and_the_operands_of_with_and_include() {
    let makeup = Makeup { before_own_layer: &[Concat, Concat, With, Overlay, Include], ..MIXED };
    let cases = (family(makeup), vec(parents(TYPES, makeup), 3), any_model());
    let outcomes = ["a prefix", "an operand", "a prefix of an operand", "held, but joined otherwise", "unrelated"];
    check_each(60, cases, &outcomes, |(family, joins, model)| {
        let mut lineages = family.lineages(model);
        let mut written: Vec<String> = (0..TYPES).map(|number| family.written(number, "", Concat)).collect();
        for join in joins {
            lineages.push(join.lineage(&lineages, model));
            written.push(join.written(Concat));
        }
        let mut program = "types := [], takers := []\n".to_owned();
        for (number, ty) in written.iter().enumerate() {
            program += &format!("T{number} :: {ty}, types.push(T{number}), takers.push(fn(o :: T{number}) => 0)\n");
        }
        program += OBSERVE;

        let lines = run_under(model, &program)?;
        prop_assert_eq!(lines.len(), lineages.len());
        for (number, (object, line)) in lineages.iter().zip(lines).enumerate() {
            let names: Vec<String> = object.layers.iter().map(|layer| format!("T{}", layer.owner)).collect();
            let counts: Vec<bool> = lineages.iter().map(|ty| object.counts_as(ty)).collect();
            let expected = format!("{names:?}{counts:?}{counts:?}");
            prop_assert_eq!(line, expected, "T{} under {}\n{}", number, model.name(), program);
        }
        Ok(lineages.iter().flat_map(|object| lineages.iter().map(|ty| reason(object, ty))).collect())
    });
}
