//! What lives as long as the VM: compiled code, classes, shapes, and the values that they refer to.

use std::cell::{Cell, RefCell};

use gc_arena::{Collect, GcWeak};

use super::Heap;
use super::tracing::{Barriered, Counted, Untraced, Weigh};
use super::value::Value;

trait Anything {}
impl<T> Anything for T {}

/// Keeping these out of the collected heap means that a collection does not walk the program's code.
#[derive(Default)]
struct Kept<'gc>(RefCell<Vec<*mut (dyn Anything + 'gc)>>);

impl Drop for Kept<'_> {
    fn drop(&mut self) {
        for pointer in self.0.take() {
            // SAFETY: `keep` made it from a box, and nothing kept reads another as it is dropped.
            drop(unsafe { Box::from_raw(pointer) });
        }
    }
}

#[derive(Default, Collect)]
#[collect(require_static)]
struct Bytes(Cell<usize>);

impl Weigh for Bytes {
    fn bytes_outside(&self) -> usize {
        self.0.get()
    }
}

#[derive(Default, Collect)]
#[collect(no_drop)]
pub struct Permanent<'gc> {
    kept: Untraced<Kept<'gc>>,
    pinned: Barriered<Vec<Value<'gc>>>,
    addresses: Barriered<Vec<GcWeak<'gc, ()>>>,
    bytes: Counted<Bytes>,
}

impl<'gc> Heap<'gc> {
    /// Gives `thing` the life of the VM. It is not traced, so any value that it refers to must be pinned.
    pub fn keep<T: 'gc>(&self, thing: T) -> &'gc T {
        self.charge_for_good(size_of::<T>());
        let pointer = Box::into_raw(Box::new(thing));
        self.permanent.kept.0.0.borrow_mut().push(pointer);
        // SAFETY: it is freed only with the arena's root, after which nothing with `'gc` is used.
        unsafe { &*pointer }
    }

    /// Counts bytes that something permanent holds outside itself.
    pub fn charge_for_good(&self, bytes: usize) {
        self.charge(bytes);
        self.permanent.bytes.0.0.update(|held| held + bytes);
    }

    /// Stops counting bytes that were charged for good.
    #[cfg(jit)]
    pub fn give_back(&self, bytes: usize) {
        self.permanent.bytes.0.0.update(|held| held - bytes);
    }

    pub fn pin(&self, value: Value<'gc>) -> Value<'gc> {
        if value.address().is_some() {
            self.permanent.pinned.0.borrow_mut().push(value);
        }
        value
    }

    /// Lets `weak` be compared by address for good: what it holds may be freed, but nothing takes its place.
    pub fn pin_address<T>(&self, weak: GcWeak<'gc, T>) {
        self.permanent.addresses.0.borrow_mut().push(GcWeak::erase(weak));
    }
}
