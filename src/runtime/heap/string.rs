//! Immutable strings.
//!
//! A short one is a single allocation. A long one is a prefix of a shared buffer, and a string that
//! reaches the buffer's end may be extended in place, since no other string can see those bytes. That
//! makes a loop of `s += piece` linear.

use std::cell::{Cell, RefCell, UnsafeCell};
use std::hash::Hasher;
use std::mem::MaybeUninit;
use std::rc::Rc;

use gc_arena::{Collect, Gc};

use super::Heap;
use super::tracing::{Weigh, collection_number};
use crate::narrow::narrow;

pub const MAX_STRING_BYTES: usize = 1 << 30;
const LARGEST_INLINE: usize = 120;
/// How many characters lie between two of a buffer's milestones.
const STRIDE: usize = 32;

#[repr(C)]
pub struct Str {
    pub(super) start: Cell<*const u8>,
    pub(super) length: u32,
    pub(super) characters: u32,
    /// Zero until it is needed.
    hash: Cell<u32>,
}

#[derive(Collect)]
#[collect(require_static)]
#[repr(C)]
struct Inline<const N: usize> {
    head: Str,
    room: UnsafeCell<MaybeUninit<[u8; N]>>,
}

#[derive(Collect)]
#[collect(require_static)]
#[repr(C)]
struct Shared {
    head: Str,
    buffer: Rc<Buffer>,
}

struct Buffer {
    /// It is never grown, so its bytes never move.
    bytes: UnsafeCell<Vec<u8>>,
    /// The byte at which every [`STRIDE`]th character starts, as far as anything has asked. The strings in a
    /// buffer all start alike, so one list serves them all.
    milestones: RefCell<Vec<u32>>,
    counted_in: Cell<u64>,
}

impl Buffer {
    fn spare(&self, used: usize) -> Option<usize> {
        // SAFETY: no other reference to the vector is live; strings point only at its bytes.
        let bytes = unsafe { &*self.bytes.get() };
        (bytes.len() == used).then(|| bytes.capacity() - used)
    }
}

#[inline(always)]
fn count_characters(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

impl Str {
    pub fn new<'gc>(heap: &Heap<'gc>, text: &str) -> Gc<'gc, Str> {
        if text.len() > LARGEST_INLINE {
            return Str::from_string(heap, text.to_owned());
        }
        Str::inline(heap, text, "", count_characters(text))
    }

    /// Callers keep `text` within [`MAX_STRING_BYTES`].
    pub fn from_string<'gc>(heap: &Heap<'gc>, text: String) -> Gc<'gc, Str> {
        let characters = count_characters(&text);
        if text.len() <= LARGEST_INLINE {
            return Str::inline(heap, &text, "", characters);
        }
        Str::with_buffer(heap, text, characters)
    }

    #[inline]
    fn inline<'gc>(heap: &Heap<'gc>, first: &str, second: &str, characters: usize) -> Gc<'gc, Str> {
        fn room<'gc, const N: usize>(heap: &Heap<'gc>, head: Str) -> (Gc<'gc, Str>, *mut u8) {
            let whole = heap.allocate(Inline::<N> { head, room: UnsafeCell::new(MaybeUninit::uninit()) });
            // SAFETY: `Inline` is `repr(C)` and starts with the head.
            (unsafe { Gc::cast(whole) }, whole.room.get().cast())
        }
        let length = first.len() + second.len();
        let head = Str::head(std::ptr::null(), length, characters);
        let (string, start) = match length {
            0..=8 => room::<8>(heap, head),
            9..=24 => room::<24>(heap, head),
            25..=56 => room::<56>(heap, head),
            57..=LARGEST_INLINE => room::<LARGEST_INLINE>(heap, head),
            _ => unreachable!("a long string has a buffer"),
        };
        // SAFETY: the room is new, and was chosen to hold both parts.
        unsafe {
            start.copy_from_nonoverlapping(first.as_ptr(), first.len());
            if !second.is_empty() {
                start.add(first.len()).copy_from_nonoverlapping(second.as_ptr(), second.len());
            }
        }
        string.start.set(start);
        string
    }

    fn head(start: *const u8, length: usize, characters: usize) -> Str {
        Str { start: Cell::new(start), length: narrow(length), characters: narrow(characters), hash: Cell::new(0) }
    }

    fn with_buffer<'gc>(heap: &Heap<'gc>, text: String, characters: usize) -> Gc<'gc, Str> {
        heap.charge(text.capacity());
        let head = Str::head(text.as_ptr(), text.len(), characters);
        let buffer = Rc::new(Buffer {
            bytes: UnsafeCell::new(text.into_bytes()),
            milestones: RefCell::default(),
            counted_in: Cell::new(0),
        });
        // SAFETY: `Shared` is `repr(C)` and starts with the head.
        unsafe { Gc::cast(heap.allocate(Shared { head, buffer })) }
    }

    fn buffer<'gc>(string: Gc<'gc, Str>) -> Option<&'gc Rc<Buffer>> {
        // SAFETY: every string of this length was allocated as a `Shared`.
        (string.len() > LARGEST_INLINE).then(|| unsafe { &(*Gc::as_ptr(string).cast::<Shared>()).buffer })
    }

    /// The bytes that joining would allocate.
    pub fn cost_of_joining(left: Gc<Str>, right: &Str) -> usize {
        match Str::buffer(left).and_then(|buffer| buffer.spare(left.len())) {
            Some(spare) if spare >= right.len() => 0,
            // A string that is being appended to will likely be appended to again.
            Some(_) => (left.len() + right.len() + left.len() / 2).min(MAX_STRING_BYTES.max(left.len() + right.len())),
            None => left.len() + right.len(),
        }
    }

    /// Callers keep the result within [`MAX_STRING_BYTES`].
    #[inline]
    pub fn join<'gc>(heap: &Heap<'gc>, left: Gc<'gc, Str>, right: &Str) -> Gc<'gc, Str> {
        let (length, characters) = (left.len() + right.len(), left.characters() + right.characters());
        if length <= LARGEST_INLINE {
            return Str::inline(heap, left.as_str(), right.as_str(), characters);
        }
        let cost = Str::cost_of_joining(left, right);
        let Some(buffer) = Str::buffer(left).filter(|_| cost == 0) else {
            let mut text = String::with_capacity(cost);
            text.push_str(left.as_str());
            text.push_str(right.as_str());
            return Str::with_buffer(heap, text, characters);
        };
        // SAFETY: there is spare room, and it is past the end of every string in the buffer, `right` included.
        unsafe {
            let bytes = &mut *buffer.bytes.get();
            bytes.as_mut_ptr().add(left.len()).copy_from_nonoverlapping(right.start.get(), right.len());
            bytes.set_len(length);
            Gc::cast(
                heap.allocate(Shared { head: Str::head(left.start.get(), length, characters), buffer: buffer.clone() }),
            )
        }
    }

    #[inline(always)]
    pub fn as_str(&self) -> &str {
        // SAFETY: the bytes were copied from strings, and live as long as this allocation.
        unsafe { std::str::from_utf8_unchecked(std::slice::from_raw_parts(self.start.get(), self.len())) }
    }

    /// In bytes.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length as usize
    }

    #[inline(always)]
    pub fn characters(&self) -> usize {
        self.characters as usize
    }

    #[inline(always)]
    pub fn is_ascii(&self) -> bool {
        self.length == self.characters
    }

    /// The byte at which a character starts, or the length for the one past the end. However the
    /// characters are visited, all but a bounded part of the work is done once for each buffer.
    pub fn byte_of_character(string: Gc<Str>, character: usize) -> usize {
        let text = string.as_str();
        let skip = |byte: usize, count: usize| {
            text[byte..].char_indices().nth(count).map_or(text.len(), |(offset, _)| byte + offset)
        };
        match Str::buffer(string) {
            _ if string.is_ascii() => character,
            _ if character >= string.characters() => text.len(),
            Some(buffer) if character >= STRIDE => {
                let mut milestones = buffer.milestones.borrow_mut();
                while milestones.len() <= character / STRIDE {
                    let next = milestones.last().map_or(0, |&last| skip(last as usize, STRIDE));
                    milestones.push(narrow(next));
                }
                skip(milestones[character / STRIDE] as usize, character % STRIDE)
            }
            _ => skip(0, character),
        }
    }

    #[inline(always)]
    pub fn hash(&self) -> u32 {
        if self.hash.get() == 0 {
            self.hash.set(Str::hash_of(self.as_str()));
        }
        self.hash.get()
    }

    #[inline]
    pub fn hash_of(text: &str) -> u32 {
        let mut hasher = rustc_hash::FxHasher::default();
        hasher.write(text.as_bytes());
        super::hash_word(hasher.finish()).max(1)
    }
}

impl<const N: usize> Weigh for Inline<N> {}

impl Weigh for Shared {
    fn bytes_outside(&self) -> usize {
        let Buffer { bytes, milestones, counted_in } = &*self.buffer;
        if counted_in.replace(collection_number()) == collection_number() {
            return 0;
        }
        // SAFETY: nothing is appending during a collection.
        size_of::<Buffer>() + unsafe { &*bytes.get() }.capacity() + size_of_val(&milestones.borrow()[..])
    }
}
