//! Where native code finds the parts of what is on the heap, in bytes from its start.

use std::mem::offset_of;
use std::sync::LazyLock;

use super::array::Array;
use super::barrier::Marking;
use super::object::{Closure, Object, Variable};
use super::string::Str;
use super::tail::Tail;
use super::{Heap, Value};

/// An object's slots and a closure's captures stand at the same place, and so do their flags.
pub const VALUES: usize = offset_of!(Object, slots) + offset_of!(Tail, start);
pub const FLAGS: usize = offset_of!(Object, slots) + offset_of!(Tail, flags);
const _: () = assert!(offset_of!(Object, slots) == offset_of!(Closure, captures));

pub const SHAPE: usize = offset_of!(Object, shape);
pub const TEMPLATE: usize = offset_of!(Object, template);
pub const ROUTINE: usize = offset_of!(Closure, routine);
pub const HOST: usize = offset_of!(Closure, host);
pub const CLASS: usize = offset_of!(Closure, class);
pub const CELL_VALUE: usize = offset_of!(Variable, value);
pub const CELL_TYPE: usize = offset_of!(Variable, ty);
pub const TEXT: usize = offset_of!(Str, start);
pub const BYTES: usize = offset_of!(Str, length);
pub const CHARACTERS: usize = offset_of!(Str, characters);
pub const ELEMENT_TYPE: usize = offset_of!(Array, element_type);
pub const IS_MARKING: usize = offset_of!(Heap, marking) + offset_of!(Marking, is_under_way);

pub struct Elements {
    pub start: usize,
    pub length: usize,
    pub capacity: usize,
}

/// Rust does not say how a `Vec` or a `RefCell` is laid out, so one is looked at.
pub static ELEMENTS: LazyLock<Elements> = LazyLock::new(|| {
    let mut elements = Vec::with_capacity(4);
    elements.push(Value::Nothing);
    let (start, capacity) = (elements.as_ptr().addr(), elements.capacity());
    let array = Array { elements: elements.into(), element_type: None };
    let vector = array.elements.as_ptr();
    // SAFETY: a vector is three words, with no padding.
    let words: [usize; 3] = unsafe { std::mem::transmute_copy(&*vector) };
    let find = |word: usize| {
        let position = words.iter().position(|&known| known == word).expect("a vector holds its three parts");
        vector.addr() - std::ptr::from_ref(&array).addr() + position * size_of::<usize>()
    };
    Elements { start: find(start), length: find(1), capacity: find(capacity) }
});
