//! An object's members taken together: by position, for printing, removing and copying.

use gc_arena::Gc;

use super::classes::Classes;
use super::members::{Access, Reached, read_reached};
use super::templates::existing_object;
use crate::lineage::{Kind, MemberId, Symbol, overlay};
use crate::runtime::{Added, Closure, Heap, Object, Outcome, Value, fail};
use crate::vm::Vm;
use crate::vm::driver::budget::Budget;
use crate::vm::values::collections::position_in;
use crate::vm::values::text::describe;

/// A member that an object has now.
#[derive(Clone, Copy)]
pub struct Position {
    pub name: Option<Symbol>,
    pub kind: Kind,
    /// An added member has none.
    pub member: Option<MemberId>,
    pub slot: Option<usize>,
}

impl Position {
    fn label(self) -> &'static str {
        self.name.map_or("(unnamed)", Symbol::as_str)
    }
}

fn exists<'gc>(object: Gc<'gc, Object<'gc>>, id: MemberId) -> bool {
    let shape = object.shape.get();
    let (layout, member) = (&shape.layout, &shape.layout.members[id]);
    let is_there = |&definition: &usize| {
        let declaration = layout.declaration(definition);
        declaration.is_hoisted
            || declaration.kind == Kind::Let && !declaration.is_static
            || layout.slot_of(definition).is_some_and(|slot| object.slots.get(slot).is_defined())
    };
    !shape.is_removed(id) && member.definitions.iter().rev().any(is_there)
}

fn positions_of<'gc>(object: Gc<'gc, Object<'gc>>) -> Vec<Position> {
    let shape = object.shape.get();
    let inherited =
        shape.layout.members.iter().enumerate().filter(|&(id, member)| member.is_public() && exists(object, id));
    let inherited = inherited.map(|(id, member)| Position {
        name: member.name,
        kind: member.kind,
        member: Some(id),
        slot: member.slot,
    });
    let added = object.added_names().filter_map(|name| {
        let slot = object.added_slot(Added::Member(name)).filter(|&slot| object.slots.get(slot).is_defined())?;
        Some(Position { name: Some(name), kind: Kind::Data, member: None, slot: Some(slot) })
    });
    let mut positions: Vec<Position> = inherited.collect();
    // A member that its braces remove and define again stands where it is defined again.
    if shape.lineage.layers().iter().any(|layer| !layer.code.removes.is_empty()) {
        positions.sort_by_key(|position| {
            let first = shape.layout.members[position.member?].definitions[0];
            Some((shape.layout.definitions[first].layer, shape.layout.declaration(first).span.start))
        });
    }
    positions.extend(added);
    positions
}

/// The members of an object or function, in layer order and then source order.
pub fn members_by_position<'gc>(value: Value<'gc>) -> Outcome<Vec<Position>> {
    match (existing_object(value), value) {
        (Some(object), _) if object.shape.get().lineage.awaits_base() => {
            Err(overlay::unbuilt_mixin(&object.shape.get().layout).into())
        }
        (Some(object), _) => Ok(positions_of(object)),
        (None, Value::Function(_) | Value::Native(_)) => Ok(Vec::new()),
        _ => Err(fail("type-mismatch", format!("only an object has members, not {}", describe(value)))),
    }
}

/// The unnamed members, and the data and `let`s that `object.name` reaches.
pub fn visible_data<'gc>(object: Gc<'gc, Object<'gc>>) -> Vec<Position> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut positions = positions_of(object);
    positions.reverse();
    positions.retain(|position| {
        position.name.is_none_or(|name| seen.insert(name))
            && matches!(position.kind, Kind::Data | Kind::Let | Kind::Unnamed)
    });
    positions.reverse();
    positions
}

fn moved<'gc>(
    heap: &Heap<'gc>,
    closure: Gc<'gc, Closure<'gc>>,
    from: Gc<'gc, Object<'gc>>,
    to: Gc<'gc, Object<'gc>>,
) -> Gc<'gc, Closure<'gc>> {
    if closure.host.is_some_and(|host| Gc::ptr_eq(host, from)) { closure.duplicate(heap, Some(to)) } else { closure }
}

impl<'gc> Classes<'gc> {
    fn remove_one(&mut self, heap: &Heap<'gc>, object: Gc<'gc, Object<'gc>>, member: MemberId) {
        let layout = &object.shape.get().layout;
        let slots = layout.members[member].definitions.iter().filter_map(|&definition| layout.slot_of(definition));
        slots.for_each(|slot| object.slots.set(heap, slot, Value::Removed));
        self.mark_removed(heap, object, member, true);
    }

    /// Removes those of `members` that exist, and the added member `name`. It gives whether there were any.
    pub(in crate::vm) fn remove_members(
        &mut self,
        heap: &Heap<'gc>,
        object: Gc<'gc, Object<'gc>>,
        name: Symbol,
        members: &[MemberId],
    ) -> bool {
        let added = object.added_slot(Added::Member(name)).filter(|&slot| object.slots.get(slot).is_defined());
        added.into_iter().for_each(|slot| object.slots.set(heap, slot, Value::Undefined));
        let present: Vec<MemberId> = members.iter().copied().filter(|&member| exists(object, member)).collect();
        present.iter().for_each(|&member| self.remove_one(heap, object, member));
        added.is_some() || !present.is_empty()
    }
}

fn position_at<'gc>(budget: &mut Budget, object: Gc<'gc, Object<'gc>>, index: Value<'gc>) -> Outcome<Position> {
    let positions = members_by_position(Value::Object(object))?;
    budget.work(object.shape.get().layout.members.len() / 4)?;
    let found = position_in(index, positions.len(), "the object").map_err(|error| match index {
        Value::Str(_) => error
            .help("an object is indexed by position; reach a member with `.`, use a map, `[=>]`, or define `get_item`"),
        _ => error,
    });
    Ok(positions[found?])
}

impl<'gc> Vm<'gc> {
    fn reach_position(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        position: Position,
        computes: bool,
    ) -> Outcome<Reached<'gc>> {
        let reached = position.member.map(|member| self.reach(object, member, None, computes)).transpose()?.flatten();
        let added = Access::Slot { slot: position.slot.unwrap_or_default(), member: position.member };
        Ok(reached.unwrap_or(Reached { object, access: added, is_first_choice: false, is_first_static: false }))
    }

    /// The value of a member. It may call back.
    pub fn value_at(&mut self, object: Gc<'gc, Object<'gc>>, position: Position) -> Outcome<Value<'gc>> {
        let reached = self.reach_position(object, position, true)?;
        read_reached(&self.stack, &self.heap, reached, position.label())
    }

    pub(in crate::vm) fn member_at(&mut self, object: Gc<'gc, Object<'gc>>, index: Value<'gc>) -> Outcome<Value<'gc>> {
        let position = position_at(&mut self.budget, object, index)?;
        self.value_at(object, position)
    }

    pub(in crate::vm) fn set_member_at(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        index: Value<'gc>,
        value: Value<'gc>,
    ) -> Outcome<()> {
        let position = position_at(&mut self.budget, object, index)?;
        let reached = self.reach_position(object, position, false)?;
        self.assign_from_outside(reached, position.label(), value).map(drop)
    }

    /// The key and value of each member of the wanted kinds, in turn. An unnamed member's key is its position.
    pub(in crate::vm) fn data_with_keys(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        is_included: fn(Kind) -> bool,
    ) -> Outcome<Vec<Value<'gc>>> {
        let mut pairs = Vec::new();
        for (index, position) in members_by_position(Value::Object(object))?
            .into_iter()
            .enumerate()
            .filter(|(_, position)| is_included(position.kind))
        {
            let key = position.name.map_or((index + 1).into(), |name| self.heap.literal(name.as_str()));
            pairs.extend([key, self.value_at(object, position)?]);
        }
        self.budget.work(pairs.len())?;
        Ok(pairs)
    }

    /// `remove owner.name`.
    pub fn remove_member(&mut self, owner: Value<'gc>, name: Symbol) -> Outcome<()> {
        members_by_position(owner)?;
        let is_removed = existing_object(owner).is_some_and(|object| {
            let members: Vec<MemberId> = object.shape.get().layout.public_members(name).collect();
            self.classes.remove_members(&self.heap, object, name, &members)
        });
        if is_removed { Ok(()) } else { Err(self.no_such_member(owner, name)) }
    }

    pub(in crate::vm) fn remove_member_at(&mut self, object: Gc<'gc, Object<'gc>>, index: Value<'gc>) -> Outcome<()> {
        match position_at(&mut self.budget, object, index)? {
            Position { member: Some(member), .. } => self.classes.remove_one(&self.heap, object, member),
            Position { slot, .. } => {
                slot.into_iter().for_each(|slot| object.slots.set(&self.heap, slot, Value::Undefined))
            }
        }
        Ok(())
    }

    /// `copy(object)`: the same members, holding the same values.
    pub fn copy_object(&mut self, object: Gc<'gc, Object<'gc>>) -> Outcome<Gc<'gc, Object<'gc>>> {
        let copy = self.copy_with_template(object, object.template.get())?;
        let shape = copy.shape.get();
        if !std::ptr::eq(shape.class, object.shape.get().class) {
            return Ok(copy);
        }
        // A method that lives in a slot closes over its object, and the copy's must close over the copy.
        for definition in
            (0..shape.layout.definitions.len()).filter(|&id| shape.layout.declaration(id).kind == Kind::Method)
        {
            let Some(slot) = shape.layout.slot_of(definition) else { continue };
            match copy.slots.get(slot) {
                Value::Function(closure) => {
                    copy.slots.set(&self.heap, slot, Value::Function(moved(&self.heap, closure, object, copy)))
                }
                Value::Object(function)
                    if function.template.get().host.is_some_and(|host| Gc::ptr_eq(host, object)) =>
                {
                    let template = moved(&self.heap, function.template.get(), object, copy);
                    let function = self.copy_with_template(function, template)?;
                    copy.slots.set(&self.heap, slot, Value::Object(function));
                }
                _ => {}
            }
        }
        Ok(copy)
    }

    fn copy_with_template(
        &mut self,
        object: Gc<'gc, Object<'gc>>,
        template: Gc<'gc, Closure<'gc>>,
    ) -> Outcome<Gc<'gc, Object<'gc>>> {
        let mut shape = object.shape.get();
        if shape.class.owner.get().is_some() {
            let linked = self.link(template.class.get().expect("an object's template has a class"))?;
            shape = self.classes.shape(
                &self.heap,
                linked.shape.class,
                &linked.layout,
                shape.removed.clone(),
                shape.added.clone(),
            );
        }
        let settled = |value: Value<'gc>| if let Value::Computing = value { Value::Undefined } else { value };
        let slots: smallvec::SmallVec<[Value; 8]> = object.slots.iter().map(settled).collect();
        self.budget.work(slots.len() / 4)?;
        let copy = Object::new(&self.heap, shape, template, &slots);
        if let Some((slot, table)) = shape.added_slot(Added::Table).zip(object.table()) {
            copy.slots.set(&self.heap, slot, Value::Map(table.copy(&self.heap)));
        }
        copy.set_awaits_init(object.awaits_init());
        Ok(copy)
    }
}
