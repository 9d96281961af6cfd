//! Definitions as they run: the redefinition rule, locals, and members added to one object.

use gc_arena::Gc;

use super::assign::type_from_outside;
use super::by_layer::{Stage, stage_of};
use super::define_member::{is_wanted, own_definition};
use super::members::Access;
use super::templates::existing_object;
use crate::compile::{Destination, Initial, Reg, TypeCode, TypeOperand};
use crate::lineage::{Builtin, DefId, How, Layout, MemberId, Symbol, Type, redefine, refine};
use crate::runtime::{Added, Object, Outcome, Stack, TypeValue, Value, fail};
use crate::vm::Vm;
use crate::vm::calls::methods::{bind, unless_deferred};
use crate::vm::interpret::type_operand;
use crate::vm::values::equality::is_same;
use crate::vm::values::text::describe;
use crate::vm::values::types::TypedPlace;

pub type TypeRef<'gc> = Gc<'gc, TypeValue<'gc>>;

/// What a destination holds from an earlier definition.
#[derive(Clone, Copy)]
pub struct Earlier<'gc> {
    pub value: Value<'gc>,
    /// `None` after `:=`.
    pub ty: Option<TypeRef<'gc>>,
    /// This very definition made it, so the two cannot disagree.
    pub is_own: bool,
}

fn last_typed(layout: &Layout, member: MemberId) -> Option<DefId> {
    layout.constraints(member, DefId::MAX).into_iter().rev().find(|&id| layout.declaration(id).ty.is_some())
}

/// Whether `Start` has built or specialized something, and so has applied the redefinition rule itself.
pub fn is_started(built: Option<Value>) -> bool {
    built.is_some_and(|built| !matches!(built, Value::Array(_)))
}

pub fn destination_name<'gc>(stack: &Stack<'gc>, destination: Destination) -> &'static str {
    match destination {
        Destination::Local { name, .. } | Destination::Added { name, .. } => name.as_str(),
        Destination::Member(declaration) => {
            let (object, definition) = own_definition(stack, declaration);
            object.shape.get().layout.declaration(definition).label()
        }
    }
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn earlier(&mut self, destination: Destination) -> Outcome<Option<Earlier<'gc>>> {
        let (value, ty) = match destination {
            Destination::Member(declaration) if is_wanted(&self.stack, declaration) => return Ok(None),
            Destination::Member(declaration) => {
                let (object, definition) = own_definition(&self.stack, declaration);
                return self.earlier_member(object, definition);
            }
            Destination::Local { old: None, .. } => return Ok(None),
            Destination::Local { old: Some((value, ty)), .. } => match self.stack.get(value) {
                Value::Variable(variable) => (variable.value.get(), type_operand(&self.stack, &self.heap, ty)),
                value => (value, type_operand(&self.stack, &self.heap, ty)),
            },
            Destination::Added { object, name } => return self.earlier_of(self.stack.get(object), name),
        };
        if !value.is_defined() {
            return Ok(None);
        }
        Ok(Some(Earlier { value, ty: Some(self.classes.type_of_written(&self.heap, ty)?), is_own: false }))
    }

    fn earlier_member(&mut self, object: Gc<'gc, Object<'gc>>, definition: DefId) -> Outcome<Option<Earlier<'gc>>> {
        let shape = object.shape.get();
        let layout = &*shape.layout;
        let value = layout.slot_of(definition).map_or(Value::Undefined, |slot| object.slots.get(slot));
        let how = layout.definitions[definition].how;
        // What a layer's field held before its turn is overwritten, as by any initializer.
        let is_early = !layout.is_plain
            && matches!(how, How::New | How::Shadow | How::Eclipse)
            && stage_of(object) != Stage::Whole
            && !matches!(shape.class.member_code(definition).ty, TypeCode::Recorded);
        if !value.is_defined() || how == How::Share || is_early {
            return Ok(None);
        }
        if how != How::Redefine && !matches!(shape.class.member_code(definition).ty, TypeCode::Recorded) {
            return Ok(Some(Earlier { value, ty: None, is_own: true }));
        }
        let typed = refine::history(layout, definition)
            .skip(usize::from(how == How::Redefine))
            .find(|&id| layout.declaration(id).ty.is_some());
        let ty = typed.map(|typed| unless_deferred(self.definition_type(object, typed, true))).transpose()?.flatten();
        Ok(Some(Earlier { value, ty: ty.map(|stated| stated.ty), is_own: false }))
    }

    fn earlier_of(&mut self, owner: Value<'gc>, name: Symbol) -> Outcome<Option<Earlier<'gc>>> {
        let Some(object) = existing_object(owner) else { return Ok(None) };
        let Some(reached) = self.reach_public(object, name, false)? else { return Ok(None) };
        let shape = object.shape.get();
        let (value, ty) = match reached.access {
            Access::Method(routine) => (bind(&self.heap, object, routine), None),
            Access::Slot { slot, member: Some(member) } => {
                let stated = last_typed(&shape.layout, member)
                    .map(|typed| self.definition_type(object, typed, false))
                    .transpose()?;
                (object.slots.get(slot), stated.map(|stated| stated.ty).or_else(|| type_from_outside(object, member)))
            }
            Access::Slot { slot, member: None } => {
                match object.added_slot(Added::TypeOfMember(name)).map(|slot| object.slots.get(slot)) {
                    Some(Value::Type(ty)) => (object.slots.get(slot), Some(ty)),
                    _ => (object.slots.get(slot), None),
                }
            }
        };
        Ok(value.is_defined().then_some(Earlier { value, ty, is_own: false }))
    }

    /// The redefinition rule, where nothing is specialized in place.
    pub(super) fn check_retype(&mut self, name: &str, earlier: Earlier<'gc>, new: TypeRef<'gc>) -> Outcome<()> {
        let declared = earlier.ty.map(|ty| ty.ty.clone()).filter(|ty| !matches!(ty, Type::Builtin(Builtin::Any)));
        let old = match (declared, self.classes.lineage_of(&self.heap, earlier.value)) {
            _ if earlier.is_own => return Ok(()),
            (Some(declared), _) => declared,
            // After `:=`, it is the value that has a type.
            (None, _)
                if earlier.value.is_hole()
                    || !matches!(new.ty, Type::Object(_)) && self.fit(earlier.value, new, false)?.is_ok() =>
            {
                return Ok(());
            }
            (None, Some(lineage)) => Type::Object(lineage),
            (None, None) => Type::Builtin(Builtin::named(earlier.value.type_name()).unwrap_or(Builtin::Any)),
        };
        Ok(redefine::retype(name, &old, &new.ty)?)
    }

    /// The building half of `x :: T`. It gives `Undefined` if there is nothing to build.
    pub(in crate::vm) fn start_definition(
        &mut self,
        to: Reg,
        type_register: Option<Reg>,
        destination: Destination,
    ) -> Outcome<()> {
        let member = if let Destination::Member(declaration) = destination {
            Some(own_definition(&self.stack, declaration))
        } else {
            None
        };
        let mut earlier = self.earlier(destination)?;
        let mut ty = type_register.map(|register| self.stack.get(register));
        if let Some((object, definition)) = member {
            match object.shape.get().layout.definitions[definition].how {
                How::Refine => (ty, earlier) = (self.refined_template(object, definition, ty)?, None),
                How::Merge if earlier.is_some_and(|earlier| !earlier.value.is_hole()) => ty = None,
                _ => {}
            }
        }
        let Some((written, template)) = ty.and_then(|ty| Some((ty, self.classes.template_of(&self.heap, ty)?))) else {
            self.stack.set(to, Value::Undefined);
            return Ok(());
        };
        let (name, lineage, new) =
            (destination_name(&self.stack, destination), &template.1.lineage, template.1.as_type(&self.heap));
        let earlier = earlier.or_else(|| {
            self.workspace.object_to_specialize(member?, lineage).map(|value| Earlier {
                value,
                ty: None,
                is_own: false,
            })
        });
        match earlier.map(|earlier| (earlier, self.classes.lineage_of(&self.heap, earlier.value))) {
            // It has been assigned something more special since, and `x :: T` keeps x's value.
            Some((earlier, Some(old))) if earlier.is_own && !old.is_prefix_of(lineage) && old.is(lineage) => {
                self.stack.set(to, earlier.value);
                return Ok(());
            }
            Some((earlier, Some(old))) => {
                redefine::specialize(name, &old, lineage)?;
                let is_same_function =
                    matches!(written, Value::Function(_)) && existing_object(earlier.value).is_none();
                if let Some(object) = if is_same_function { None } else { self.object_of(earlier.value)? } {
                    self.specialize(to, object, template)?;
                    // From now on, calling the old function calls what it has become.
                    if let Value::Function(closure) = earlier.value {
                        closure.object.set(&self.heap, Some(object));
                        closure.routine.set(None);
                    }
                    return Ok(());
                }
            }
            Some((earlier, None)) => self.check_retype(name, earlier, new)?,
            None => {}
        }
        if let Some((object, definition)) = member {
            // While it is being built, its own members can already name it as a type.
            let shape = object.shape.get();
            shape.class.linked().recorded_types.borrow_mut().entry(definition).or_insert(new);
            if let (Some(template), None) = (type_register, earlier) {
                self.site().started_member(to, template, (object, definition));
            }
        }
        if let (Value::Function(closure), None) = (written, existing_object(written)) {
            self.stack.set(to, Value::Function(closure.duplicate(&self.heap, closure.host)));
            return Ok(());
        }
        // A member of a class is part of its object, and is built with it.
        let is_in_class = member.is_some_and(|(object, _)| !object.shape.get().layout.is_plain);
        if let Some(class) = if is_in_class { None } else { self.deferred_class(written)? } {
            self.stack.set(to, class);
            return Ok(());
        }
        self.build_into(to, written, false)
    }

    pub(in crate::vm) fn define(
        &mut self,
        destination: Destination,
        initial: Initial,
        ty: Option<TypeOperand>,
    ) -> Outcome<()> {
        let written = ty.map(|ty| type_operand(&self.stack, &self.heap, ty));
        let ty = written.map(|written| self.classes.type_of_written(&self.heap, written)).transpose()?;
        let (earlier, name) = (self.earlier(destination)?, destination_name(&self.stack, destination));
        let built = if let Initial::Automatic(Some(register)) = initial {
            Some(self.stack.get(register)).filter(Value::is_defined)
        } else {
            None
        };
        if let Destination::Member(declaration) = destination {
            return self.define_member(declaration, initial, (ty, built), earlier);
        }
        if let (Some(earlier), Some(ty), false) = (earlier, ty, is_started(built)) {
            self.check_retype(name, earlier, ty)?;
        }
        let value = match (initial, ty, built.or(earlier.map(|earlier| earlier.value))) {
            (Initial::Untyped(register), ..) => self.stack.get(register),
            (Initial::Stated(register), Some(ty), _) => {
                self.fit_or_fail(self.stack.get(register), ty, &TypedPlace::Named(name, None))?
            }
            (_, Some(ty), Some(value)) if !value.is_hole() => self.fit(value, ty, true)?.unwrap_or(Value::Unset),
            (Initial::Automatic(_), Some(ty), _) => self.starting_value(ty)?,
            _ => Value::Unset,
        };
        match destination {
            Destination::Added { object, name } => return self.add_member(self.stack.get(object), name, value, ty),
            Destination::Local { to, .. } => self.stack.set(to, value),
            Destination::Member(_) => unreachable!("handled above"),
        }
        Ok(())
    }

    /// `owner.name := value`, with a type if it was written with `::`. It may call back.
    pub fn add_member(
        &mut self,
        owner: Value<'gc>,
        name: Symbol,
        value: Value<'gc>,
        ty: Option<TypeRef<'gc>>,
    ) -> Outcome<()> {
        let Some(object) = self.object_of(owner)? else {
            let help = if let Value::Map(_) = owner {
                format!("write `map[\"{name}\"] = value`")
            } else {
                "only objects and functions can gain members".to_owned()
            };
            return Err(fail("not-composite", format!("a member cannot be added to {}", describe(owner))).help(help));
        };
        self.optimizer.member_is_added(&self.heap, object, name);
        let shape = object.shape.get();
        match (self.reach_public(object, name, false)?.map(|reached| (reached, reached.access)), ty) {
            (Some((_, Access::Slot { slot, member: Some(member) })), Some(ty)) => {
                let typed = last_typed(&shape.layout, member);
                // An object that was specialized in place is still the member's value.
                if !value.is_hole() && !is_same(value, object.slots.get(slot)) {
                    self.set_member(owner, name, value)?;
                }
                let is_changeable = |&id: &DefId| !matches!(shape.class.member_code(id).ty, TypeCode::Builtin(_));
                if typed.is_none() {
                    self.optimizer.class_is_outgrown(&self.heap, shape.class);
                }
                if let Some(definition) =
                    Some(typed.unwrap_or(shape.layout.members[member].last())).filter(is_changeable)
                {
                    let slot = self.classes.add_slot(&self.heap, object, Added::TypeOf(definition))?;
                    object.slots.set(&self.heap, slot, Value::Type(ty));
                }
            }
            (Some((_, Access::Method(_))), Some(_)) if is_started(Some(value)) => {}
            (Some((reached, _)), None) => drop(self.assign_from_outside(reached, name.as_str(), value)?),
            _ => {
                let slot = self.classes.add_slot(&self.heap, object, Added::Member(name))?;
                object.slots.set(&self.heap, slot, value);
                if ty.is_some() || object.added_slot(Added::TypeOfMember(name)).is_some() {
                    let slot = self.classes.add_slot(&self.heap, object, Added::TypeOfMember(name))?;
                    object.slots.set(&self.heap, slot, ty.map_or(Value::Nothing, Value::Type));
                }
            }
        }
        Ok(())
    }
}
