//! The name under the cursor, and where it is defined.

use super::positions::touches;
use crate::lineage::Kind;
use crate::lineage::variants::{Version, versions};
use crate::syntax::ast::ExprKind;
use crate::syntax::source::{Place, Span};
use crate::tools::check::analysis::{Analysis, ObjectId};
use crate::tools::check::index::{BindingId, Bound, Reference};
use crate::tools::check::program::MAIN;
use crate::tools::check::resolve::Meaning;
use crate::tools::check::values::Inference;

pub struct Pointed<'a> {
    pub span: Span,
    pub meaning: Meaning<'a>,
    /// `None` if the cursor is on a definition.
    pub reference: Option<&'a Reference<'a>>,
}

pub fn reference_at<'a>(analysis: &Analysis<'a>, offset: u32) -> Option<&'a Reference<'a>> {
    let index = analysis.index;
    let mut own = index.references.iter().take_while(|it| index.scopes[it.standing.scope].script == MAIN);
    own.find(|reference| touches(reference.span(), offset))
}

pub fn pointed_at<'a>(analysis: &mut Analysis<'a>, offset: u32) -> Option<Pointed<'a>> {
    let index = analysis.index;
    if let Some(reference) = reference_at(analysis, offset) {
        let context = analysis.context(reference.standing.scope);
        let meaning = match analysis.meaning(reference.expr, context) {
            Meaning::Unknown => {
                added(analysis, reference).or_else(|| inferred(analysis, reference)).unwrap_or(Meaning::Unknown)
            }
            found => found,
        };
        return Some(Pointed { span: reference.span(), meaning, reference: Some(reference) });
    }
    let mut own = index.bindings.iter().take_while(|binding| index.scopes[binding.owner].script == MAIN);
    let binding = own.position(|binding| touches(binding.span, offset))?;
    Some(Pointed { span: index.bindings[binding].span, meaning: as_written(analysis, binding), reference: None })
}

pub fn as_written<'a>(analysis: &mut Analysis<'a>, binding: BindingId) -> Meaning<'a> {
    Meaning::Written { binding, host: analysis.context(analysis.index.bindings[binding].owner).host, flow: None }
}

/// The definitions written `owner.name` whose owner has the object's lineage.
pub fn additions_to(analysis: &mut Analysis, object: ObjectId) -> Vec<BindingId> {
    let index = analysis.index;
    let additions = index.additions.iter().filter(|&&(owner, binding)| {
        let context = analysis.context(index.bindings[binding].standing.scope);
        analysis.object_of(owner, context) == Some(object)
    });
    additions.map(|&(_, binding)| binding).collect()
}

fn added<'a>(analysis: &mut Analysis<'a>, reference: &Reference<'a>) -> Option<Meaning<'a>> {
    let ExprKind::Member(owner, _) = &reference.expr.kind else { return None };
    let context = analysis.context(reference.standing.scope);
    let object = analysis.object_of(owner, context)?;
    let binding =
        additions_to(analysis, object).into_iter().find(|&id| analysis.index.bindings[id].name == reference.name)?;
    Some(as_written(analysis, binding))
}

/// The member, on the first object that the owner is inferred to be and that has it.
fn inferred<'a>(analysis: &mut Analysis<'a>, reference: &Reference<'a>) -> Option<Meaning<'a>> {
    let ExprKind::Member(owner, _) = &reference.expr.kind else { return None };
    let mut inference = Inference::new(analysis);
    let owner = inference.infer(owner, reference.standing.scope);
    let reached = inference.reached(reference.expr, reference.standing.scope)?;
    let own = owner.objects().find_map(|object| analysis.member(object, reference.name));
    own.or_else(|| Some(as_written(analysis, reached.definitions().first()?.variable)))
}

/// The versions that a method has once the meant definition, and the others of its layer, are in place.
pub fn versions_of(analysis: &mut Analysis, meaning: Meaning) -> Option<Vec<Version>> {
    let (object, definition) = analysis.placed(meaning)?;
    let layout = analysis.layout(object)?;
    let member = Some(layout.member_of(definition)).filter(|member| member.kind == Kind::Method)?;
    let layer = layout.definitions[definition].layer;
    let last = *member.definitions.iter().rfind(|&&id| layout.definitions[id].layer <= layer)?;
    versions(&layout, last, &mut |definition, subject| analysis.stated_type(object, definition, subject)).ok()
}

pub fn places(analysis: &mut Analysis, offset: u32) -> Vec<Place> {
    let (index, scripts) = (analysis.index, &analysis.program.scripts);
    let mut imports = index.imports.iter().filter(|import| index.scopes[import.standing.scope].script == MAIN);
    if let Some(import) = imports.find(|import| touches(import.span, offset)) {
        let script = scripts[MAIN].imports.get(&import.name).and_then(|found| found.as_ref().ok());
        return script.map(|&script| Place::new(&scripts[script].source, Span::default())).into_iter().collect();
    }
    let Some(Pointed { meaning, reference, .. }) = pointed_at(analysis, offset) else { return Vec::new() };
    let placed = analysis.placed(meaning).and_then(|(object, id)| Some((analysis.layout(object)?, id)));
    let versions = versions_of(analysis, meaning).unwrap_or_default();
    match (meaning, reference, placed) {
        // From a definition, the way leads on to the one that it overrides, refines or shadows.
        (_, None, Some((layout, id))) => vec![layout.place(layout.definitions[id].met.unwrap_or(id))],
        (_, _, Some((layout, _))) if versions.len() > 1 => {
            versions.iter().map(|version| layout.place(version.definition)).collect()
        }
        (Meaning::Written { binding, .. }, ..) => {
            vec![analysis.place(index.bindings[binding].owner, index.bindings[binding].span)]
        }
        (_, _, Some((layout, id))) => vec![layout.place(id)],
        (Meaning::Unknown, Some(reference), _) if !has_known_owner(analysis, reference) => {
            let all = index.bindings.iter().filter(|it| it.name == reference.name && index.is_braces(it.owner));
            let all = all.filter(|it| !matches!(it.form, Bound::Removed | Bound::Given(_)));
            all.map(|binding| analysis.place(binding.owner, binding.span)).collect()
        }
        _ => Vec::new(),
    }
}

fn has_known_owner<'a>(analysis: &mut Analysis<'a>, reference: &Reference<'a>) -> bool {
    let context = analysis.context(reference.standing.scope);
    let ExprKind::Member(owner, _) = &reference.expr.kind else { return false };
    analysis.value(owner, context).is_some() || !Inference::new(analysis).infer(owner, context.scope).is_vague()
}
