//! Values, and the collected heap that holds them.
//!
//! gc-arena paces itself by the number of objects and knows nothing of the bytes behind a string or
//! an array, so [`Heap`] counts bytes, and the VM starts each collection from that count.
//!
//! A large heap is collected in slices ([`cycle`]), between which the program runs. So every store into something on
//! the heap passes a write [`barrier`]. [`tracing`] has the wrappers with which the other types derive `Collect`.

mod array;
mod barrier;
mod constants;
mod cycle;
mod foreign;
mod map;
mod object;
#[cfg(jit)]
pub mod offsets;
mod permanent;
mod string;
mod tail;
mod tracing;
mod value;

use std::cell::Cell;

use gc_arena::{Collect, Gc, GcWeak, Mutation};

use super::{Outcome, check_string_size};

pub use array::{Array, MAX_ELEMENTS};
pub use cycle::{Cycle, HasHeap, Work};
pub use foreign::{Foreign, ForeignKind, ValueRules};
pub use map::{Map, hash_int, hash_word};
pub use object::{Closure, Object, Variable};

pub use string::{MAX_STRING_BYTES, Str};
pub use tracing::{AsRoot, Barriered, Untraced, Weigh, count_live};
pub use value::{Value, tag};

#[derive(Collect)]
#[collect(no_drop)]
pub struct Heap<'gc> {
    mutation: Untraced<&'gc Mutation<'gc>>,
    /// The bytes that may still be allocated before the next collection.
    allowance: Cell<isize>,
    /// The bytes held once the allowance is used up.
    ceiling: Cell<usize>,
    marking: Untraced<barrier::Marking<'gc>>,
    constants: Untraced<constants::Constants<'gc>>,
    permanent: permanent::Permanent<'gc>,
}

impl<'gc> Heap<'gc> {
    pub fn new(mutation: &'gc Mutation<'gc>) -> Heap<'gc> {
        let (allowance, ceiling, marking, constants, permanent) = Default::default();
        Heap { mutation: Untraced(mutation), allowance, ceiling, marking, constants, permanent }
    }

    /// Each call of `mutate` has its own permission to allocate.
    pub fn enter(&mut self, mutation: &'gc Mutation<'gc>) {
        self.mutation = Untraced(mutation);
    }

    #[inline(always)]
    pub fn allocate<T: Collect<'gc> + Weigh + 'gc>(&self, value: T) -> Gc<'gc, T> {
        self.charge(size_of::<T>() + tracing::HEADER_BYTES);
        // SAFETY: `Counted` is `repr(transparent)`.
        unsafe { Gc::cast(Gc::new(*self.mutation, tracing::Counted(value))) }
    }

    pub fn long_string(&self, text: String) -> Outcome<Value<'gc>> {
        check_string_size(text.len())?;
        Ok(if text.len() == 1 { self.string(&text) } else { Value::Str(Str::from_string(self, text)) })
    }

    pub fn array(&self, elements: Vec<Value<'gc>>) -> Value<'gc> {
        Value::Array(Array::new(self, elements, None))
    }

    /// What `weak` points at, unless that has been collected.
    pub fn upgrade<T>(&self, weak: GcWeak<'gc, T>) -> Option<Gc<'gc, T>> {
        weak.upgrade(*self.mutation)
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
        self.ceiling.get().saturating_add_signed(-self.allowance.get())
    }

    /// The bytes allocated beyond the allowance.
    pub fn excess_bytes(&self) -> usize {
        self.held_bytes().saturating_sub(self.ceiling.get())
    }

    pub fn restart_count(&self, live_bytes: usize, allowance: usize) {
        self.ceiling.set(live_bytes + allowance);
        self.allowance.set(allowance as isize);
    }
}
