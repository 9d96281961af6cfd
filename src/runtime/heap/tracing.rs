//! The wrappers that let a type derive `Collect`, and the count of bytes that a collection makes.

use std::cell::{Cell, RefCell};
use std::ops::{Deref, DerefMut};

use gc_arena::Collect;
use gc_arena::collect::Trace;

/// What gc-arena puts before each allocation.
pub const HEADER_BYTES: usize = 16;

thread_local! {
    static MARKED_BYTES: Cell<usize> = const { Cell::new(0) };
    static COLLECTIONS: Cell<u64> = const { Cell::new(0) };
}

/// Called while tracing, with bytes that are in use.
#[inline]
pub fn count_live(bytes: usize) {
    MARKED_BYTES.set(MARKED_BYTES.get() + bytes);
}

/// Runs one whole collection, and gives the bytes that survived it.
pub fn measure_collection(collect: impl FnOnce()) -> usize {
    MARKED_BYTES.set(0);
    COLLECTIONS.set(COLLECTIONS.get() + 1);
    collect();
    MARKED_BYTES.get()
}

/// Tells the running collection from all others, for what is shared and must be counted once.
pub fn collection_number() -> u64 {
    COLLECTIONS.get()
}

pub trait Weigh {
    /// The bytes that it holds outside itself. It is asked once in each collection.
    #[inline]
    fn bytes_outside(&self) -> usize {
        0
    }
}

/// Adds its bytes to the collection's count. Every allocation is one.
#[derive(Default)]
#[repr(transparent)]
pub struct Counted<T>(pub T);

// SAFETY: it traces all that it holds.
unsafe impl<'gc, T: Collect<'gc> + Weigh> Collect<'gc> for Counted<T> {
    #[inline]
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        count_live(size_of::<T>() + HEADER_BYTES + self.0.bytes_outside());
        tracer.trace(&self.0);
    }
}

/// A `Cell` or a `RefCell` of collected values.
#[derive(Clone, Default)]
#[repr(transparent)]
pub struct Changing<T>(pub T);

// SAFETY: gc-arena refuses plain cells since a store into one skips the write barrier, which is needed
// only while marking is under way. Here nothing runs between a collection's start and its end.
unsafe impl<'gc, T: Collect<'gc> + Copy> Collect<'gc> for Changing<Cell<T>> {
    #[inline]
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        tracer.trace(&self.0.get());
    }
}

// SAFETY: as for a `Cell`.
unsafe impl<'gc, T: Collect<'gc>> Collect<'gc> for Changing<RefCell<T>> {
    #[inline]
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        tracer.trace(&*self.0.borrow());
    }
}

/// Refers only to what is permanent or pinned, so a collection need not look inside.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct Untraced<T>(pub T);

// SAFETY: whoever puts a value into one pins it first. A run that collects at every chance shows up a lapse.
unsafe impl<T> Collect<'_> for Untraced<T> {
    const NEEDS_TRACE: bool = false;
}

macro_rules! see_through {
    ($($wrapper:ident),*) => {$(
        impl<T> Deref for $wrapper<T> {
            type Target = T;

            #[inline(always)]
            fn deref(&self) -> &T {
                &self.0
            }
        }

        impl<T> DerefMut for $wrapper<T> {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut T {
                &mut self.0
            }
        }
    )*};
}

see_through!(Counted, Changing, Untraced);
