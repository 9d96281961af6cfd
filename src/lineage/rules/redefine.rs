//! Yazoo's redefinition rule: an object may be given a longer lineage, never a different one.
//!
//! Whoever holds the object was promised its present type, and a longer lineage keeps that promise.

use crate::lineage::{Lineage, Ruling, Type};
use crate::syntax::diagnostic::Diagnostic;

/// Allows `name`, which has the lineage `old`, to take `new`, or explains where the two part.
pub fn specialize(name: &str, old: &Lineage, new: &Lineage) -> Ruling<()> {
    if old.is_prefix_of(new) {
        return Ok(());
    }
    let shared = old.common_length(new);
    let had = &old.layers()[shared];
    let refusal = match new.layers().get(shared) {
        None => Diagnostic::error("type-mismatch", format!("`{name}` cannot go back to a shorter lineage"))
            .related(had.code.opening(), "this layer was added here"),
        Some(asked) => {
            let message =
                format!("`{name}` cannot change to a lineage that parts from its own at layer {}", shared + 1);
            let refusal = Diagnostic::error("type-mismatch", message);
            if had.code.id == asked.code.id {
                let differs = (0..shared).find(|&left| had.join_with(left) != asked.join_with(left));
                let note = differs.map_or("in one of them this layer is borrowed by `opens`".to_owned(), |left| {
                    let (was, now) = (had.join_with(left).symbol(), asked.join_with(left).symbol());
                    format!(
                        "this layer was joined to `{}` by `{was}`, and now by `{now}`",
                        old.layers()[left].code.label()
                    )
                });
                refusal.related(had.code.opening(), "the code is the same").note(note)
            } else {
                let refusal = refusal
                    .related(had.code.opening(), format!("`{name}` has this layer"))
                    .related(asked.code.opening(), "and is asked to have this one in its place");
                let words = |text: &str| text.split_whitespace().collect::<String>();
                if had.code.name == asked.code.name || words(had.code.place.text()) == words(asked.code.place.text()) {
                    refusal.note("two separately written pairs of braces are different codes, however alike they look")
                } else {
                    refusal
                }
            }
        }
    };
    Err(refusal.marked(format!("is {old}, asked for {new}")).help(start_again(name)))
}

/// The same rule for any two types: one that is not an object's must stay as it is.
pub fn retype(name: &str, old: &Type, new: &Type) -> Ruling<()> {
    match (old, new) {
        (Type::Object(old), Type::Object(new)) => specialize(name, old, new),
        _ if old.is_same_as(new) => Ok(()),
        _ => {
            Err(Diagnostic::error("type-mismatch", format!("`{name}` cannot change its type from `{old}` to `{new}`"))
                .marked(format!("is {old}, asked for {new}"))
                .help(format!("a variable keeps its type; write `remove {name}` first to start again")))
        }
    }
}

fn start_again(name: &str) -> String {
    format!("a redefinition may only add layers; write `remove {name}` first to start again")
}

/// Says why an object of the lineage `given` is not a `wanted`.
pub fn parting(given: &Lineage, wanted: &Lineage) -> String {
    let shared = given.common_length(wanted);
    let why = match (given.layers().get(shared), wanted.layers().get(shared)) {
        (Some(has), Some(needs)) if has.code.id == needs.code.id => {
            "which is joined or borrowed differently".to_owned()
        }
        (Some(has), Some(needs)) if has.code.name == needs.code.name => {
            format!(
                "written at {} and at {}; separate braces are different codes",
                has.code.opening(),
                needs.code.opening()
            )
        }
        (Some(_), _) => "where they have different codes".to_owned(),
        (None, _) => "which the value lacks".to_owned(),
    };
    format!("the value is `{given}` and the type is `{wanted}`; they part at layer {}, {why}", shared + 1)
}
