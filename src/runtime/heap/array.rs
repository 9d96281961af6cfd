//! Arrays.

use std::cell::{Ref, RefCell};
use std::ops::Range;

use gc_arena::collect::Trace;
use gc_arena::{Collect, Gc};

use super::Heap;
use super::tracing::{Large, Weigh, puts_off};
use super::value::Value;
use crate::runtime::TypeValue;

pub const MAX_ELEMENTS: usize = 1 << 27;

pub struct Array<'gc> {
    /// A store that goes straight to them needs [`Heap::stored`].
    pub(crate) elements: RefCell<Vec<Value<'gc>>>,
    /// The type that `a[n] :: T` gives to its elements. Callers check a value before they store it.
    pub element_type: Option<Gc<'gc, TypeValue<'gc>>>,
}

impl<'gc> Array<'gc> {
    #[inline]
    pub fn new(
        heap: &Heap<'gc>,
        elements: Vec<Value<'gc>>,
        element_type: Option<Gc<'gc, TypeValue<'gc>>>,
    ) -> Gc<'gc, Array<'gc>> {
        heap.charge(elements.capacity() * size_of::<Value>());
        heap.allocate(Array { elements: RefCell::new(elements), element_type })
    }

    pub fn len(&self) -> usize {
        self.elements.borrow().len()
    }

    pub fn get(&self, index: usize) -> Option<Value<'gc>> {
        self.elements.borrow().get(index).copied()
    }

    pub fn elements(&self) -> Ref<'_, Vec<Value<'gc>>> {
        self.elements.borrow()
    }

    #[inline]
    pub fn set(&self, heap: &Heap<'gc>, index: usize, value: Value<'gc>) {
        heap.stored(value);
        self.elements.borrow_mut()[index] = value;
    }

    #[inline]
    pub fn push(&self, heap: &Heap<'gc>, value: Value<'gc>) {
        heap.stored(value);
        self.grow(heap, |elements| elements.push(value));
    }

    /// Takes the last element, unless it is unset.
    #[inline]
    pub fn pop(&self) -> Option<Value<'gc>> {
        self.elements.borrow_mut().pop_if(|last| !last.is_hole())
    }

    pub fn reserve_exact(&self, heap: &Heap<'gc>, capacity: usize) {
        self.grow(heap, |elements| elements.reserve_exact(capacity - elements.len()));
    }

    /// Changes the elements in any way. A collection that is under way has to look through them again.
    #[inline]
    pub fn change<T>(&self, heap: &Heap<'gc>, change: impl FnOnce(&mut Vec<Value<'gc>>) -> T) -> T {
        // SAFETY: `new` is the only way to make an array.
        heap.rearranged(Value::Array(unsafe { Gc::from_ptr(self) }));
        self.grow(heap, change)
    }

    /// Counts the memory that a change takes.
    #[inline]
    fn grow<T>(&self, heap: &Heap<'gc>, change: impl FnOnce(&mut Vec<Value<'gc>>) -> T) -> T {
        let mut elements = self.elements.borrow_mut();
        let before = elements.capacity();
        let result = change(&mut elements);
        heap.charge(elements.capacity().saturating_sub(before) * size_of::<Value>());
        result
    }

    /// Gives the length.
    pub(super) fn trace_part(&self, range: Range<usize>, tracer: &mut impl Trace<'gc>) -> usize {
        let elements = self.elements.borrow();
        elements.iter().take(range.end).skip(range.start).for_each(|element| tracer.trace(element));
        elements.len()
    }
}

// SAFETY: it traces every element, or has the collection come back for them. Its stores pass the write barrier.
unsafe impl<'gc> Collect<'gc> for Array<'gc> {
    #[inline]
    fn trace<T: Trace<'gc>>(&self, tracer: &mut T) {
        tracer.trace(&self.element_type);
        if !puts_off(self.len(), Large::Array(std::ptr::from_ref(self).cast())) {
            tracer.trace(&*self.elements.borrow());
        }
    }
}

impl Weigh for Array<'_> {
    fn bytes_outside(&self) -> usize {
        self.elements.borrow().capacity() * size_of::<Value>()
    }
}
