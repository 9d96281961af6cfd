//! Arrays.

use std::cell::{Ref, RefCell};

use gc_arena::{Collect, Gc};

use super::Heap;
use super::tracing::{Changing, Weigh};
use super::value::Value;
use crate::runtime::TypeValue;

pub const MAX_ELEMENTS: usize = 1 << 27;

#[derive(Collect)]
#[collect(no_drop)]
pub struct Array<'gc> {
    pub(crate) elements: Changing<RefCell<Vec<Value<'gc>>>>,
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
        heap.allocate(Array { elements: Changing(RefCell::new(elements)), element_type })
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

    /// Changes the elements, and counts the memory that the change takes.
    #[inline]
    pub fn change<T>(&self, heap: &Heap<'gc>, change: impl FnOnce(&mut Vec<Value<'gc>>) -> T) -> T {
        let mut elements = self.elements.borrow_mut();
        let before = elements.capacity();
        let result = change(&mut elements);
        heap.charge(elements.capacity().saturating_sub(before) * size_of::<Value>());
        result
    }
}

impl Weigh for Array<'_> {
    fn bytes_outside(&self) -> usize {
        self.elements.borrow().capacity() * size_of::<Value>()
    }
}
