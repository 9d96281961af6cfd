//! Reaching a member of an object, and reading it.

use gc_arena::Gc;

use super::by_class::Answer;
use super::positions::members_by_position;
use super::templates::existing_object;
use crate::compile::{Reg, TypeCode};
use crate::lineage::classes::sight::View;
use crate::lineage::{DefId, Kind, Member, MemberId, Symbol, overlay};
use crate::runtime::{
    Added, Callable, Captures, Class, Effect, Heap, Object, Outcome, Routine, Shape, Stack, Stop, Value, fail,
};
use crate::vm::Vm;
use crate::vm::calls::call::is_callable;
use crate::vm::calls::methods::bind;
use crate::vm::names::access::not_yet_defined;
use crate::vm::values::text::describe;

#[derive(Clone, Copy)]
pub enum Access<'gc> {
    /// An added member has no place in the layout.
    Slot {
        slot: usize,
        member: Option<MemberId>,
    },
    Method(&'gc Routine<'gc>),
}

#[derive(Clone, Copy)]
pub struct Reached<'gc> {
    pub object: Gc<'gc, Object<'gc>>,
    pub access: Access<'gc>,
    /// Nothing was passed over for a reason that the object's shape does not show.
    pub is_first_choice: bool,
    /// It would be the first choice, but is a `static`, and `object` is its home.
    pub is_first_static: bool,
}

/// Whether `value` has the method that the language calls under that name.
pub fn has_protocol<'gc>(value: Value<'gc>, name: Symbol) -> bool {
    let Some(object) = existing_object(value) else { return false };
    let shape = object.shape.get();
    let is_function = |slot: usize| is_callable(object.slots.get(slot));
    let is_method = |member: MemberId| {
        let found = &shape.layout.members[member];
        shape.layout.declaration(found.source).is_hoisted || found.slot.is_some_and(is_function)
    };
    object.added_slot(Added::Member(name)).is_some_and(is_function)
        || shape.layout.public_members(name).find(|&member| !shape.is_removed(member)).is_some_and(is_method)
}

#[cold]
pub fn empty_slot<'gc>(
    stack: &Stack<'gc>,
    object: Gc<'gc, Object<'gc>>,
    member: Option<MemberId>,
    marker: Value<'gc>,
    name: &str,
) -> Stop {
    const SHOWN: usize = 6;
    let layout = &object.shape.get().layout;
    let error = match marker {
        Value::Unset => fail("unset-member", format!("`{name}` has no value yet"))
            .help("assign to it first, or give it a default with `= value`"),
        Value::Computing => {
            let computing = stack.effects().filter_map(|effect| {
                let Effect::Fill(object, slot) = effect else { return None };
                let layout = &object.shape.get().layout;
                (0..layout.definitions.len())
                    .find(|&id| layout.slot_of(id) == Some(slot))
                    .map(|id| layout.declaration(id).label())
            });
            let mut chain: Vec<&str> = std::iter::once(name).chain(computing.take(SHOWN)).collect();
            if !chain[1..].contains(&name) {
                chain.push(name);
            }
            chain.reverse();
            fail("cyclic-definition", format!("`{name}` depends on itself"))
                .note(format!("being computed: {}", chain.join(" needs ")))
                .help("give one of them a value that does not need the others")
        }
        _ => not_yet_defined(name),
    };
    member
        .into_iter()
        .fold(error, |error, member| error.related(layout.place(layout.members[member].source), "it is defined here"))
}

pub fn read_reached<'gc>(
    stack: &Stack<'gc>,
    heap: &Heap<'gc>,
    reached: Reached<'gc>,
    name: &str,
) -> Outcome<Value<'gc>> {
    match reached.access {
        Access::Method(routine) => Ok(bind(heap, reached.object, routine)),
        Access::Slot { slot, member } => match reached.object.slots.get(slot) {
            value if value.is_hole() => Err(empty_slot(stack, reached.object, member, value, name)),
            value => Ok(value),
        },
    }
}

pub fn callable_of<'gc>(
    stack: &Stack<'gc>,
    heap: &Heap<'gc>,
    reached: Reached<'gc>,
    name: Symbol,
) -> Outcome<Callable<'gc>> {
    Ok(match reached.access {
        Access::Method(routine) => Callable::method(routine, Value::Object(reached.object)),
        Access::Slot { .. } => Callable::Value(read_reached(stack, heap, reached, name.as_str())?),
    })
}

/// Whether an undefined slot of the member always means that its own definition is to be computed, however it is reached.
fn is_plainly_lazy(class: &Class, member: &Member) -> bool {
    let layout = &class.linked().layout;
    // It is asked for each definition, so a long chain is not looked through.
    member.definitions.len() <= 32
        && member.definitions.iter().all(|&id| {
            let (declaration, has_slot) =
                (layout.declaration(id), id == member.source || layout.definitions[id].original_slot.is_some());
            let is_computed = declaration.has_value || declaration.kind == Kind::Let;
            has_slot && is_computed && !declaration.is_static && !matches!(class.member_code(id).ty, TypeCode::Recorded)
        })
}

impl<'gc> Vm<'gc> {
    /// Stops to compute a definition into `slot`, if it is one that can be computed ahead of its turn.
    pub(super) fn compute_ahead(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        definition: DefId,
        slot: usize,
    ) -> Outcome<()> {
        let Shape { class, layout, .. } = object.shape.get();
        let (scope, code) = (class.scope_of(definition), class.member_code(definition));
        let declaration = layout.declaration(definition);
        let is_put_off = layout.lazy_layers[scope.layer] && !declaration.follows_remove || declaration.is_static;
        let (routine, wanted) = match (&code.formula, code.entry) {
            (Some(formula), _) => (self.routines.part(&self.heap, formula, Some(scope), Captures::InLayer), None),
            (None, Some(entry)) if is_put_off => {
                let constructor =
                    self.routines.constructor(&self.heap, scope).expect("a definition stands in a constructor");
                (constructor, Some((layout.definitions[definition].index as i64, entry)))
            }
            _ => return Ok(()),
        };
        if class.linked().formula(slot).is_none() && is_plainly_lazy(class, layout.member_of(definition)) {
            self.optimizer.found_formula(&self.heap, (class.linked(), slot), routine, wanted);
        }
        let (callable, wanted) =
            (Callable::method(routine, Value::Object(object)), wanted.map(|(index, _)| Value::Int(index)));
        Err(self.callbacks.call_first(callable, wanted.as_slice(), Effect::Fill(object, slot)))
    }

    /// The member as its definitions up to `last` make it, or `None` if the object does not have it now.
    ///
    /// Data that an overlay has put off is computed first, and so is a `let` if `computes`.
    pub(in crate::vm) fn reach(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        id: MemberId,
        last: Option<DefId>,
        computes: bool,
    ) -> Outcome<Option<Reached<'gc>>> {
        let shape = object.shape.get();
        if shape.is_removed(id) {
            return Ok(None);
        }
        let (layout, mut is_first_choice) = (&*shape.layout, true);
        let member = &layout.members[id];
        let mut stated_value = None;
        let count = member.definitions.partition_point(|&definition| last.is_none_or(|last| definition <= last));
        for &definition in member.definitions[..count].iter().rev() {
            let declaration = layout.declaration(definition);
            if declaration.is_hoisted {
                return Ok(Some(Reached {
                    object,
                    access: Access::Method(self.method(object, definition)?),
                    is_first_choice,
                    is_first_static: false,
                }));
            }
            if declaration.is_static {
                let reached = self.reach_static(object, definition, computes)?;
                return Ok(Some(Reached { is_first_static: is_first_choice, ..reached }));
            }
            let is_original = layout.definitions[definition].original_slot.is_some();
            if definition != member.source && !is_original {
                stated_value = stated_value.or(declaration.has_value.then_some(definition));
                continue;
            }
            let slot = layout.slot_of(definition).expect("what is not hoisted has a slot");
            if matches!(object.slots.get(slot), Value::Computing) && declaration.kind == Kind::Let {
                self.wait_for_other_task(Effect::Fill(object, slot))?;
            }
            if matches!(object.slots.get(slot), Value::Undefined) {
                if computes || declaration.kind == Kind::Data {
                    self.compute_ahead(object, stated_value.filter(|_| is_original).unwrap_or(definition), slot)?;
                }
                let may_never_run =
                    declaration.is_conditional || declaration.follows_remove || declaration.kind == Kind::Unnamed;
                if may_never_run && declaration.kind != Kind::Let {
                    is_first_choice = false;
                    continue;
                }
            }
            return Ok(Some(Reached {
                object,
                access: Access::Slot { slot, member: Some(id) },
                is_first_choice,
                is_first_static: false,
            }));
        }
        Ok(None)
    }

    /// What `object.name` means: the newest member of that name.
    pub(in crate::vm) fn reach_public(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        name: Symbol,
        computes: bool,
    ) -> Outcome<Option<Reached<'gc>>> {
        let shape = object.shape.get();
        let mut is_first_choice = true;
        if let Some(slot) = object.added_slot(Added::Member(name)) {
            is_first_choice = slot < shape.slot_count();
            if object.slots.get(slot).is_defined() {
                return Ok(Some(Reached {
                    object,
                    access: Access::Slot { slot, member: None },
                    is_first_choice,
                    is_first_static: false,
                }));
            }
            is_first_choice = false;
        }
        if !shape.layout.is_plain
            && let Answer::Member(reached) = self.reach_by_class(object, (name, View::Outside), None, computes)?
        {
            return Ok(Some(reached));
        }
        for member in shape.layout.public_members(name) {
            if let Some(reached) = self.reach(object, member, None, computes)? {
                return Ok(Some(Reached {
                    is_first_choice: is_first_choice && reached.is_first_choice,
                    is_first_static: is_first_choice && reached.is_first_static,
                    ..reached
                }));
            }
            is_first_choice &= shape.is_removed(member);
        }
        if shape.lineage.awaits_base() {
            return Err(overlay::unbuilt_mixin(&shape.layout).into());
        }
        Ok(None)
    }

    /// `object.name`, if the object has it. It may call back.
    pub fn member_value(&mut self, object: Gc<'gc, Object<'gc>>, name: Symbol) -> Outcome<Option<Value<'gc>>> {
        self.reach_public(object, name, true)?
            .map(|reached| read_reached(&self.stack, &self.heap, reached, name.as_str()))
            .transpose()
    }

    /// `owner.name`, of any value. It may call back.
    pub fn get_member(&mut self, owner: Value<'gc>, name: Symbol) -> Outcome<Value<'gc>> {
        let found = match existing_object(owner) {
            Some(object) => self.member_value(object, name)?,
            None if self.builtin_method(owner, name)?.is_some() => {
                let name = self.heap.literal(name.as_str());
                Some(self.call_runtime("bind", &[owner, name])?)
            }
            None => None,
        };
        found.ok_or_else(|| self.no_such_member(owner, name))
    }

    pub(in crate::vm) fn get_member_into(&mut self, to: Reg, register: Reg, name: Symbol) -> Outcome<()> {
        let owner = self.stack.get(register);
        if let Value::Object(object) = owner
            && !object.shape.get().layout.is_plain
            && let Some(value) = self.read_unlike_a_field(object, name)?
        {
            self.stack.set(to, value);
            return Ok(());
        }
        let value = self.get_member(owner, name)?;
        if let Value::Object(object) = owner
            && let Some(reached @ Reached { access: Access::Slot { slot, .. }, .. }) =
                self.reach_public(object, name, true)?
        {
            if reached.is_first_choice {
                self.site().read_member(to, (register, object), name, slot);
            } else if reached.is_first_static {
                self.site().read_static(to, (register, object.shape.get()), reached.object, slot);
            }
        }
        self.stack.set(to, value);
        Ok(())
    }

    /// The method that the language calls under that name, such as `plus`. Data of that name is not one.
    pub(in crate::vm) fn protocol(&mut self, value: Value<'gc>, name: Symbol) -> Outcome<Option<Callable<'gc>>> {
        let Some(object) = existing_object(value).filter(|_| has_protocol(value, name)) else {
            return Ok(None);
        };
        self.reach_public(object, name, true)?
            .map(|reached| callable_of(&self.stack, &self.heap, reached, name))
            .transpose()
    }

    /// The result of calling the method `name` of `value`, if it has one. It calls back.
    pub fn call_protocol(
        &mut self,
        value: Value<'gc>,
        name: Symbol,
        arguments: &[Value<'gc>],
    ) -> Outcome<Option<Value<'gc>>> {
        self.protocol(value, name)?.map(|method| self.callbacks.result_of(method, arguments)).transpose()
    }

    #[cold]
    pub fn no_such_member(&self, owner: Value<'gc>, name: Symbol) -> Stop {
        let error = fail("no-such-member", format!("{} has no member `{name}`", describe(owner)));
        let Some(object) = existing_object(owner) else {
            let error = match owner {
                Value::Nothing => {
                    error.help("test for `nothing` first; a function that ends without `return` gives it too")
                }
                Value::Map(_) => error.help(format!("a map's keys go in brackets: `[\"{name}\"]`")),
                _ => error,
            };
            return self.host.library.advise_on_method(error, owner, name.as_str());
        };
        let shape = object.shape.get();
        let error = error.note(format!("its lineage is `{}`", shape.lineage));
        match shape.layout.members.iter().enumerate().rev().find(|(_, member)| member.name == Some(name)) {
            Some((id, member)) => {
                error.related(shape.layout.place(member.source), "it is defined here").help(match id {
                    _ if shape.is_removed(id) => "it has been removed from this object",
                    _ if member.is_local => "it is `local`, so only the braces that define it can see it",
                    _ if member.is_hidden => "it is borrowed, and a later layer hides it with `local`",
                    _ => "its definition has not run",
                })
            }
            None => {
                let known: Vec<&str> = members_by_position(owner)
                    .unwrap_or_default()
                    .into_iter()
                    .filter_map(|position| position.name.map(Symbol::as_str))
                    .collect();
                error
                    .help(crate::syntax::suggest::members_hint(name.as_str(), &known))
                    .map(|error| self.modules.blame_hiding_file(self.host.library, error, name, Some(owner)))
                    .suggest(name.as_str(), known)
            }
        }
    }
}
