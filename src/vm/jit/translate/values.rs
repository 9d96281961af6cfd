//! What the translation knows of a value.

use cranelift_codegen::ir;

use crate::runtime::{Value, tag};

/// A set of tags, with a bit for each.
pub type Tags = u32;

pub const fn only(tag: u8) -> Tags {
    1 << tag
}

pub const ANY: Tags = only(tag::REMOVED + 1) - 1;
pub const DEFINED: Tags = only(tag::UNDEFINED) - 1;
pub const FILLED: Tags = only(tag::UNSET) - 1;
pub const BOOLS: Tags = only(tag::FALSE) | only(tag::TRUE);
pub const TRUTHY: Tags = ANY & !only(tag::NOTHING) & !only(tag::FALSE);
pub const NUMBERS: Tags = only(tag::INT) | only(tag::DOUBLE);
pub const WITHOUT_PAYLOAD: Tags = only(tag::NOTHING) | BOOLS | ANY & !FILLED;
pub const COLLECTED: Tags = ANY & !WITHOUT_PAYLOAD & !NUMBERS & !only(tag::NATIVE);

pub fn single(tags: Tags) -> Option<u8> {
    tags.is_power_of_two().then(|| crate::narrow::narrow(tags.trailing_zeros()))
}

/// What is learnt where a test's value is not zero.
#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    None,
    HasTag(ir::Value, Tags),
    Equals(ir::Value, i64),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Truth {
    Known(bool),
    /// The value is a byte, and 0 or 1.
    Tested {
        value: ir::Value,
        is_negated: bool,
        meaning: Meaning,
    },
}

impl From<ir::Value> for Truth {
    fn from(value: ir::Value) -> Truth {
        Truth::Tested { value, is_negated: false, meaning: Meaning::None }
    }
}

impl std::ops::Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        match self {
            Truth::Known(holds) => Truth::Known(!holds),
            Truth::Tested { value, is_negated, meaning } => Truth::Tested { value, is_negated: !is_negated, meaning },
        }
    }
}

impl Truth {
    pub fn is(self, wanted: bool) -> Truth {
        if wanted { self } else { !self }
    }

    pub fn meaning(self, meaning: Meaning) -> Truth {
        match self {
            Truth::Tested { value, is_negated, .. } => Truth::Tested { value, is_negated, meaning },
            known => known,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tag {
    Known(u8),
    Dynamic(ir::Value),
    /// That of `true` or `false`.
    Bool(Truth),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Bits {
    Constant(i64),
    Word(ir::Value),
    Float(ir::Value),
    /// The address that something will have, should it ever be allocated.
    Unbuilt(usize),
}

impl From<i64> for Bits {
    fn from(constant: i64) -> Bits {
        Bits::Constant(constant)
    }
}

impl From<usize> for Bits {
    fn from(constant: usize) -> Bits {
        Bits::Constant(constant as i64)
    }
}

impl From<ir::Value> for Bits {
    fn from(word: ir::Value) -> Bits {
        Bits::Word(word)
    }
}

impl<T> From<*const T> for Bits {
    fn from(pointer: *const T) -> Bits {
        pointer.expose_provenance().into()
    }
}

/// It must outlive the code.
impl<T> From<&T> for Bits {
    fn from(lasting: &T) -> Bits {
        std::ptr::from_ref(lasting).into()
    }
}

impl<T> From<Option<&T>> for Bits {
    fn from(lasting: Option<&T>) -> Bits {
        lasting.map_or(Bits::Constant(0), Bits::from)
    }
}

/// A value of the language, in native code.
#[derive(Clone, Copy, PartialEq)]
pub struct Datum {
    pub tag: Tag,
    pub bits: Bits,
}

impl Datum {
    pub const NOTHING: Datum = Datum::bare(tag::NOTHING);

    pub const fn bare(tag: u8) -> Datum {
        Datum { tag: Tag::Known(tag), bits: Bits::Constant(0) }
    }

    pub fn new(tag: u8, bits: impl Into<Bits>) -> Datum {
        Datum { tag: Tag::Known(tag), bits: bits.into() }
    }

    pub fn int(bits: impl Into<Bits>) -> Datum {
        Datum::new(tag::INT, bits)
    }

    pub fn double(float: ir::Value) -> Datum {
        Datum::new(tag::DOUBLE, Bits::Float(float))
    }
}

/// The value must be pinned.
impl From<Value<'_>> for Datum {
    fn from(value: Value) -> Datum {
        match value {
            Value::Int(int) => Datum::int(int),
            Value::Double(double) => Datum::new(tag::DOUBLE, double.get().to_bits().cast_signed()),
            other => Datum::new(other.tag(), other.address().unwrap_or(0)),
        }
    }
}

impl From<Truth> for Datum {
    fn from(truth: Truth) -> Datum {
        match truth {
            Truth::Known(holds) => Value::from(holds).into(),
            tested => Datum { tag: Tag::Bool(tested), bits: Bits::Constant(0) },
        }
    }
}
