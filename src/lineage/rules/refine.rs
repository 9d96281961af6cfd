//! Obix's `refine`: a child may change a member only in ways that keep its parent's promises.
//!
//! Whoever holds the parent may assign any value of the parent's type, so only a member that they
//! cannot assign, a `const`, may be given a narrower type or a further check.

use crate::lineage::layout::Meeting;
use crate::lineage::{DefId, How, Kind, Layout, Ruling, StatedType, Subject, Type};
use crate::syntax::ast::Qualifier;
use crate::syntax::diagnostic::Diagnostic;

const KIND: &str = "incompatible-redefinition";
const WHY_CONST: &str = "code written for the parent may assign any value that the parent allows, and must not fail";

pub fn meet(meeting: &Meeting) -> Ruling<How> {
    let (member, later) = (meeting.member(), meeting.later);
    let name = member.label();
    match (member.kind, later.kind) {
        (Kind::Method, Kind::Method) => return Ok(How::Override { is_checked: true }),
        (Kind::Data, Kind::Data) => {}
        (Kind::Event, Kind::Event) => return Ok(How::Refine),
        (Kind::Event, Kind::Data) if !later.has_value && later.check.is_none() && later.qualifier.is_none() => {
            return Ok(How::Refine);
        }
        (kind, _) => {
            let help = match kind {
                Kind::Method => format!("give it a new heading: `refine {name} :: fn(...)`"),
                Kind::Event => format!("an event can only be narrowed: `refine {name} :: Narrower`"),
                _ => format!("to replace it, write `override` before a new definition of `{name}`"),
            };
            let message = format!("`{name}` is {}, and cannot be refined in this way", kind.noun());
            return Err(meeting.refusal(KIND, message).note("a refinement keeps a member's kind").help(help));
        }
    }
    let qualifier = later.qualifier.unwrap_or(member.qualifier);
    if qualifier != member.qualifier && member.qualifier != Qualifier::Readonly {
        let (was, promise) = match member.qualifier {
            Qualifier::Const => ("`const`", "code written for the parent counts on its value never changing"),
            _ => ("freely assignable", "code written for the parent may assign to it"),
        };
        return Err(meeting
            .refusal(KIND, format!("`{name}` is {was}, and must stay so"))
            .note(promise)
            .help("only a `readonly` member promises neither, and can be refined to `const` or `var`"));
    }
    if later.check.is_some() && qualifier != Qualifier::Const {
        return Err(meeting
            .refusal(KIND, format!("`{name}` is not `const`, so it cannot be given a further check"))
            .note(WHY_CONST)
            .help(format!("make `{name}` `const` in the parent, or check it with an `invariant`")));
    }
    Ok(How::Refine)
}

/// The member's definitions up to `definition`, from right to left, as far as the last that replaced it.
pub fn history(layout: &Layout, definition: DefId) -> impl Iterator<Item = DefId> {
    let earlier = layout.member_of(definition).definitions.iter().rev().copied();
    earlier.filter(move |&id| id <= definition).scan(false, |is_done, id| {
        let was_done = std::mem::replace(is_done, matches!(layout.definitions[id].how, How::Replace | How::Share));
        (!was_done).then_some(id)
    })
}

/// Whether the value that the member has after `definition` was written down, or is only automatic.
pub fn has_stated_value(layout: &Layout, definition: DefId) -> bool {
    history(layout, definition).any(|id| layout.declaration(id).has_value)
}

/// The type that the member has just before `definition`.
pub fn inherited_type<E>(layout: &Layout, definition: DefId, stated: &mut StatedType<E>) -> Result<Type, E> {
    let earlier = layout.member_of(definition).definitions.iter().rev().copied();
    let layer = layout.definitions[definition].layer;
    let mut typed = earlier.filter(|&id| id < definition && layout.declaration(id).ty.is_some());
    let own_side = typed.clone().find(|&id| !layout.is_across_with(id, layer));
    own_side.or_else(|| typed.next()).map_or(Ok(Type::ANY), |id| stated(id, Subject::Member))
}

/// The half of the rule that needs types, which are values and so are known only as the program runs.
pub fn check_type<E: From<Box<Diagnostic>>>(
    layout: &Layout,
    definition: DefId,
    stated: &mut StatedType<E>,
) -> Result<(), E> {
    let declaration = layout.declaration(definition);
    let (Some(met), Some(_)) = (layout.definitions[definition].met, declaration.ty) else { return Ok(()) };
    let (old, new) = (inherited_type(layout, definition, stated)?, stated(definition, Subject::Member)?);
    if old.is_same_as(&new) {
        return Ok(());
    }
    let name = declaration.label();
    let refusal = |message: String| layout.refusal(KIND, met, definition, message);
    let is_const =
        history(layout, definition).find_map(|id| layout.declaration(id).qualifier) == Some(Qualifier::Const);
    Err(if !old.accepts(&new) {
        refusal(format!("`{name}` cannot be refined from `{old}` to `{new}`, which is not narrower"))
            .note(format!("code written for the parent expects every `{name}` to be of type `{old}`"))
            .help(format!("choose a type whose values are all of type `{old}`"))
    } else if layout.member_of(definition).kind == Kind::Event {
        return Ok(());
    } else if !is_const {
        refusal(format!("`{name}` is not `const`, so it cannot be narrowed from `{old}` to `{new}`"))
            .note(WHY_CONST)
            .help(format!("make `{name}` `const` in the parent, or `readonly` there and `refine const {name}` here"))
    } else if !declaration.has_value && has_stated_value(layout, met) {
        refusal(format!("`{name}` is narrowed to `{new}` without a new default"))
            .note(format!("the inherited default was chosen for `{old}`, and need not fit `{new}`"))
            .help(format!("write `refine {name} :: {new} = value`"))
    } else {
        return Ok(());
    }
    .into())
}
