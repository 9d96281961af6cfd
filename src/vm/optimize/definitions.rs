//! The forms that define a member or make a type.

use gc_arena::Gc;

use super::Site;
use super::assumptions::Assumption;
use crate::compile::{Pc, Reg};
use crate::lineage::{Builtin, DefId, How};
use crate::narrow::narrow;
use crate::runtime::{Class, Object, Quick, Shape, TypeGuard, TypeValue, Value};
use crate::vm::objects::define_member::{Beginning, beginning_of};

/// Where a definition's value came from, if that will be so on every run.
pub enum Defined<'gc> {
    /// From a register, having passed this test.
    Stated(Reg, Option<TypeGuard<'gc>>),
    /// From a call, which adds no member if it gives `nothing`.
    UnlessNothing(Reg),
    /// It is an object of this shape, which was built into the register.
    Built(Reg, &'gc Shape<'gc>),
    /// It is what a member of the type starts as.
    Starting(Value<'gc>),
    /// The member had one, and keeps it.
    Kept,
}

/// A definition in the object that is being built.
type Placed<'gc> = (Gc<'gc, Object<'gc>>, DefId);

impl<'gc> Site<'_, 'gc> {
    pub(super) fn form_of_beginning(&mut self, declaration: u32, skip: Pc) -> Option<Quick<'gc>> {
        let scope = self.routine.plan.scope?;
        let definition = scope.layout().definition_at(scope.layer, declaration as usize);
        let beginning = beginning_of(scope.class, definition, narrow(self.position - self.routine.plan.glue.len()));
        let assumption = Assumption::KeepsLineage(scope.class);
        let form = match beginning {
            _ if scope.layout().declaration(definition).is_static => return None,
            Beginning::Runs if !assumption.holds() && scope.class.owner.get().is_none() => {
                return Some(Quick::HostHas { shape: scope.class.linked().shape });
            }
            _ if !assumption.holds() => return None,
            Beginning::Runs => Quick::Nop,
            Beginning::IsSkipped => Quick::Jump { offset: self.offset_to(skip)? },
            Beginning::IsLazy(slot) => Quick::BeginLazy { slot: slot.try_into().ok()?, offset: self.offset_to(skip)? },
        };
        self.optimizer.dependents.add(assumption, self.routine, self.position);
        Some(form)
    }

    /// The definition is of a `static` that has its value.
    pub fn skipped_static(&mut self, class: &'gc Class<'gc>, skip: Pc) {
        self.rewrite(&[Some(Assumption::KeepsLineage(class))], |site| {
            Some(Quick::Jump { offset: site.offset_to(skip)? })
        });
    }

    /// The slot of a definition that no rule interferes with. A file's own is worth a form only in a loop.
    fn plain_slot(&self, (object, definition): Placed<'gc>) -> Option<u32> {
        let Shape { layout, class, .. } = object.shape.get();
        let (placed, slot) = (&layout.definitions[definition], layout.slot_of(definition)?);
        let is_plain = std::ptr::eq(self.routine.plan.scope?.class, *class)
            && matches!(placed.how, How::New | How::Shadow | How::Replace)
            && !layout.declaration(definition).is_static
            && (class.owner.get().is_none() || object.slots.get(slot).is_defined());
        is_plain.then_some(slot.try_into().ok()?)
    }

    /// It is told before the member is stored.
    pub fn defined_member(&mut self, placed: Placed<'gc>, defined: Defined<'gc>) {
        let (Some(slot), shape) = (self.plain_slot(placed), placed.0.shape.get()) else { return };
        // Even a running constructor's object can be specialized, so once any has been, the shape is guarded.
        if let (true, Defined::Stated(value, type_guard)) = (shape.class.is_outgrown.get(), &defined) {
            return self.rewrite(&[], |site| {
                let type_guard =
                    type_guard.clone().unwrap_or_else(|| TypeGuard::new(&site.heap.builtin_type(Builtin::Any)));
                let type_guard = site.keep_type_guard(TypeGuard { shape: Some(shape), ..type_guard });
                Some(Quick::DefineChecked { value: (*value).into(), slot, type_guard })
            });
        }
        self.rewrite(&[Some(Assumption::KeepsLineage(shape.class))], |site| {
            Some(match defined {
                Defined::Stated(value, None) => Quick::DefineSelf { value: value.into(), slot },
                Defined::UnlessNothing(value) => Quick::DefineUnlessNothing { value: value.into(), slot },
                _ if site.has_missed() => return None,
                Defined::Stated(value, Some(type_guard)) => {
                    Quick::DefineChecked { value: value.into(), slot, type_guard: site.keep_type_guard(type_guard) }
                }
                Defined::Built(value, shape) => Quick::DefineBuilt { value: value.into(), slot, shape },
                Defined::Starting(Value::Array(_)) => Quick::DefineEmpty { is_map: false, slot },
                Defined::Starting(Value::Map(_)) => Quick::DefineEmpty { is_map: true, slot },
                Defined::Starting(value) => Quick::DefineConstant { slot, value: site.keep_value(value) },
                Defined::Kept => Quick::KeepDefined { slot },
            })
        });
    }

    /// `x :: T` is about to build a T for a member that has no value.
    pub fn started_member(&mut self, to: Reg, template: Reg, placed: Placed<'gc>) {
        let shape = placed.0.shape.get();
        let slot = self.plain_slot(placed).filter(|_| shape.layout.member_of(placed.1).definitions.len() == 1);
        self.rewrite(&[Some(Assumption::KeepsLineage(shape.class))], |site| {
            Some(Quick::BuildMember { to: to.into(), template: template.into(), top: site.top(), slot: slot? })
        });
    }

    /// The registers are the result's and the operands', and the types the operands' and the union.
    pub fn made_union(&mut self, registers: [Reg; 3], types: [Gc<'gc, TypeValue<'gc>>; 3]) {
        let [to, left, right] = registers.map(Into::into);
        self.rewrite(&[], |site| {
            types[2].may_be_pinned().then(|| {
                types.into_iter().for_each(|ty| _ = site.heap.pin(Value::Type(ty)));
                Quick::Union { to, left, right, known: site.heap.keep(types) }
            })
        });
    }
}
