//! A value: a tag and one word.

use gc_arena::{Collect, Gc};

use super::array::Array;
use super::foreign::Foreign;
use super::map::Map;
use super::object::{Closure, Object, Variable};
use super::string::Str;
use crate::runtime::{Coroutine, Native, TypeValue};

/// A double, kept as its bits so that every payload is a word and a value travels in two registers.
#[derive(Clone, Copy, Collect)]
#[collect(require_static)]
pub struct Real(u64);

impl Real {
    #[inline(always)]
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// The order matters: the two false values come first, and the markers of an empty place last.
#[derive(Clone, Copy, Collect)]
#[collect(no_drop)]
#[repr(u8, align(8))]
pub enum Value<'gc> {
    Nothing = tag::NOTHING,
    False = tag::FALSE,
    True = tag::TRUE,
    Int(i64) = tag::INT,
    Double(Real) = tag::DOUBLE,
    Str(Gc<'gc, Str>) = tag::STR,
    Array(Gc<'gc, Array<'gc>>) = tag::ARRAY,
    Map(Gc<'gc, Map<'gc>>) = tag::MAP,
    Object(Gc<'gc, Object<'gc>>) = tag::OBJECT,
    Function(Gc<'gc, Closure<'gc>>) = tag::FUNCTION,
    Native(&'static Native) = tag::NATIVE,
    Type(Gc<'gc, TypeValue<'gc>>) = tag::TYPE,
    Foreign(Gc<'gc, Foreign>) = tag::FOREIGN,
    Coroutine(Gc<'gc, Coroutine<'gc>>) = tag::COROUTINE,
    /// A lineage with its surroundings, not built. It never leaves the expression that made it.
    Template(Gc<'gc, Closure<'gc>>) = tag::TEMPLATE,
    /// The cell of a captured variable.
    Variable(Gc<'gc, Variable<'gc>>) = tag::VARIABLE,
    /// Defined, and holding nothing yet.
    Unset = tag::UNSET,
    /// Its definition has not run.
    Undefined = tag::UNDEFINED,
    /// Its `let` or lazy definition is running.
    Computing = tag::COMPUTING,
    Removed = tag::REMOVED,
}

// Registers are addressed in units of eight bytes, so a target on which this fails must not build.
const _: () = assert!(size_of::<Value>() == 16 && align_of::<Value>() == 8);

pub mod tag {
    pub const NOTHING: u8 = 0;
    pub const FALSE: u8 = 1;
    pub const TRUE: u8 = 2;
    pub const INT: u8 = 3;
    pub const DOUBLE: u8 = 4;
    pub const STR: u8 = 5;
    pub const ARRAY: u8 = 6;
    pub const MAP: u8 = 7;
    pub const OBJECT: u8 = 8;
    pub const FUNCTION: u8 = 9;
    pub const NATIVE: u8 = 10;
    pub const TYPE: u8 = 11;
    pub const FOREIGN: u8 = 12;
    pub const COROUTINE: u8 = 13;
    pub const TEMPLATE: u8 = 14;
    pub const VARIABLE: u8 = 15;
    pub const UNSET: u8 = 16;
    pub const UNDEFINED: u8 = 17;
    pub const COMPUTING: u8 = 18;
    pub const REMOVED: u8 = 19;
}

impl<'gc> Value<'gc> {
    #[inline(always)]
    pub fn tag(&self) -> u8 {
        // SAFETY: a `repr(u8)` enum starts with its discriminant.
        unsafe { *std::ptr::from_ref(self).cast::<u8>() }
    }

    #[inline(always)]
    pub fn is_truthy(&self) -> bool {
        self.tag() > tag::FALSE
    }

    /// Whether it marks a place that cannot be read.
    #[inline(always)]
    pub fn is_hole(&self) -> bool {
        self.tag() >= tag::UNSET
    }

    /// Whether the place that holds it is defined, though perhaps unset.
    #[inline(always)]
    pub fn is_defined(&self) -> bool {
        self.tag() < tag::UNDEFINED
    }

    pub fn is_nothing(&self) -> bool {
        matches!(self, Value::Nothing)
    }

    #[inline(always)]
    pub fn as_number(self) -> Option<f64> {
        match self {
            Value::Int(int) => Some(int as f64),
            Value::Double(double) => Some(double.get()),
            _ => None,
        }
    }

    pub fn as_str(self) -> Option<&'gc str> {
        match self {
            Value::Str(text) => Some(Gc::as_ref(text).as_str()),
            _ => None,
        }
    }

    /// The address of what it refers to, if it refers to anything.
    pub fn address(self) -> Option<usize> {
        match self {
            Value::Native(native) => Some(std::ptr::from_ref(native) as usize),
            other => other.allocation().map(|allocation| Gc::as_ptr(allocation) as usize),
        }
    }

    #[inline(always)]
    fn allocation(self) -> Option<Gc<'gc, ()>> {
        Some(match self {
            Value::Str(it) => Gc::erase(it),
            Value::Array(it) => Gc::erase(it),
            Value::Map(it) => Gc::erase(it),
            Value::Object(it) => Gc::erase(it),
            Value::Function(it) | Value::Template(it) => Gc::erase(it),
            Value::Type(it) => Gc::erase(it),
            Value::Foreign(it) => Gc::erase(it),
            Value::Coroutine(it) => Gc::erase(it),
            Value::Variable(it) => Gc::erase(it),
            _ => return None,
        })
    }

    /// What messages call its type.
    pub fn type_name(self) -> &'static str {
        match self {
            Value::Nothing => "nothing",
            Value::False | Value::True => "bool",
            Value::Int(_) => "int",
            Value::Double(_) => "double",
            Value::Str(_) => "string",
            Value::Array(_) => "array",
            Value::Map(_) => "map",
            Value::Object(_) | Value::Template(_) | Value::Variable(_) => "object",
            Value::Function(_) | Value::Native(_) => "function",
            Value::Type(_) => "type",
            Value::Foreign(foreign) => foreign.kind.name,
            Value::Coroutine(_) => "fiber",
            Value::Unset | Value::Undefined | Value::Computing | Value::Removed => "unset",
        }
    }
}

impl From<bool> for Value<'_> {
    #[inline(always)]
    fn from(truth: bool) -> Self {
        if truth { Value::True } else { Value::False }
    }
}

impl From<i64> for Value<'_> {
    #[inline(always)]
    fn from(int: i64) -> Self {
        Value::Int(int)
    }
}

impl From<usize> for Value<'_> {
    #[inline(always)]
    fn from(count: usize) -> Self {
        Value::Int(count as i64)
    }
}

impl From<f64> for Value<'_> {
    #[inline(always)]
    fn from(double: f64) -> Self {
        Value::Double(Real(double.to_bits()))
    }
}
