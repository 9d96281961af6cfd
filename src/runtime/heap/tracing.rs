//! The wrappers that let a type derive `Collect`, and the count of bytes that a collection makes.

use std::cell::{Cell, RefCell};
use std::ops::{Deref, DerefMut};

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc};

use super::{Heap, Value};

/// What gc-arena puts before each allocation.
pub const HEADER_BYTES: usize = 16;

thread_local! {
    /// Tracing is given no context, so the running collection's [`Tally`] is kept here while it traces.
    static MARKED_BYTES: Cell<usize> = const { Cell::new(0) };
    static ROOT_BYTES: Cell<usize> = const { Cell::new(0) };
    static NUMBER: Cell<u64> = const { Cell::new(0) };
    static LARGEST_WHOLE: Cell<usize> = const { Cell::new(usize::MAX) };
    static PUT_OFF: RefCell<Vec<Large>> = const { RefCell::new(Vec::new()) };
    static COLLECTIONS: Cell<u64> = const { Cell::new(0) };
}

/// The address of a container that is too large to trace at once.
pub enum Large {
    Array(*const ()),
    Map(*const ()),
}

/// What one collection's tracing has found.
pub struct Tally {
    number: u64,
    largest_whole: usize,
    marked_bytes: usize,
    root_bytes: usize,
    put_off: Vec<Large>,
}

impl Tally {
    pub fn new(largest_whole: usize) -> Tally {
        COLLECTIONS.set(COLLECTIONS.get() + 1);
        Tally { number: COLLECTIONS.get(), largest_whole, marked_bytes: 0, root_bytes: 0, put_off: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        self.marked_bytes + self.root_bytes
    }

    pub fn during<T>(&mut self, trace: impl FnOnce() -> T) -> T {
        MARKED_BYTES.set(self.marked_bytes);
        ROOT_BYTES.set(self.root_bytes);
        NUMBER.set(self.number);
        LARGEST_WHOLE.set(self.largest_whole);
        let result = trace();
        (self.marked_bytes, self.root_bytes) = (MARKED_BYTES.get(), ROOT_BYTES.get());
        self.put_off.append(&mut PUT_OFF.take());
        result
    }

    /// # Safety
    /// `'gc` is that of the arena that was traced, which has swept nothing since.
    pub unsafe fn take_put_off<'gc>(&mut self) -> impl Iterator<Item = Value<'gc>> {
        // SAFETY: an array or a map is the whole of its allocation.
        self.put_off.drain(..).map(|large| unsafe {
            match large {
                Large::Array(address) => Value::Array(Gc::from_ptr(address.cast())),
                Large::Map(address) => Value::Map(Gc::from_ptr(address.cast())),
            }
        })
    }
}

/// Called while tracing, with bytes that are in use.
#[inline]
pub fn count_live(bytes: usize) {
    MARKED_BYTES.set(MARKED_BYTES.get() + bytes);
}

/// Called while tracing a container. If it gives true, the collection will come back for the values.
#[inline]
pub fn puts_off(length: usize, container: Large) -> bool {
    let is_large = length > LARGEST_WHOLE.get();
    if is_large {
        PUT_OFF.with_borrow_mut(|put_off| put_off.push(container));
    }
    is_large
}

/// Tells the running collection from all others, for what is shared and must be counted once.
pub fn collection_number() -> u64 {
    NUMBER.get()
}

/// The root, which one collection may trace many times. Only the last count of its bytes stands.
#[repr(transparent)]
pub struct AsRoot<T>(pub T);

// SAFETY: it traces all that it holds.
unsafe impl<'gc, T: Collect<'gc>> Collect<'gc> for AsRoot<T> {
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        let others = MARKED_BYTES.replace(0);
        tracer.trace(&self.0);
        ROOT_BYTES.set(MARKED_BYTES.replace(others));
    }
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

/// A cell on the heap, whose stores pass the write barrier.
#[repr(transparent)]
pub struct Changing<T>(Cell<T>);

impl<'gc, T: Collect<'gc> + Copy> Changing<T> {
    #[inline(always)]
    pub fn new(value: T) -> Changing<T> {
        Changing(Cell::new(value))
    }

    #[inline(always)]
    pub fn get(&self) -> T {
        self.0.get()
    }

    #[inline(always)]
    pub fn set(&self, heap: &Heap<'gc>, value: T) {
        heap.stored(value);
        self.0.set(value);
    }
}

// SAFETY: it traces its value, and `set` is the only way to change that.
unsafe impl<'gc, T: Collect<'gc> + Copy> Collect<'gc> for Changing<T> {
    #[inline]
    fn trace<C: Trace<'gc>>(&self, tracer: &mut C) {
        tracer.trace(&self.0.get());
    }
}

/// Its owner is in the root, or keeps it private and sees to the write barrier.
#[derive(Default)]
#[repr(transparent)]
pub struct Barriered<T>(pub RefCell<T>);

// SAFETY: it traces all that it holds.
unsafe impl<'gc, T: Collect<'gc>> Collect<'gc> for Barriered<T> {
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

see_through!(Counted, Untraced);
