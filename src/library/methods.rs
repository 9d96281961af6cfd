//! Which methods the values that are not objects have.

use super::{arrays, maps, numbers, source_text, strings};
use crate::heap::Value;
use crate::lineage::Builtin;
use crate::vm::Native;

/// The methods that are written in Rust.
pub fn native_methods(receiver: Value) -> &'static [Native] {
    match receiver {
        Value::Str(_) => strings::METHODS,
        Value::Array(_) => arrays::METHODS,
        Value::Map(_) => maps::METHODS,
        Value::Int(_) | Value::Double(_) => numbers::METHODS,
        Value::Foreign(foreign) => foreign.kind.methods,
        _ => &[],
    }
}

/// The source that holds the methods which call back into a script. Their `self` is the receiver.
pub fn scripted_methods(receiver: Value) -> Option<&'static str> {
    matches!(receiver, Value::Array(_)).then_some("core/array")
}

pub fn method_names(receiver: Value) -> impl Iterator<Item = &'static str> {
    let scripted = scripted_methods(receiver).into_iter().flat_map(|name| source_text(name).lines());
    native_methods(receiver).iter().map(|native| native.name).chain(scripted.filter_map(public_method))
}

/// The methods that every value of a type has, for an editor to offer.
pub fn method_names_of(ty: Builtin) -> impl Iterator<Item = &'static str> {
    let (natives, scripted) = match ty {
        Builtin::String => (strings::METHODS, ""),
        Builtin::Array => (arrays::METHODS, source_text("core/array")),
        Builtin::Map => (maps::METHODS, ""),
        Builtin::Any | Builtin::Nothing | Builtin::Bool | Builtin::Function => (&[][..], ""),
        _ => (numbers::METHODS, ""),
    };
    natives.iter().map(|native| native.name).chain(scripted.lines().filter_map(public_method))
}

/// The name of the method that an unindented line defines, unless it is `local`.
fn public_method(line: &str) -> Option<&str> {
    line.split_once(" :: fn").map(|(name, _)| name).filter(|name| !name.contains(' '))
}

/// Advice for a method that another language has under this name.
pub fn foreign_method_hint(receiver: Value, name: &str) -> Option<&'static str> {
    use Value::{Array, Double, Int, Map, Str};
    Some(match (receiver, name) {
        (Str(_) | Array(_) | Map(_), "length" | "size" | "count") => "did you mean `len()`?",
        (Str(_) | Array(_), "slice" | "substring" | "substr" | "sub") => "a part is written `value[first, last]`",
        (Str(_) | Array(_), "includes" | "has") => "did you mean `contains`?",
        (Str(_) | Array(_) | Map(_), "each" | "for_each" | "forEach" | "items" | "entries") => {
            "visit it with `for value in items`, or `for key, value in items`"
        }
        (Array(_), "append" | "add" | "push_back") => "did you mean `push`?",
        (Array(_), "concat") => "`+` joins two arrays, and `extend` adds one to another",
        (Array(_), "shift") => "write `remove_at(1)`, or use a `Deque` from `collections`",
        (Array(_), "unshift" | "prepend") => "write `insert(1, value)`, or use a `Deque` from `collections`",
        (Array(_), "remove" | "delete") => "`remove_at(index)` removes an element, and `index_of(value)` finds one",
        (Array(_), "index" | "indexOf") => "did you mean `index_of`?",
        (Array(_), "fold" | "inject") => "did you mean `reduce(start, combine)`?",
        (Array(_), "select" | "where") => "did you mean `filter`?",
        (Array(_), "some") => "did you mean `any`?",
        (Array(_), "every") => "did you mean `all`?",
        (Map(_), "contains" | "contains_key" | "containsKey" | "has_key" | "includes") => "did you mean `has`?",
        (Map(_), "set" | "put" | "insert" | "add") => "write `table[key] = value`",
        (Map(_), "delete" | "pop") => "did you mean `remove`?",
        (Map(_), "update" | "merge") => "did you mean `extend`?",
        (Str(_), "strip") => "did you mean `trim`?",
        (Str(_), "lstrip") => "did you mean `trim_start`?",
        (Str(_), "rstrip") => "did you mean `trim_end`?",
        (Str(_), "index" | "index_of" | "indexOf") => "did you mean `find`?",
        (Str(_), "toUpperCase" | "to_uppercase" | "upcase") => "did you mean `upper`?",
        (Str(_), "toLowerCase" | "to_lowercase" | "downcase") => "did you mean `lower`?",
        (Str(_), "join") => "it is the array that joins: `parts.join(separator)`",
        (Str(_), "format") => "write values into the string, as in \"\\(name): \\(price.format(2))\"",
        (Int(_) | Double(_), "abs" | "sqrt" | "floor" | "ceil" | "round") => "it is a function, as in `abs(x)`",
        (Int(_) | Double(_), "toFixed" | "to_fixed") => "did you mean `format(precision)`?",
        (_, "to_string" | "toString" | "to_s") => "`string(value)` gives the text of any value",
        (Array(_) | Map(_), "copy" | "clone") => "it is a function: `copy(value)`",
        _ => return None,
    })
}
