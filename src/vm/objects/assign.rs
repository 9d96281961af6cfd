//! Assigning to a member: who may, and which values fit.

use gc_arena::Gc;

use super::classes::Classes;
use super::invariants::must_keep_invariants;
use super::members::{Access, Reached, empty_slot};
use super::templates::existing_object;
use crate::compile::{Op, Reg, TypeCode};
use crate::lineage::choices::Construction;
use crate::lineage::{Builtin, DefId, How, Kind, MemberId, Symbol, Type};
use crate::runtime::{
    Added, Callable, Captures, Dependence, Frame, Heap, Instruction, Object, Outcome, Stop, TypeGuard, TypeValue,
    Value, fail,
};
use crate::syntax::ast::Qualifier;
use crate::vm::Vm;
use crate::vm::values::types::{Misfit, Stated, TypedPlace, misfit_error};

/// The code that an assignment is written in, as the object sees it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assigner {
    Outsider,
    Method,
    Init,
    /// That of the layer at this position.
    Constructor(usize),
}

/// A value as a member would hold it, and what a quick instruction would have to test.
pub struct Fitted<'gc> {
    pub value: Value<'gc>,
    /// `None` if only the full instruction will do; otherwise the type guard, if one is needed.
    pub quick: Option<Option<TypeGuard<'gc>>>,
}

/// Why a value does not fit, with the type and the definition that refused it.
pub type Refused = (Misfit, Type, DefId);
/// The slot and type guard with which a quick instruction could make the same store.
pub type Store<'gc> = (usize, Option<TypeGuard<'gc>>);
type QuickStore<'gc> = Option<Store<'gc>>;

#[cold]
pub fn refusal_of_value<'gc>(
    object: Gc<'gc, Object<'gc>>,
    value: Value<'gc>,
    (misfit, ty, definition): Refused,
) -> Stop {
    let layout = &object.shape.get().layout;
    misfit_error(
        misfit,
        value,
        &ty,
        &TypedPlace::Named(layout.declaration(definition).label(), Some(layout.place(definition))),
    )
}

/// The type that `owner.name :: T` has given to a member whose lineage states none.
pub(super) fn type_from_outside<'gc>(
    object: Gc<'gc, Object<'gc>>,
    member: MemberId,
) -> Option<Gc<'gc, TypeValue<'gc>>> {
    let shape = object.shape.get();
    let untyped =
        shape.layout.members[member].definitions.iter().filter(|&&id| shape.layout.declaration(id).ty.is_none());
    match object.slots.get(untyped.rev().find_map(|&id| shape.added_slot(Added::TypeOf(id)))?) {
        Value::Type(ty) => Some(ty),
        _ => None,
    }
}

impl<'gc> Classes<'gc> {
    /// Notes the type that a definition was given as it ran: in the class, unless it has another there.
    pub(super) fn record_type(
        &mut self,
        heap: &Heap<'gc>,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
        ty: Gc<'gc, TypeValue<'gc>>,
    ) -> Outcome<()> {
        let shape = object.shape.get();
        let known = *shape.class.linked().recorded_types.borrow_mut().entry(definition).or_insert_with(|| {
            // Where the checks belong to one object, the class remembers the type without them.
            let lasting = if ty.may_be_pinned() { ty } else { TypeValue::new(heap, ty.ty.clone(), Vec::new()) };
            heap.pin(Value::Type(lasting));
            lasting
        });
        let is_known = Gc::ptr_eq(known, ty) || !ty.has_checks() && known.ty.is_same_as(&ty.ty);
        if !is_known || shape.added_slot(Added::TypeOf(definition)).is_some() {
            let slot = self.add_slot(heap, object, Added::TypeOf(definition))?;
            object.slots.set(heap, slot, Value::Type(ty));
        }
        Ok(())
    }
}

impl<'gc> Vm<'gc> {
    /// The type that a definition of data has in this object. It may call back.
    pub(in crate::vm) fn definition_type(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
        is_lenient: bool,
    ) -> Outcome<Stated<'gc>> {
        let shape = object.shape.get();
        if let Some(Value::Type(ty)) = shape.added_slot(Added::TypeOf(definition)).map(|slot| object.slots.get(slot)) {
            return Ok(Stated::of_one_object(ty));
        }
        if let Some(&ty) = shape.class.linked().recorded_types.borrow().get(&definition) {
            return Ok(Stated::fixed(ty));
        }
        match &shape.class.member_code(definition).ty {
            TypeCode::Builtin(builtin) => Ok(Stated::fixed(self.heap.builtin_type(*builtin))),
            TypeCode::Computed(proto) => {
                let routine =
                    self.routines.part(&self.heap, proto, Some(shape.class.scope_of(definition)), Captures::InLayer);
                self.computed_type(routine, (Value::Nothing, Value::Object(object)), is_lenient)
            }
            TypeCode::Recorded if is_lenient => Err(Stop::Deferred),
            TypeCode::Recorded | TypeCode::Unstated => Ok(Stated::of_one_object(self.heap.builtin_type(Builtin::Any))),
        }
    }

    /// Tries `value` against every type and check of the member, up to the definition `last`.
    ///
    /// `own` is the type that `last` is being given, if it is not on record yet.
    pub(super) fn fit_member(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        (last, own): (DefId, Option<Gc<'gc, TypeValue<'gc>>>),
        mut value: Value<'gc>,
    ) -> Outcome<Result<Fitted<'gc>, Refused>> {
        let shape = object.shape.get();
        let (layout, class) = (&*shape.layout, shape.class);
        let constraints = layout.constraints(layout.definitions[last].member, last);
        let mut quick: Option<Option<TypeGuard>> = Some(None);
        let mut narrowest: Option<Gc<TypeValue>> = None;
        for &definition in constraints.iter().rev().filter(|&&definition| layout.declaration(definition).ty.is_some()) {
            let code = &class.member_code(definition).ty;
            // `nothing` fits a `T?` whether or not T is defined yet.
            let is_lenient = value.is_nothing() && layout.declaration(definition).is_optional;
            let stated = match own.filter(|_| definition == last) {
                Some(ty) => Stated::of_one_object(ty),
                None => match self.definition_type(object, definition, is_lenient) {
                    Err(Stop::Deferred) => {
                        quick = None;
                        continue;
                    }
                    other => other?,
                },
            };
            self.check_deferred_type(object, definition)?;
            value = match self.fit(value, stated.ty, true)? {
                Ok(fitted) => fitted,
                Err(Misfit::Type)
                    if self.host.model.forgives_misfit(value.is_nothing())
                        && !layout.code_of(definition).place.source.is_library() =>
                {
                    value
                }
                Err(misfit) => return Ok(Err((misfit, stated.ty.ty.clone(), definition))),
            };
            let is_static = matches!(code, TypeCode::Builtin(_));
            quick = match narrowest {
                None => quick.and(
                    stated
                        .type_guard()
                        .map(|type_guard| Some(TypeGuard { shape: (!is_static).then_some(shape), ..type_guard })),
                ),
                Some(narrowest) => quick
                    .filter(|_| stated.dependence == Dependence::Files && stated.ty.ty.accepts(&narrowest.ty))
                    .map(|type_guard| {
                        type_guard.map(|type_guard| match narrowest.ty.accepts(&stated.ty.ty) {
                            true => type_guard,
                            false => TypeGuard { test: type_guard.test.among_others(), ..type_guard },
                        })
                    }),
            };
            narrowest.get_or_insert(stated.ty);
        }
        for &definition in &constraints {
            let Some(check) = &class.member_code(definition).check else { continue };
            let routine = self.routines.part(&self.heap, check, Some(class.scope_of(definition)), Captures::InLayer);
            self.optimizer.met_check(&self.heap, routine, true);
            if let Some(type_guard) = &mut quick {
                let type_guard =
                    type_guard.get_or_insert_with(|| TypeGuard::new(&self.heap.builtin_type(Builtin::Any)));
                type_guard.shape = Some(shape);
                type_guard.checks.push(routine);
            }
            let callable = Callable::method(routine, Value::Object(object));
            if !value.is_nothing() && !self.callbacks.result_of(callable, &[value])?.is_truthy() {
                let place =
                    layout.code_of(definition).place_of(layout.declaration(definition).check.unwrap_or_default());
                return Ok(Err((Misfit::Check(place), Type::ANY, definition)));
            }
        }
        Ok(Ok(Fitted { value, quick }))
    }

    /// Assigns to a member, as the code of `assigner`.
    pub(in crate::vm) fn assign(
        &mut self,
        reached: Reached<'gc>,
        name: &str,
        value: Value<'gc>,
        assigner: Assigner,
    ) -> Outcome<QuickStore<'gc>> {
        let object = reached.object;
        let layout = &*object.shape.get().layout;
        let id = match reached.access {
            Access::Method(routine) => {
                layout.definitions[routine.plan.definition.expect("a method has a definition")].member
            }
            Access::Slot { member: Some(member), .. } => member,
            Access::Slot { slot, member: None } => {
                let name = Symbol::new(name);
                let ty = object.added_slot(Added::TypeOfMember(name)).map(|slot| object.slots.get(slot));
                let value = match ty {
                    Some(ty @ Value::Type(_)) => self.fit_variable(value, ty, name)?,
                    _ => value,
                };
                object.slots.set(&self.heap, slot, value);
                return Ok((ty.is_none() && slot < object.shape.get().slot_count()).then_some((slot, None)));
            }
        };
        let member = &layout.members[id];
        let source = &layout.definitions[member.source];
        let last = match assigner {
            // A replaced layer cannot assign over the new value.
            Assigner::Constructor(layer) if source.layer > layer && source.how == How::Replace => return Ok(None),
            // What a later layer refines or merges takes effect only when that layer runs.
            Assigner::Constructor(layer) => member
                .definitions
                .iter()
                .rev()
                .copied()
                .find(|&definition| layout.definitions[definition].layer <= layer),
            _ => None,
        };
        check_assignable(object, id, assigner)?;
        let slot = member.slot.expect("data has a slot");
        if !object.slots.get(slot).is_defined() && layout.model.construction == Construction::FieldsFirst {
            return Err(empty_slot(&self.stack, object, Some(id), object.slots.get(slot), name));
        }
        let added_type = type_from_outside(object, id);
        let value = added_type.map_or(Ok(value), |ty| self.fit_variable(value, Value::Type(ty), Symbol::new(name)))?;
        let fitted = self
            .fit_member(object, (last.unwrap_or(member.last()), None), value)?
            .map_err(|refusal| refusal_of_value(object, value, refusal))?;
        object.slots.set(&self.heap, slot, fitted.value);
        Ok(fitted.quick.filter(|_| added_type.is_none()).map(|type_guard| (slot, type_guard)))
    }

    /// `owner.name = value`, with the object's invariants checked after it. It may call back.
    pub fn set_member(&mut self, owner: Value<'gc>, name: Symbol, value: Value<'gc>) -> Outcome<()> {
        self.set_public(owner, name, value).map(drop)
    }

    fn set_public(
        &mut self,
        owner: Value<'gc>,
        name: Symbol,
        value: Value<'gc>,
    ) -> Outcome<Option<(Reached<'gc>, Store<'gc>)>> {
        let reached =
            existing_object(owner).map(|object| self.reach_public(object, name, false)).transpose()?.flatten();
        if reached.is_none()
            && existing_object(owner).is_some_and(|it| it.shape.get().layout.makes_fields_by_assigning())
        {
            return self.add_member(owner, name, value, None).map(|()| None);
        }
        let reached = reached.ok_or_else(|| self.no_such_member(owner, name))?;
        Ok(self.assign_from_outside(reached, name.as_str(), value)?.map(|store| (reached, store)))
    }

    pub(super) fn assign_from_outside(
        &mut self,
        reached: Reached<'gc>,
        name: &str,
        value: Value<'gc>,
    ) -> Outcome<QuickStore<'gc>> {
        let object = reached.object;
        let is_watched = object.shape.get().layout.pends;
        if is_watched {
            self.fibers.tasks.lines.touch(Value::Object(object));
        }
        let (Access::Slot { slot, .. }, true) = (reached.access, must_keep_invariants(&self.stack, object)) else {
            return Ok(self.assign(reached, name, value, Assigner::Outsider)?.filter(|_| !is_watched));
        };
        let excused = self.excused_invariants(object, None)?;
        let mut store = None;
        let old = self.once(|vm| {
            let old = object.slots.get(slot);
            store = vm.assign(reached, name, value, Assigner::Outsider)?;
            Ok(old)
        })?;
        // The instruction has started again by the time that it ends, and the store is known only now.
        store.filter(|_| !is_watched).into_iter().for_each(|store| self.stored_from_outside(reached, store));
        let outcome = self.check_invariants(object, excused, format_args!("assigning to `{name}`"));
        if matches!(outcome, Err(Stop::Error(_) | Stop::Throw)) {
            object.slots.set(&self.heap, slot, old);
        }
        outcome.map(|()| None)
    }

    pub(in crate::vm) fn set_member_from(&mut self, register: Reg, name: Symbol, value: Reg) -> Outcome<()> {
        let owner = self.stack.get(register);
        let stored = self.set_public(owner, name, self.stack.get(value))?;
        stored.into_iter().for_each(|(reached, store)| self.stored_from_outside(reached, store));
        Ok(())
    }

    /// Tells the optimizer, if the running instruction is the `object.name = value` that made the store.
    fn stored_from_outside(&mut self, reached: Reached<'gc>, store: Store<'gc>) {
        let Some(Instruction::Op(_, Op::SetMember { object: register, name, value })) =
            self.stack.frames.last().map(Frame::instruction)
        else {
            return;
        };
        let (Value::Object(object), stored) = (self.stack.get(register), self.stack.get(value)) else { return };
        if reached.is_first_choice {
            self.site().set_member((register, object), name, (value, stored), store);
        } else if reached.is_first_static {
            self.site().set_static((register, object.shape.get()), value, reached.object, store);
        }
    }
}

fn check_assignable(object: Gc<Object>, member: MemberId, assigner: Assigner) -> Outcome<()> {
    let layout = &object.shape.get().layout;
    let member = &layout.members[member];
    let (what, help) = match (member.kind, member.qualifier, assigner) {
        (Kind::Method, ..) => ("a method", "override it in a new layer, or define it with `:=` to make it a variable"),
        (Kind::Let, ..) => ("a `let`", "customize the object, as in `object(name = value)`, or define it with `:=`"),
        (Kind::Event, ..) => ("an event", "call its `on`, `off` or `emit`"),
        (_, Qualifier::Readonly, Assigner::Outsider) => {
            ("`readonly`", "only the object's own code may assign to it; call one of its methods")
        }
        (_, Qualifier::Const, Assigner::Outsider | Assigner::Method) => {
            ("`const`", "only the object's constructors and `init` may assign to it")
        }
        _ => return Ok(()),
    };
    let is_qualified = |&&definition: &&DefId| layout.declaration(definition).qualifier.is_some();
    let definition = member.definitions.iter().rev().find(is_qualified).copied().unwrap_or(member.source);
    let error = fail("immutable", format!("`{}` is {what}, and cannot be assigned to here", member.label()));
    Err(error.related(layout.place(definition), "it is defined here").help(help))
}
