//! Puts each name that one scope defines again to the redefinition rule.

use super::Checker;
use super::analysis::{Context, Host, Value};
use super::index::{BindingId, Bound, Start};
use crate::lineage::{Builtin, Type, redefine};

/// What an earlier definition left behind.
enum Earlier {
    Declared(Type),
    /// After `:=`, it is the value that has a type.
    Held(Type),
}

impl Checker<'_> {
    pub(super) fn check_redefinitions(&mut self) {
        let index = self.analysis.index;
        for pair in index.scopes.iter().flat_map(|scope| scope.names.values()).flat_map(|all| all.windows(2).zip(0..)) {
            let (&[earlier, later], position) = pair else { continue };
            let (first, second) = (&index.bindings[earlier], &index.bindings[later]);
            // A second `:=` only assigns, and says nothing of the type.
            let is_assignment = position > 0 && matches!(first.form, Bound::Value(_));
            if !is_assignment && index.precedes(first, second.standing.scope) {
                let host = |this: &mut Self| this.analysis.context(first.owner).host;
                self.check_redefinition(earlier, host, later, 0);
            }
        }
        for &(owner, later) in &index.additions {
            let binding = &index.bindings[later];
            if !matches!(binding.form, Bound::Typed { .. }) {
                continue;
            }
            let context = self.analysis.context(binding.standing.scope);
            let member = self.analysis.object_of(owner, context).and_then(|it| self.analysis.member(it, binding.name));
            if let Some((earlier, host)) = member.and_then(|member| self.analysis.in_force(member, None)) {
                self.check_redefinition(earlier, |_| host, later, 1);
            }
        }
    }

    /// `own_changes` is how many of the changes to the name are this very definition.
    fn check_redefinition(
        &mut self,
        earlier: BindingId,
        host: impl FnOnce(&mut Self) -> Option<Host>,
        later: BindingId,
        own_changes: usize,
    ) -> Option<()> {
        let index = self.analysis.index;
        let (first, second) = (&index.bindings[earlier], &index.bindings[later]);
        let Bound::Typed { start, .. } = second.form else { return None };
        if self.caught.excuses(second.standing) {
            return None;
        }
        let (host, own_host) = (host(self), self.analysis.context(second.inner).host);
        let new = self.declared_type(later, own_host)?;
        let old = match self.earlier(earlier, host, own_changes)? {
            Earlier::Declared(old) => old,
            Earlier::Held(old) => match (&old, &new) {
                (_, Type::Object(_)) if start == Start::Automatic => old,
                // Whether a number fits another type of number depends on its value.
                (Type::Builtin(_), Type::Builtin(_)) if !(new.accepts(&old) || is_number(&old) && is_number(&new)) => {
                    old
                }
                _ => return None,
            },
        };
        let refusal = redefine::retype(second.name, &old, &new).err()?;
        let refusal = refusal.related(self.analysis.place(first.owner, first.span), "the earlier definition");
        self.found.push(*refusal.at(self.analysis.place(second.owner, second.span)));
        Some(())
    }

    fn declared_type(&mut self, id: BindingId, host: Option<Host>) -> Option<Type> {
        let binding = &self.analysis.index.bindings[id];
        match binding.form {
            Bound::Typed { start: Start::Array, .. } => Some(Type::Builtin(Builtin::Array)),
            Bound::Typed { ty, has_check: false, .. } => {
                self.analysis.type_of(ty, Context { scope: binding.inner, host })
            }
            _ => None,
        }
    }

    fn earlier(&mut self, id: BindingId, host: Option<Host>, own_changes: usize) -> Option<Earlier> {
        let index = self.analysis.index;
        let binding = &index.bindings[id];
        let is_fixed = !self.analysis.may_change(binding.name, own_changes);
        match binding.form {
            Bound::Value(_) if is_fixed => match self.analysis.binding_value(id, host)? {
                Value::Object(object) => {
                    Some(Earlier::Held(Type::Object(self.analysis.objects[object].lineage.clone())))
                }
                Value::Primitive(builtin) => Some(Earlier::Held(Type::Builtin(builtin))),
                Value::Type(_) => None,
            },
            Bound::Typed { start, .. } => {
                let old = self.declared_type(id, host)?;
                let holds_no_object = match old {
                    Type::Builtin(Builtin::Any | Builtin::Function) => return None,
                    Type::Builtin(_) => true,
                    _ => false,
                };
                // An assignment keeps the type, but may bring an object of a longer lineage.
                let is_kept = holds_no_object && !index.removed.contains(binding.name);
                (is_kept || is_fixed && (start != Start::Value || holds_no_object)).then_some(Earlier::Declared(old))
            }
            _ => None,
        }
    }
}

fn is_number(ty: &Type) -> bool {
    Type::Builtin(Builtin::Number).accepts(ty)
}
