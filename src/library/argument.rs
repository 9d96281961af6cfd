//! Checks on what a native was given.

use gc_arena::Gc;

use crate::narrow::quantity;
use crate::runtime::{Array, Map, Outcome, Stop, Str, Value, fail};
use crate::vm::{describe, whole_number};

#[cold]
pub fn mismatch<'gc>(function: &str, wanted: &str, given: Value<'gc>) -> Stop {
    fail("type-mismatch", format!("`{function}` needs {wanted}, not {}", describe(given)))
}

/// The argument at `position`, unless it was left out or is `nothing`.
#[inline]
pub fn optional<'gc>(arguments: &[Value<'gc>], position: usize) -> Option<Value<'gc>> {
    arguments.get(position).copied().filter(|value| !value.is_nothing())
}

#[inline]
pub fn string<'gc>(function: &str, value: Value<'gc>) -> Outcome<Gc<'gc, Str>> {
    match value {
        Value::Str(text) => Ok(text),
        _ => Err(mismatch(function, "a string", value).help("convert it with `string(value)`")),
    }
}

#[inline]
pub fn text<'gc>(function: &str, value: Value<'gc>) -> Outcome<&'gc str> {
    string(function, value).map(|text| Gc::as_ref(text).as_str())
}

#[inline]
pub fn number<'gc>(function: &str, value: Value<'gc>) -> Outcome<f64> {
    value.as_number().ok_or_else(|| {
        let error = mismatch(function, "a number", value);
        match value {
            Value::Str(_) => error.help("read it with `int(text)` or `double(text)`"),
            _ if super::big::is_big(value) => error.help("convert it with `double(value)`"),
            _ => error,
        }
    })
}

#[inline]
pub fn array<'gc>(function: &str, value: Value<'gc>) -> Outcome<Gc<'gc, Array<'gc>>> {
    match value {
        Value::Array(array) => Ok(array),
        _ => Err(mismatch(function, "an array", value)),
    }
}

#[inline]
pub fn map<'gc>(function: &str, value: Value<'gc>) -> Outcome<Gc<'gc, Map<'gc>>> {
    match value {
        Value::Map(map) => Ok(map),
        _ => Err(mismatch(function, "a map", value)),
    }
}

/// A whole number that is not negative. `what` names it in a message.
pub fn count<'gc>(what: &str, value: Value<'gc>) -> Outcome<usize> {
    let count = whole_number(value, what)?;
    quantity(count).ok_or_else(|| {
        fail("wrong-arguments", format!("{what} cannot be negative, and is {count}")).help("give 0 or more")
    })
}
