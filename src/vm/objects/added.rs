//! Giving one object a slot that its class does not have.
//!
//! The first few take it to a new shape, which sites can cache. But a shape is kept for good, so names that are really
//! data go in a [table](Added::Table) of the object's own, which is collected with it.

use gc_arena::Gc;

use super::classes::Classes;
use crate::lineage::Symbol;
use crate::runtime::{Added, Heap, Map, Object, Outcome, Shape, Str, Value, fail};
use crate::vm::names::protocols::PROTOCOLS;

const MAX_ADDED: usize = 2048;

/// No shape gains more members than this, or leads to more shapes, and no VM makes more shapes in all for them.
const MOST_BY_SHAPE: usize = 32;
const MOST_SHAPES: usize = 8192;

fn check_room(object: &Object) -> Outcome<()> {
    if object.shape.get().added.len() + object.table().map_or(1, |table| table.len()) <= MAX_ADDED {
        return Ok(());
    }
    let error = fail("too-large", format!("more than {MAX_ADDED} members have been added to one object"));
    Err(error.help("use a map for names that are data"))
}

fn make_room<'gc>(heap: &Heap<'gc>, object: &Object<'gc>, length: usize) {
    if length > object.slots.len() {
        let spare = std::iter::repeat_n(Value::Undefined, length - object.shape.get().layout.slot_count + 4);
        object.slots.replace(heap, object.slots.iter().chain(spare).collect());
    }
}

impl<'gc> Classes<'gc> {
    fn has_enough_shapes(&self, shape: &Shape) -> bool {
        let is_crowded = shape.added.len().max(shape.successors.borrow().len()) >= MOST_BY_SHAPE;
        is_crowded || self.added_shapes >= MOST_SHAPES || shape.added_slot(Added::Table).is_some()
    }

    /// What the language itself may look for, and what the lineage knows of, has to show in the shape.
    fn belongs_in_table(&self, object: &Object, name: Symbol) -> bool {
        let (shape, member) = (object.shape.get(), Added::Member(name));
        let has_shape = shape.added_slot(member).is_some() || shape.successor(member).is_some();
        let must_show = name == PROTOCOLS.equals || !shape.layout.definitions_named(name).is_empty();
        !has_shape && !must_show && self.has_enough_shapes(shape)
    }

    fn add_to_shape(&mut self, heap: &Heap<'gc>, object: &Object<'gc>, added: Added) -> usize {
        let shape = object.shape.get();
        let next = shape.successor(added).unwrap_or_else(|| {
            let next = self.shape(
                heap,
                shape.class,
                &shape.layout,
                shape.removed.clone(),
                [&shape.added, &[added][..]].concat(),
            );
            shape.successors.borrow_mut().push((added, next));
            self.added_shapes += 1;
            next
        });
        let slot = shape.slot_count();
        if object.table().is_some() {
            let (before, after) = (object.slots.iter().take(slot), object.slots.iter().skip(slot));
            object.slots.replace(heap, before.chain([Value::Undefined]).chain(after).collect());
        }
        make_room(heap, object, slot + 1);
        object.shape.set(next);
        slot
    }

    fn add_to_table(&mut self, heap: &Heap<'gc>, object: &Object<'gc>, name: &str) -> Outcome<usize> {
        if let Some(slot) = object.listed_slot(name) {
            return Ok(slot);
        }
        check_room(object)?;
        let table = object.table().unwrap_or_else(|| {
            let (slot, table) = (self.add_to_shape(heap, object, Added::Table), Map::new(heap));
            object.slots.set(heap, slot, Value::Map(table));
            table
        });
        let slot = object.shape.get().slot_count() + 2 * table.len();
        table.add(heap, Str::hash_of(name), heap.string(name), Value::Nothing);
        make_room(heap, object, slot + 2);
        Ok(slot)
    }

    /// The slot for `added` in this object, which starts undefined if it has to be made.
    pub(super) fn add_slot(&mut self, heap: &Heap<'gc>, object: Gc<'gc, Object<'gc>>, added: Added) -> Outcome<usize> {
        match added {
            _ if let Some(slot) = object.shape.get().added_slot(added) => return Ok(slot),
            Added::Member(name) if self.belongs_in_table(&object, name) => {
                return self.add_to_table(heap, &object, name.as_str());
            }
            Added::TypeOfMember(name) if object.shape.get().added_slot(Added::Member(name)).is_none() => {
                return Ok(self.add_to_table(heap, &object, name.as_str())? + 1);
            }
            // The table keeps the order of all the members that come after it.
            Added::Member(name) if object.table().is_some() => _ = self.add_to_table(heap, &object, name.as_str())?,
            _ => check_room(&object)?,
        }
        Ok(self.add_to_shape(heap, &object, added))
    }

    /// Adds a member under a name that no code has used, if it can do so without making a symbol, which is never freed.
    pub fn add_unheard_of(
        &mut self,
        heap: &Heap<'gc>,
        object: Gc<'gc, Object<'gc>>,
        name: &str,
        value: Value<'gc>,
    ) -> Outcome<bool> {
        let shape = object.shape.get();
        let is_possible =
            self.has_enough_shapes(shape) && !shape.lineage.awaits_base() && object.listed_slot(name).is_none();
        if is_possible {
            let slot = self.add_to_table(heap, &object, name)?;
            object.slots.set(heap, slot, value);
        }
        Ok(is_possible)
    }
}
