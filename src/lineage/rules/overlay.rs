//! OpenSCAD2's `overlay`, `override`, customization, `include` and mixins.
//!
//! An overlay treats a base as a set of equations: a definition in the extension takes the place of
//! the base's, and everything in the base that depends on it sees the new value.

use crate::lineage::layout::Meeting;
use crate::lineage::{Declaration, How, Join, Kind, Layout, Lineage, Ruling};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::suggest;

pub fn meet(meeting: &Meeting) -> How {
    if meeting.both_are(Kind::Method) && meeting.later.is_variant { How::Variant } else { How::Replace }
}

/// `override` replaces one name under any operator. Under `:`, a method is still checked.
pub fn meet_override(meeting: &Meeting, join: Join) -> How {
    match join {
        Join::Concat(model) | Join::Beside(model) if meeting.both_are(Kind::Method) && !meeting.later.is_variant => {
            How::Override { is_checked: model.checks_overrides() }
        }
        _ => meet(meeting),
    }
}

/// A later layer, and the positions there and in a customization of each name that both define.
pub type Update = (usize, Vec<(usize, usize)>);

/// Where a call customizes what it has customized before, with only customizations since: that earlier layer.
///
/// The new values take its place, and that of the same names in the layers after it, and the lineage stays as it is.
/// So a record can be updated without end.
pub fn repeated_customization(base: &Lineage, customization: &Lineage) -> Option<(usize, Vec<Update>)> {
    let [repeated] = customization.layers() else { return None };
    let layers = base.layers().iter().enumerate().rev();
    let mut last = layers.take_while(|(_, layer)| {
        layer.code.is_customization && !layer.is_borrowed && layer.joins().all(|(_, join)| join == Join::Overlay)
    });
    let (earlier, _) = last.find(|(_, layer)| layer.code.id == repeated.code.id)?;
    let updates = (earlier + 1..base.layers().len()).map(|later| {
        let names = base.layers()[later].code.declared.iter();
        (later, names.filter_map(|(name, &own)| Some((own, *repeated.code.declared.get(name)?))).collect::<Vec<_>>())
    });
    Some((earlier, updates.filter(|(_, shared)| !shared.is_empty()).collect()))
}

/// Refuses a definition that promises to change a member, when there is none.
pub fn check_new_name(layout: &Layout, layer: usize, declaration: &Declaration) -> Ruling<()> {
    let (code, name) = (layout.code(layer), declaration.label());
    let refusal = if code.is_customization {
        let message = format!("`{}` has no member `{name}` to customize", layout.lineage.label());
        let help = format!("a customization only changes members; to add one, write `overlay {{ {name} := ... }}`");
        code.refusal("no-such-member", message, declaration.span, "not a member").help(help)
    } else if declaration.is_override || declaration.is_refinement {
        let keyword = if declaration.is_override { "override" } else { "refine" };
        let message = format!("there is no inherited `{name}` to {keyword}");
        code.refusal("nothing-to-override", message, declaration.span, "no layer to the left defines this")
            .note(format!("`{keyword}` is checked so that a misspelt or renamed member does not become a new one"))
            .help(format!("join these braces after a base that has `{name}`, or define it without `{keyword}`"))
    } else {
        return Ok(());
    };
    let inherited = layout.members.iter().filter(|member| member.is_public()).map(|member| member.label());
    Err(match suggest::closest(name, inherited) {
        Some(similar) => refusal.help(format!("did you mean `{similar}`?")),
        None => refusal,
    })
}

/// Each name that a mixin requires must be in its base, or have a default.
pub fn check_requirements(layout: &Layout, layer: usize) -> Ruling<()> {
    let code = layout.code(layer);
    for &(name, span) in code.required.iter().flatten() {
        let has_default = code.declared.get(&name).is_some_and(|&index| code.declarations[index].is_fallback);
        if !has_default && layout.inherited(layer, name).next().is_none() {
            let message = format!("the mixin `{}` requires `{name}`, which its base lacks", code.label());
            return Err(code
                .refusal("missing-requirement", message, span, "required here")
                .related(layout.code(layer - 1).opening(), "the base ends with this layer")
                .note("a mixin states what it needs, so that a base that does not fit is refused when they are joined")
                .help(format!("define `{name}` in the base, or give it a default: `require({name} = ...)`")));
        }
    }
    Ok(())
}

/// A mixin cannot know its base, so it must not capture one of the base's names by accident.
pub fn check_mixin_definition(meeting: &Meeting) -> Ruling<()> {
    let code = meeting.layout.code(meeting.layer);
    if code.required.is_none() || meeting.later.is_variant {
        return Ok(());
    }
    let name = meeting.later.label();
    Err(meeting
        .refusal("duplicate-definition", format!("the mixin `{}` defines `{name}`, which its base has", code.label()))
        .note("a mixin is written without seeing its base, so a shared name may be an accident")
        .help(format!("write `override` before it to replace the base's `{name}`, or `local` to keep them apart")))
}

pub fn included_twice(meeting: &Meeting) -> Box<Diagnostic> {
    let name = meeting.later.label();
    meeting
        .refusal("duplicate-definition", format!("`{name}` is defined twice among objects joined by `include`"))
        .note("`include` puts definitions side by side, in no order, so neither of them can win")
        .help("rename one, write `override` before the one that should win, or join them with `overlay`")
}

/// The error for using the members of a lineage that starts with a mixin.
pub fn unbuilt_mixin(layout: &Layout) -> Box<Diagnostic> {
    let code = layout.code(0);
    let message = format!("`{}` is a mixin, and has no members until it is joined after a base", code.label());
    Diagnostic::error("missing-requirement", message)
        .related(code.opening(), "these braces start with `require`")
        .help(format!("write `Base overlay {}`, and use that", code.label()))
}
