//! Write barriers: what a store has to tell a collection that is partway through its marking.
//!
//! A value that is stored into anything on the heap is marked there and then, so it cannot hide in something that the
//! collection is done with. Registers and the rest of the VM need nothing, since marking ends with a look at them all.

use std::cell::{Cell, RefCell};

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc, GcWeak, Mutation};
use rustc_hash::FxHashMap;

use super::Heap;
use super::value::Value;

#[derive(Default)]
pub struct Marking<'gc> {
    pub(super) is_under_way: Cell<bool>,
    /// By address: the containers that are still to be looked through, each with the position to go on from.
    /// They are marked themselves, so they outlive this list.
    unscanned: RefCell<FxHashMap<usize, (Value<'gc>, usize)>>,
}

struct Marker<'gc>(&'gc Mutation<'gc>);

impl<'gc> Trace<'gc> for Marker<'gc> {
    fn trace_gc(&mut self, target: Gc<'gc, ()>) {
        self.0.forward_barrier(None, target);
    }

    fn trace_gc_weak(&mut self, target: GcWeak<'gc, ()>) {
        self.0.forward_barrier_weak(None, target);
    }
}

impl<'gc> Heap<'gc> {
    #[inline(always)]
    pub fn is_marking(&self) -> bool {
        self.marking.is_under_way.get()
    }

    /// `value` is being stored into something on the heap.
    #[inline(always)]
    pub fn stored<T: Collect<'gc> + Copy>(&self, value: T) {
        if self.is_marking() {
            self.mark(value);
        }
    }

    #[cold]
    #[inline(never)]
    fn mark<T: Collect<'gc> + Copy>(&self, value: T) {
        value.trace(&mut Marker(*self.mutation));
    }

    /// An array, a map or a fiber has changed in a way that [`Self::stored`] cannot tell of.
    #[inline(always)]
    pub fn rearranged(&self, container: Value<'gc>) {
        if self.is_marking() {
            self.scan_later(container);
        }
    }

    #[cold]
    #[inline(never)]
    pub(super) fn scan_later(&self, container: Value<'gc>) {
        self.mark(container);
        self.marking.unscanned.borrow_mut().insert(container.address().unwrap_or_default(), (container, 0));
    }

    /// Marks about `most` values in the containers that were put off, and gives whether there were none.
    pub(super) fn scan(&self, most: usize) -> bool {
        let (mut unscanned, marker) = (self.marking.unscanned.borrow_mut(), &mut Marker(*self.mutation));
        let (was_empty, mut room) = (unscanned.is_empty(), most);
        unscanned.retain(|_, (container, from)| {
            if room == 0 {
                return true;
            }
            let range = *from..from.saturating_add(room);
            let length = match *container {
                Value::Array(array) => array.trace_part(range, marker),
                Value::Map(map) => map.trace_part(range, marker),
                Value::Coroutine(coroutine) => {
                    Collect::trace(&*coroutine, marker);
                    0
                }
                _ => unreachable!("only a container is put off"),
            };
            let scanned = length.saturating_sub(*from).clamp(1, room);
            (*from, room) = (*from + scanned, room - scanned);
            *from < length
        });
        was_empty
    }
}
