//! Which methods the values that are not objects have.

use super::{arrays, maps, numbers, strings};
use crate::library::{io, source_text};
use crate::lineage::Builtin;
use crate::runtime::{Native, Value};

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
        (Str | Array | Map, "empty") => "write `is_empty()`",
        (Str | Array, "include") => "write `contains`, with no `?`",
        (Str | Array, "first" | "last" | "at" | "charAt") => "index it: the first is `[1]`, and the last `[top]`",
        (Array | Map, "each_with_index" | "each_pair") => "write `for key, value in items`",
        (Array, "max" | "min") => "it is a function, as in `max(items)`",
        (Array, "splice") => "`remove_at(index)` removes an element, and `insert(index, value)` adds one",
        (Array, "flat" | "flatten") => "write `flat_map(fn(part) => part)`",
        (Array, "get" | "keys" | "values") => "only a map has it, and an empty one is `[=>]`; an element is `items[1]`",
        (Array, "uniq") => "did you mean `unique`?",
        (Array, "fill") => "`[0] * size` makes an array that is filled",
        (Map, "key" | "include" | "hasOwnProperty") => "write `has`, with no `?`",
        (Map, "fetch" | "setdefault") => "`get(key, default)` reads with a default, and `table[key] = value` sets",
        (Map, "map" | "filter" | "sort" | "sort_by" | "select") => {
            "it is a method of arrays; call it on `keys()` or `values()`"
        }
        (Str, "chars") => "write `split(\"\")`",
        (Str, "reverse") => "`split(\"\")` it into an array, `reverse()` that, and then `join()` it",
        (Str, "splitlines") => "did you mean `lines`?",
        (Str, "chomp") => "did you mean `trim_end`?",
        (Str, "ljust") => "did you mean `pad_end`?",
        (Str, "rjust" | "zfill") => "did you mean `pad_start`?",
        (Str, "gsub" | "replaceAll") => {
            "`replace` takes plain text; for a pattern, `import regex` and call `regex.replace`"
        }
        (Str, "match" | "gmatch" | "scan" | "test") => {
            "`import regex`, and then `regex.find(pattern, text)` or `regex.find_all`"
        }
        (Str, "isdigit" | "is_digit") => "write `\"0123456789\".contains(c)` for one character, or use `regex.matches`",
        (Str, "isalpha" | "isalnum" | "isspace" | "isupper" | "islower") => {
            "`import regex`, and then test it, as in `regex.matches(\"^[a-z]+$\", text)`"
        }
        (Str, "capitalize" | "title") => "write `text[1].upper() + text[2, top]`",
        (Str, "charCodeAt" | "ord" | "byte") => "did you mean `code_point`?",
        (Str | Number, "to_i" | "to_int" | "toInt") => "it is a function: `int(value)`",
        (Str | Number, "to_f" | "to_float" | "to_double") => "it is a function: `double(value)`",
        (Number, "times" | "upto") => "to count, write `for i in [1, 10]`",
        (Number, "even" | "odd") => "write `n mod 2 == 0` for an even number",
        (_, "nil") => "write `value == nothing`",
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
