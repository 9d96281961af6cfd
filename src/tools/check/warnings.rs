//! Definitions that are legal, and often a mistake.

use super::Checker;
use super::index::{Bound, ScopeKind, Start};
use super::program::MAIN;
use super::walk::is_union;
use crate::compile::survey::name_of;
use crate::lineage::{How, Kind, Layout, Type};
use crate::syntax::ast::ExprKind;
use crate::syntax::diagnostic::Diagnostic;

impl Checker<'_> {
    pub(super) fn warn(&mut self, mut warning: Diagnostic) {
        warning.is_warning = true;
        self.found.push(warning);
    }

    /// A child's `x := v`, where `x = v` would have set the inherited field.
    pub(super) fn warn_of_shadowing(&mut self, layout: &Layout) {
        let index = self.analysis.index;
        for (id, definition) in layout.definitions.iter().enumerate() {
            let (How::Shadow, Some(met)) = (definition.how, definition.met) else { continue };
            let own = layout.declaration(id);
            let is_plain = own.kind == Kind::Data && own.ty.is_none() && own.qualifier.is_none();
            if !is_plain || layout.member_of(met).kind != Kind::Data {
                continue;
            }
            let Some(binding) = self.analysis.binding_of(layout, id).map(|binding| &index.bindings[binding]) else {
                continue;
            };
            if index.scopes[binding.owner].script != MAIN || !self.shadowing.insert(binding.span) {
                continue;
            }
            // Braces that were written without this parent could not have assigned to its field.
            let parents = self.analysis.context(binding.owner).host.map_or(0, |home| home.layer);
            if definition.layer - layout.definitions[met].layer > parents {
                self.shadowing.remove(&binding.span);
                continue;
            }
            let (name, parent) = (binding.name, layout.code_of(met).label());
            let warning = Diagnostic::error("shadowed-field", format!("`{name} :=` makes a second `{name}`"))
                .at(layout.place(id))
                .marked("a new field")
                .related(layout.place(met), "the inherited one")
                .note(format!("the code of `{parent}` goes on using its own `{name}`, and never sees this value"))
                .help(format!(
                    "write `{name} = ...` to set the inherited field, or `{name} :: any = ...` to keep both"
                ));
            self.warn(*warning);
        }
    }

    /// `p :: T` in a constructor's loop, which runs T's constructors again on one object.
    pub(super) fn warn_of_reuse(&mut self) {
        let index = self.analysis.index;
        for (id, binding) in index.bindings.iter().enumerate() {
            let Bound::Typed { ty, start: Start::Automatic, .. } = binding.form else { continue };
            let scope = &index.scopes[binding.owner];
            // A name with another definition, or a `remove`, is being redefined on purpose.
            let is_only = || scope.names.get(binding.name).is_some_and(|all| all[..] == [id]);
            let is_member = matches!(scope.kind, ScopeKind::Braces { .. }) && scope.script == MAIN;
            if !is_member || !index.is_repeated(binding) || !is_only() || index.removed.contains(binding.name) {
                continue;
            }
            let context = self.analysis.context(binding.inner);
            let Some(Type::Object(lineage)) = self.analysis.type_of(ty, context).filter(|_| !is_union(ty)) else {
                continue;
            };
            if lineage.is_callable() {
                continue;
            }
            let name = binding.name;
            let fresh = match &ty.kind {
                ExprKind::Member(..) => format!("new {}", self.analysis.place(binding.owner, ty.span).text()),
                _ => name_of(ty).map_or("...".to_owned(), |ty| format!("new {ty}")),
            };
            let warning = Diagnostic::error("reused-object", format!("every pass of the loop gets the same `{name}`"))
                .at(self.analysis.place(binding.owner, binding.span))
                .note("outside a function `::` defines a member, and defining it again keeps the object")
                .help(format!("write `{name} := {fresh}` for a new object on each pass"));
            self.warn(*warning);
        }
    }
}
