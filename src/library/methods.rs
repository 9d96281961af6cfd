//! Which methods the values that are not objects have.

use super::{arrays, io, maps, numbers, source_text, strings};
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

/// The methods of a type that are written in Rust.
pub fn native_methods_of(ty: Builtin) -> &'static [Native] {
    match ty {
        Builtin::String => strings::METHODS,
        Builtin::Array => arrays::METHODS,
        Builtin::Map => maps::METHODS,
        Builtin::Any | Builtin::Nothing | Builtin::Bool | Builtin::Function => &[],
        _ => numbers::METHODS,
    }
}

/// The methods that every value of a type has, for an editor to offer.
pub fn method_names_of(ty: Builtin) -> impl Iterator<Item = &'static str> {
    let scripted = if ty == Builtin::Array { source_text("core/array") } else { "" };
    native_methods_of(ty).iter().map(|native| native.name).chain(scripted.lines().filter_map(public_method))
}

/// The methods of the native values that modules hand to a program.
pub fn handle_methods() -> &'static [Native] {
    io::READER.methods
}

/// The name of the method that an unindented line defines, unless it is `local`.
fn public_method(line: &str) -> Option<&str> {
    line.split_once(" :: fn").map(|(name, _)| name).filter(|name| !name.contains(' '))
}

/// Advice for a method that another language has under this name.
pub fn foreign_method_hint(receiver: Value, name: &str) -> Option<&'static str> {
    let ty = match receiver {
        Value::Str(_) => Builtin::String,
        Value::Array(_) => Builtin::Array,
        Value::Map(_) => Builtin::Map,
        Value::Int(_) | Value::Double(_) => Builtin::Number,
        _ => Builtin::Any,
    };
    foreign_method_hint_of(ty, name)
}

/// The same for a type, in which ints and doubles are both `number`.
pub fn foreign_method_hint_of(receiver: Builtin, name: &str) -> Option<&'static str> {
    use Builtin::{Array, Map, Number, String as Str};
    Some(match (receiver, name) {
        (Str | Array | Map, "length" | "size" | "count") => "did you mean `len()`?",
        (Str | Array, "slice" | "substring" | "substr" | "sub") => "a part is written `value[first, last]`",
        (Str | Array, "includes" | "has") => "did you mean `contains`?",
        (Str | Array | Map, "each" | "for_each" | "forEach" | "items" | "entries") => {
            "visit it with `for value in items`, or `for key, value in items`"
        }
        (Array, "append" | "add" | "push_back") => "did you mean `push`?",
        (Array, "concat") => "`+` joins two arrays, and `extend` adds one to another",
        (Array, "shift") => "write `remove_at(1)`, or use a `Deque` from `collections`",
        (Array, "unshift" | "prepend") => "write `insert(1, value)`, or use a `Deque` from `collections`",
        (Array, "remove" | "delete") => "`remove_at(index)` removes an element, and `index_of(value)` finds one",
        (Array, "index" | "indexOf") => "did you mean `index_of`?",
        (Array, "fold" | "inject") => "did you mean `reduce(start, combine)`?",
        (Array, "select" | "where") => "did you mean `filter`?",
        (Array, "some") => "did you mean `any`?",
        (Array, "every") => "did you mean `all`?",
        (Map, "contains" | "contains_key" | "containsKey" | "has_key" | "includes") => "did you mean `has`?",
        (Map, "set" | "put" | "insert" | "add") => "write `table[key] = value`",
        (Map, "delete" | "pop") => "did you mean `remove`?",
        (Map, "update" | "merge") => "did you mean `extend`?",
        (Str, "strip") => "did you mean `trim`?",
        (Str, "lstrip") => "did you mean `trim_start`?",
        (Str, "rstrip") => "did you mean `trim_end`?",
        (Str, "index" | "index_of" | "indexOf") => "did you mean `find`?",
        (Str, "toUpperCase" | "to_uppercase" | "upcase") => "did you mean `upper`?",
        (Str, "toLowerCase" | "to_lowercase" | "downcase") => "did you mean `lower`?",
        (Str, "join") => "it is the array that joins: `parts.join(separator)`",
        (Str, "format") => "write values into the string, as in \"\\(name): \\(price.format(2))\"",
        (Number, "abs" | "sqrt" | "floor" | "ceil" | "round") => "it is a function, as in `abs(x)`",
        (Number, "toFixed" | "to_fixed") => "did you mean `format(precision)`?",
        (_, "to_string" | "toString" | "to_s") => "`string(value)` gives the text of any value",
        (Array | Map, "copy" | "clone") => "it is a function: `copy(value)`",
        _ => return None,
    })
}
