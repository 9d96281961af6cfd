//! A constructor's definition of one of its members, as the join rules have placed it.

use gc_arena::Gc;

use super::assign::refusal_of_value;
use super::define::{Earlier, TypeRef, is_started};
use crate::compile::{Initial, Pc, TypeCode, WANTED};
use crate::lineage::{Builtin, DefId, How, Kind, refine};
use crate::narrow::narrow;
use crate::runtime::{Callable, Captures, Class, Heap, Object, Outcome, Shape, Stack, Value, fail};
use crate::vm::Vm;
use crate::vm::calls::frames::leave;
use crate::vm::calls::methods::unless_deferred;
use crate::vm::interpret::running_op;
use crate::vm::names::lookup::own_level;
use crate::vm::optimize::Defined;
use crate::vm::values::text::describe;
use crate::vm::values::types::Misfit;

/// The type that was evaluated where the definition stands, and what was built from it.
type Given<'gc> = (Option<TypeRef<'gc>>, Option<Value<'gc>>);

pub fn own_definition<'gc>(stack: &Stack<'gc>, declaration: u32) -> (Gc<'gc, Object<'gc>>, DefId) {
    let level = own_level(stack).expect("a constructor has an object");
    (level.object, level.scope.layout().definition_at(level.scope.layer, declaration as usize))
}

/// Whether the running constructor was entered only to compute this declaration.
pub fn is_wanted<'gc>(stack: &Stack<'gc>, declaration: u32) -> bool {
    matches!(stack.get(WANTED), Value::Int(wanted) if wanted == i64::from(declaration))
}

pub enum Beginning {
    Runs,
    /// An overlay has replaced it.
    IsSkipped,
    /// It runs unless this slot shows that it was needed ahead of its turn.
    IsLazy(usize),
}

/// What a definition does in the objects of a class, where it begins at `position` in its constructor.
pub fn beginning_of(class: &Class, definition: DefId, position: Pc) -> Beginning {
    let layout = &*class.linked().layout;
    let placed = &layout.definitions[definition];
    let source = layout.member_of(definition).source;
    if definition < source && layout.declaration(definition).kind != Kind::Method || placed.how == How::Unneeded {
        return Beginning::IsSkipped;
    }
    let is_entry = class.member_code(definition).entry == Some(position + 1);
    let is_source = definition == source || placed.original_slot.is_some();
    let slot = layout.slot_of(definition).filter(|_| is_entry && is_source && layout.lazy_layers[placed.layer]);
    slot.map_or(Beginning::Runs, Beginning::IsLazy)
}

/// Gives whether the definition is to be skipped.
pub fn begin_definition<'gc>(
    stack: &Stack<'gc>,
    heap: &Heap<'gc>,
    object: Gc<'gc, Object<'gc>>,
    definition: DefId,
) -> bool {
    let Shape { class, layout, .. } = object.shape.get();
    let slot = match beginning_of(class, definition, narrow(running_op(stack))) {
        Beginning::Runs => return false,
        Beginning::IsSkipped => return true,
        Beginning::IsLazy(slot) => slot,
    };
    match object.slots.get(slot) {
        Value::Undefined => object.slots.set(heap, slot, Value::Computing),
        Value::Removed if layout.declaration(definition).follows_remove => {}
        _ => return true,
    }
    false
}

impl<'gc> Vm<'gc> {
    /// What `refine x :: T` builds from: nothing if the type is the same, or if x's own form builds nothing.
    pub(super) fn refined_template(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
        written: Option<Value<'gc>>,
    ) -> Outcome<Option<Value<'gc>>> {
        let (class, layout) = (object.shape.get().class, &*object.shape.get().layout);
        let member = layout.member_of(definition);
        if member.kind == Kind::Event
            || layout.declaration(member.source).starts_unset
            || !self.is_narrowed(object, definition)?
        {
            return Ok(None);
        }
        let (None, TypeCode::Computed(proto), false) =
            (written, &class.member_code(definition).ty, layout.declaration(definition).is_optional)
        else {
            return Ok(written);
        };
        if unless_deferred(self.definition_type(object, definition, true))?.is_none() {
            return Ok(None);
        }
        let routine = self.routines.part(&self.heap, proto, Some(class.scope_of(definition)), Captures::InLayer);
        self.once(|vm| vm.callbacks.result_of(Callable::method(routine, Value::Object(object)), &[])).map(Some)
    }

    fn is_narrowed(&mut self, object: Gc<'gc, Object<'gc>>, definition: DefId) -> Outcome<bool> {
        let layout = &*object.shape.get().layout;
        if layout.declaration(definition).ty.is_none() {
            return Ok(false);
        }
        self.check_deferred_type(object, definition)?;
        let old = unless_deferred(refine::inherited_type(layout, definition, &mut |id, subject| {
            self.stated_type(object, id, subject, true)
        }))?;
        let new = unless_deferred(self.definition_type(object, definition, true))?;
        Ok(old.zip(new).is_none_or(|(old, new)| !old.is_same_as(&new.ty.ty)))
    }

    pub(super) fn define_member(
        &mut self,
        index: u32,
        initial: Initial,
        given: Given<'gc>,
        earlier: Option<Earlier<'gc>>,
    ) -> Outcome<()> {
        let (object, definition) = own_definition(&self.stack, index);
        let shape = object.shape.get();
        let (layout, code) = (&*shape.layout, shape.class.member_code(definition));
        let (declaration, member, how) =
            (layout.declaration(definition), layout.member_of(definition), layout.definitions[definition].how);
        let is_recorded = matches!(code.ty, TypeCode::Recorded);
        let slot = layout.slot_of(definition).expect("what is defined as it runs has a slot");
        let (mut ty, built) = given;
        let (value, defined) = match (declaration.kind, initial, built) {
            (Kind::Unnamed, Initial::UnlessNothing(register), _) => {
                let value =
                    Some(self.stack.get(register)).filter(|value| !value.is_nothing()).unwrap_or(Value::Undefined);
                (value, Some(Defined::UnlessNothing(register)))
            }
            (Kind::Use, Initial::Untyped(register), _) => {
                let Value::Object(used) = self.stack.get(register) else {
                    let message =
                        format!("`use` needs a script or an object, not {}", describe(self.stack.get(register)));
                    return Err(fail("not-composite", message).help("write `use name`, or `use script(\"path.yalo\")`"));
                };
                self.optimizer.object_is_used(&self.heap, object, used, object.slots.get(slot).is_defined());
                (Value::Object(used), None)
            }
            (Kind::Event, ..) if how == How::Merge && earlier.is_some() => return Ok(()),
            _ if member.kind == Kind::Event && how == How::Refine => return self.narrow_event(object, definition),
            (Kind::Unnamed | Kind::Event, Initial::Untyped(register), _) => {
                (self.stack.get(register), Some(Defined::Stated(register, None)))
            }

            (Kind::Method, _, Some(function)) => (function, None),
            (_, Initial::Untyped(register) | Initial::Stated(register), _) => {
                let value = self.stack.get(register);
                match (initial, earlier) {
                    (Initial::Stated(_), Some(earlier)) => self.check_member_retype(object, definition, earlier, ty)?,
                    (Initial::Untyped(_), None) if is_recorded => ty = Some(self.heap.builtin_type(Builtin::Any)),
                    _ => {}
                }
                let fitted = self
                    .fit_member(object, (definition, ty), value)?
                    .map_err(|refusal| refusal_of_value(object, value, refusal))?;
                (
                    fitted.value,
                    fitted.quick.filter(|_| !is_recorded).map(|type_guard| Defined::Stated(register, type_guard)),
                )
            }
            _ => {
                let value = self.automatic_value(object, definition, initial == Initial::Unset, given, earlier)?;
                let is_fixed =
                    declaration.is_optional || declaration.starts_unset || matches!(code.ty, TypeCode::Builtin(_));
                let defined = match (initial, value) {
                    _ if is_recorded || code.check.is_some() => None,
                    (Initial::Automatic(Some(register)), Value::Object(built)) => {
                        let known = shape.class.linked().recorded_types.borrow().get(&definition).copied();
                        known
                            .zip(ty)
                            .filter(|&(known, ty)| Gc::ptr_eq(known, ty))
                            .map(|_| Defined::Built(register, built.shape.get()))
                    }
                    (Initial::Automatic(None), _) if earlier.is_some() => Some(Defined::Kept),
                    _ => (is_fixed && earlier.is_none() && built.is_none()).then_some(Defined::Starting(value)),
                };
                (value, defined)
            }
        };
        if let Some(ty) = ty.filter(|_| !matches!(code.ty, TypeCode::Builtin(_))) {
            self.classes.record_type(&self.heap, object, definition, ty)?;
        }
        defined.into_iter().for_each(|defined| self.site().defined_member((object, definition), defined));
        if is_wanted(&self.stack, index) {
            leave(&mut self.stack, value);
            return Ok(());
        }
        object.slots.set(&self.heap, slot, value);
        self.classes.mark_removed(&self.heap, object, layout.definitions[definition].member, false);
        Ok(())
    }

    fn check_member_retype(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
        earlier: Earlier<'gc>,
        ty: Option<TypeRef<'gc>>,
    ) -> Outcome<()> {
        if earlier.is_own {
            return Ok(());
        }
        let ty = match ty {
            Some(ty) => Some(ty),
            None => unless_deferred(self.definition_type(object, definition, true))?.map(|stated| stated.ty),
        };
        ty.map_or(Ok(()), |ty| {
            self.check_retype(object.shape.get().layout.declaration(definition).label(), earlier, ty)
        })
    }

    /// The value that a definition which states none leaves in its member.
    fn automatic_value(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
        is_unset: bool,
        (ty, built): Given<'gc>,
        earlier: Option<Earlier<'gc>>,
    ) -> Outcome<Value<'gc>> {
        let layout = &*object.shape.get().layout;
        let (declaration, how) = (layout.declaration(definition), layout.definitions[definition].how);
        if let Some(earlier) = earlier.filter(|_| !is_started(built)) {
            self.check_member_retype(object, definition, earlier, ty)?;
        }
        let is_narrowed = how == How::Refine && self.is_narrowed(object, definition)?;
        let is_unset =
            is_unset || how == How::Refine && layout.declaration(layout.member_of(definition).source).starts_unset;
        let kept = earlier
            .map(|earlier| earlier.value)
            .filter(|value| !is_narrowed && (!value.is_hole() || how == How::Refine));
        let value = match (built.or(kept), ty) {
            (Some(value), _) => value,
            _ if is_unset || declaration.ty.is_none() => Value::Unset,
            (None, Some(ty)) => self.starting_value(ty)?,
            _ if declaration.is_optional => Value::Nothing,
            _ => match unless_deferred(self.definition_type(object, definition, true))? {
                Some(stated) => self.starting_value(stated.ty)?,
                None => {
                    let starts_as = object.shape.get().class.member_code(definition).starts_as;
                    let ty = starts_as
                        .filter(|_| declaration.check.is_none())
                        .map(|builtin| self.heap.builtin_type(builtin));
                    return ty.map_or(Ok(Value::Unset), |ty| self.starting_value(ty));
                }
            },
        };
        if value.is_hole() || value.is_nothing() && declaration.is_optional && how != How::Replace {
            return Ok(value);
        }
        match self.fit_member(object, (definition, ty), value)? {
            Ok(fitted) => Ok(fitted.value),
            Err((Misfit::Check(_), ..))
                if kept.is_none() || is_starting_value(value) && !refine::has_stated_value(layout, definition) =>
            {
                Ok(Value::Unset)
            }
            Err(refusal) => Err(refusal_of_value(object, value, refusal)),
        }
    }
}

fn is_starting_value(value: Value) -> bool {
    match value {
        Value::Str(text) => text.len() == 0,
        Value::Array(array) => array.len() == 0,
        Value::Map(map) => map.len() == 0,
        Value::True => false,
        _ => value.as_number().is_none_or(|number| number == 0.0),
    }
}
