//! ODL's `with`: multiple inheritance, in which neither side is the other's parent.
//!
//! Since neither side was written with the other in mind, nothing shadows. Two definitions of a name
//! either describe the same thing and become one member, or the join is refused.

use super::refine;
use crate::lineage::layout::Meeting;
use crate::lineage::{DefId, How, Kind, Layout, Ruling, StatedType, Subject, Type};
use crate::syntax::ast::Qualifier;
use crate::syntax::diagnostic::Diagnostic;

const WHY: &str = "`with` makes one member of the two, so both sides must agree on what it is";
const WAY_OUT: &str = "rename one, make one `local`, write `override` before the right one, or join them with `:`";

pub fn meet(meeting: &Meeting) -> Ruling<How> {
    let (member, later) = (meeting.member(), meeting.later);
    let conflict = |left: &str, right: &str| {
        let message = format!("`{}` is {left} on one side of `with` and {right} on the other", member.label());
        Err(meeting.refusal("slot-conflict", message).note(WHY).help(WAY_OUT))
    };
    let qualifier = later.qualifier.unwrap_or_default();
    match later.kind {
        kind if kind != member.kind => conflict(member.kind.noun(), kind.noun()),
        Kind::Let => Ok(How::Replace),
        // Whether it overrides or becomes a variant depends on types: see `variants`.
        Kind::Method if later.is_variant => Ok(How::Variant),
        Kind::Data if qualifier != member.qualifier => conflict(describe(member.qualifier), describe(qualifier)),
        _ => Ok(How::Merge),
    }
}

fn describe(qualifier: Qualifier) -> &'static str {
    match qualifier {
        Qualifier::Var => "freely assignable",
        Qualifier::Readonly => "`readonly`",
        Qualifier::Const => "`const`",
    }
}

/// Merged data must have one type. `:=` has the type `any`.
pub fn check_type<E: From<Box<Diagnostic>>>(
    layout: &Layout,
    definition: DefId,
    stated: &mut StatedType<E>,
) -> Result<(), E> {
    let declaration = layout.declaration(definition);
    let Some(met) = layout.definitions[definition].met else { return Ok(()) };
    let left = refine::inherited_type(layout, definition, stated)?;
    let right = if declaration.ty.is_some() { stated(definition, Subject::Member)? } else { Type::ANY };
    if left.is_same_as(&right) {
        return Ok(());
    }
    let name = declaration.label();
    let message = format!("`{name}` has the type `{left}` on one side of `with` and `{right}` on the other");
    Err(layout.refusal("slot-conflict", met, definition, message).note(WHY).help(WAY_OUT).into())
}
