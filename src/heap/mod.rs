//! Values, and the collected heap that holds them.
//!
//! gc-arena paces itself by the number of objects and knows nothing of the bytes behind a string or
//! an array, so [`Heap`] counts bytes, and the VM starts each collection from that count.
//!
//! A collection always runs to its end between two calls of `mutate`. No value is ever stored while
//! marking is under way, so stores need no write barrier: that is the reason behind every
//! `unsafe impl Collect` here, and why these types may use plain cells.

mod array;
mod map;
mod object;
mod permanent;
mod string;
mod tail;
mod value;

use std::cell::Cell;

pub use array::{Array, MAX_ELEMENTS};
use gc_arena::{Collect, Gc, Mutation};
pub use map::{Map, hash_int, hash_word};
pub use object::{Closure, Foreign, ForeignKind, Object, Variable};
pub use permanent::Permanent;
pub use string::{MAX_STRING_BYTES, Str};
pub use value::{Value, tag};

/// What gc-arena puts before each allocation.
const HEADER_BYTES: usize = 16;

thread_local! {
    static MARKED_BYTES: Cell<usize> = const { Cell::new(0) };
    static COLLECTIONS: Cell<u64> = const { Cell::new(0) };
}

/// Called while tracing, by each live allocation, with the bytes that it holds.
#[inline]
pub fn count_live(bytes: usize) {
    MARKED_BYTES.set(MARKED_BYTES.get() + bytes + HEADER_BYTES);
}

/// Runs one whole collection, and gives the bytes that survived it.
pub fn measure_collection(collect: impl FnOnce()) -> usize {
    MARKED_BYTES.set(0);
    COLLECTIONS.set(COLLECTIONS.get() + 1);
    collect();
    MARKED_BYTES.get()
}

pub struct Heap<'gc> {
    mutation: &'gc Mutation<'gc>,
    /// The bytes that may still be allocated before the next collection.
    allowance: Cell<isize>,
    /// The bytes held once the allowance is used up.
    ceiling: usize,
}

impl<'gc> Heap<'gc> {
    pub fn new(mutation: &'gc Mutation<'gc>) -> Heap<'gc> {
        Heap { mutation, allowance: Cell::new(0), ceiling: 0 }
    }

    /// Each call of `mutate` has its own permission to allocate.
    pub fn enter(&mut self, mutation: &'gc Mutation<'gc>) {
        self.mutation = mutation;
    }

    #[inline(always)]
    pub fn allocate<T: Collect<'gc> + 'gc>(&self, value: T) -> Gc<'gc, T> {
        self.charge(size_of::<T>() + HEADER_BYTES);
        Gc::new(self.mutation, value)
    }

    /// Counts bytes that an allocation holds outside itself.
    #[inline(always)]
    pub fn charge(&self, bytes: usize) {
        self.allowance.set(self.allowance.get().wrapping_sub(bytes as isize));
    }

    #[inline(always)]
    pub fn is_collection_due(&self) -> bool {
        self.allowance.get() < 0
    }

    /// The bytes held now, garbage included.
    pub fn held_bytes(&self) -> usize {
        self.ceiling.saturating_add_signed(-self.allowance.get())
    }

    pub fn restart_count(&mut self, live_bytes: usize, allowance: usize) {
        self.ceiling = live_bytes + allowance;
        self.allowance.set(allowance as isize);
    }
}
