//! The values that are made once and kept: literals, strings of one letter, and the built-in types.

use std::cell::{Cell, RefCell};

use gc_arena::Gc;
use rustc_hash::FxHashMap;

use super::Heap;
use super::string::Str;
use super::value::Value;
use crate::compile::Constant;
use crate::lineage::{Builtin, Type};
use crate::runtime::TypeValue;

/// Each is made when it is first needed, and pinned.
pub struct Constants<'gc> {
    letters: [Cell<Option<Gc<'gc, Str>>>; 128],
    literals: RefCell<FxHashMap<&'gc str, Value<'gc>>>,
    types: [Cell<Option<Gc<'gc, TypeValue<'gc>>>>; Builtin::NAMES.len()],
}

impl Default for Constants<'_> {
    fn default() -> Self {
        Constants { letters: [const { Cell::new(None) }; 128], literals: RefCell::default(), types: Default::default() }
    }
}

impl<'gc> Heap<'gc> {
    /// A string that is known to be within the largest size.
    #[inline]
    pub fn string(&self, text: &str) -> Value<'gc> {
        match *text.as_bytes() {
            [letter] => self.letter(letter),
            _ => Value::Str(Str::new(self, text)),
        }
    }

    /// The string of one ASCII character.
    #[inline(always)]
    pub fn letter(&self, letter: u8) -> Value<'gc> {
        match self.constants.letters[usize::from(letter & 127)].get() {
            Some(known) => Value::Str(known),
            None => self.new_letter(letter & 127),
        }
    }

    #[cold]
    fn new_letter(&self, letter: u8) -> Value<'gc> {
        let string = Str::new(self, char::from(letter).encode_utf8(&mut [0; 4]));
        self.constants.letters[usize::from(letter)].set(Some(string));
        self.pin(Value::Str(string))
    }

    /// A string that is kept for good, and is one value wherever its text is written.
    pub fn literal(&self, text: &'gc str) -> Value<'gc> {
        *self.constants.literals.borrow_mut().entry(text).or_insert_with(|| self.pin(self.string(text)))
    }

    pub fn builtin_type(&self, builtin: Builtin) -> Gc<'gc, TypeValue<'gc>> {
        let known = &self.constants.types[builtin as usize];
        known.get().unwrap_or_else(|| {
            let ty = TypeValue::new(self, Type::Builtin(builtin), Vec::new());
            self.pin(Value::Type(ty));
            known.set(Some(ty));
            ty
        })
    }

    pub fn constant(&self, constant: &'gc Constant) -> Value<'gc> {
        match constant {
            Constant::Nothing => Value::Nothing,
            Constant::Bool(truth) => (*truth).into(),
            Constant::Int(int) => (*int).into(),
            Constant::Double(double) => (*double).into(),
            Constant::Type(builtin) => Value::Type(self.builtin_type(*builtin)),
            Constant::Unset => Value::Unset,
            Constant::Undefined => Value::Undefined,
            Constant::Str(text) => self.literal(text),
        }
    }
}
