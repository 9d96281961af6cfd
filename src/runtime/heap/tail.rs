//! Values stored in the same allocation as the object or closure that has them.
//!
//! gc-arena allocates only sized types, so there is one type for each of a few sizes. Past the
//! largest, and after growing, the values live in an allocation of their own.

use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc};

use super::Heap;
use super::tracing::{Untraced, Weigh};
use super::value::Value;
use crate::narrow::narrow;

pub struct Tail<'gc> {
    pub(super) start: Cell<*mut Value<'gc>>,
    length: Cell<u32>,
    is_separate: Cell<bool>,
    /// Two bits for the owner's use, kept here because there is room for them.
    pub flags: [Cell<bool>; 2],
}

impl<'gc> Tail<'gc> {
    #[inline(always)]
    pub fn empty() -> Tail<'gc> {
        let start = Cell::new(std::ptr::dangling_mut());
        Tail { start, length: Cell::new(0), is_separate: Cell::new(false), flags: Default::default() }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length.get() as usize
    }

    /// Valid for [`Self::len`] values, until the next [`Self::replace`]. A store through it needs [`Heap::stored`].
    #[inline(always)]
    pub fn as_ptr(&self) -> *mut Value<'gc> {
        self.start.get()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Value<'gc> {
        assert!(index < self.len());
        // SAFETY: the index is in range.
        unsafe { *self.as_ptr().add(index) }
    }

    #[inline]
    pub fn set(&self, heap: &Heap<'gc>, index: usize, value: Value<'gc>) {
        assert!(index < self.len());
        heap.stored(value);
        // SAFETY: the index is in range, and no reference into the values is ever handed out.
        unsafe { *self.as_ptr().add(index) = value }
    }

    pub fn iter(&self) -> impl Iterator<Item = Value<'gc>> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn replace(&self, heap: &Heap<'gc>, values: Vec<Value<'gc>>) {
        values.iter().for_each(|&value| heap.stored(value));
        self.release();
        heap.charge(values.len() * size_of::<Value>());
        self.length.set(narrow(values.len()));
        self.start.set(Box::into_raw(values.into_boxed_slice()).cast());
        self.is_separate.set(true);
    }

    #[inline(always)]
    fn release(&self) {
        if self.is_separate.get() {
            // SAFETY: `replace` made this pointer from a boxed slice of this length.
            drop(unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(self.as_ptr(), self.len())) });
        }
    }
}

// SAFETY: it traces every value, and dropping it reads none. Its stores pass the write barrier.
unsafe impl<'gc> Collect<'gc> for Tail<'gc> {
    #[inline]
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        self.iter().for_each(|value| value.trace(tracer));
    }
}

impl Drop for Tail<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.release();
    }
}

pub trait Head<'gc>: Collect<'gc> + Sized + 'gc {
    fn tail(&self) -> &Tail<'gc>;
}

#[derive(Collect)]
#[collect(no_drop)]
#[repr(C)]
struct Whole<'gc, H, const N: usize> {
    head: H,
    /// The head's tail traces what is here.
    room: Untraced<UnsafeCell<MaybeUninit<[Value<'gc>; N]>>>,
}

impl<'gc, H: Head<'gc>, const N: usize> Weigh for Whole<'gc, H, N> {
    #[inline]
    fn bytes_outside(&self) -> usize {
        let tail = self.head.tail();
        if tail.is_separate.get() { tail.len() * size_of::<Value>() } else { 0 }
    }
}

/// Allocates `head`, whose tail must be empty, with the `length` values that `value_at` gives.
#[inline(always)]
pub fn allocate<'gc, H: Head<'gc>>(
    heap: &Heap<'gc>,
    head: H,
    length: usize,
    value_at: impl Fn(usize) -> Value<'gc>,
) -> Gc<'gc, H> {
    match length {
        0 => with_room::<H, 0>(heap, head, 0, value_at),
        1 => with_room::<H, 1>(heap, head, 1, value_at),
        2 => with_room::<H, 2>(heap, head, 2, value_at),
        3 => with_room::<H, 3>(heap, head, 3, value_at),
        4 => with_room::<H, 4>(heap, head, 4, value_at),
        5 => with_room::<H, 5>(heap, head, 5, value_at),
        6..=7 => with_room::<H, 7>(heap, head, length, value_at),
        8..=11 => with_room::<H, 11>(heap, head, length, value_at),
        12..=17 => with_room::<H, 17>(heap, head, length, value_at),
        _ => {
            head.tail().replace(heap, (0..length).map(value_at).collect());
            // SAFETY: `Whole` is `repr(C)` and starts with the head.
            unsafe {
                Gc::cast(heap.allocate(Whole::<H, 0> { head, room: Untraced(UnsafeCell::new(MaybeUninit::uninit())) }))
            }
        }
    }
}

#[inline(always)]
fn with_room<'gc, H: Head<'gc>, const N: usize>(
    heap: &Heap<'gc>,
    head: H,
    length: usize,
    value_at: impl Fn(usize) -> Value<'gc>,
) -> Gc<'gc, H> {
    let whole = heap.allocate(Whole::<H, N> { head, room: Untraced(UnsafeCell::new(MaybeUninit::uninit())) });
    let start = whole.room.get().cast::<Value>();
    for index in 0..length.min(N) {
        // SAFETY: there is room for N values.
        unsafe { start.add(index).write(value_at(index)) };
    }
    whole.head.tail().start.set(start);
    whole.head.tail().length.set(narrow(length.min(N)));
    // SAFETY: `Whole` is `repr(C)` and starts with the head. Allocations never move.
    unsafe { Gc::cast(whole) }
}
