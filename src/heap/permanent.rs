//! What lives as long as the VM: compiled code, classes, shapes, and the values that they refer to.

use std::cell::{Cell, RefCell};

use gc_arena::Collect;
use gc_arena::collect::Trace;

use super::{Heap, Value, count_live};

trait Kept {}
impl<T> Kept for T {}

/// Keeping these out of the collected heap means that a collection does not walk the program's code.
#[derive(Default)]
pub struct Permanent<'gc> {
    kept: RefCell<Vec<*mut (dyn Kept + 'gc)>>,
    pinned: RefCell<Vec<Value<'gc>>>,
    bytes: Cell<usize>,
}

impl<'gc> Permanent<'gc> {
    /// It is not traced, so any value that it refers to must be pinned. `held` is what it owns besides.
    pub fn keep<T: 'gc>(&self, heap: &Heap<'gc>, thing: T, held: usize) -> &'gc T {
        self.charge(heap, size_of::<T>() + held);
        let pointer = Box::into_raw(Box::new(thing));
        self.kept.borrow_mut().push(pointer);
        // SAFETY: it is freed only with the arena's root, after which nothing with `'gc` is used.
        unsafe { &*pointer }
    }

    pub fn charge(&self, heap: &Heap<'gc>, bytes: usize) {
        heap.charge(bytes);
        self.bytes.set(self.bytes.get() + bytes);
    }

    pub fn pin(&self, value: Value<'gc>) -> Value<'gc> {
        if value.address().is_some() {
            self.pinned.borrow_mut().push(value);
        }
        value
    }
}

impl Drop for Permanent<'_> {
    fn drop(&mut self) {
        for pointer in self.kept.take() {
            // SAFETY: `keep` made it from a box, and nothing kept reads another as it is dropped.
            drop(unsafe { Box::from_raw(pointer) });
        }
    }
}

// SAFETY: see `keep`.
unsafe impl<'gc> Collect<'gc> for Permanent<'gc> {
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        count_live(self.bytes.get());
        self.pinned.borrow().iter().for_each(|value| value.trace(tracer));
    }
}
