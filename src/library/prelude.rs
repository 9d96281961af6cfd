//! The functions that every program has.

use std::cmp::Ordering;
use std::io::{BufRead, Read};

use super::argument::{self, optional};
use super::bytes::bytes_of;
use super::{arrays, numbers, reflection};
use crate::lineage::{Builtin, Symbol};
use crate::runtime::{Array, Departure, MAX_STRING_BYTES, Native, Outcome, Stop, Value, fail};
use crate::vm::{Vm, describe, existing_object, has_protocol, top_of, whole_number};

/// A new name here would hide the methods of layers to a host's right, so new work goes in methods and modules.
pub const FUNCTIONS: &[Native] = &[
    Native::new("print", &["values..."], |vm, values| {
        let text = vm.text(values)?;
        vm.print(&text).map(|()| Value::Nothing)
    }),
    Native::new("println", &["values..."], |vm, values| {
        let text = vm.text(values)? + "\n";
        vm.print(&text).map(|()| Value::Nothing)
    }),
    Native::new("top", &["container"], |_, arguments| {
        bytes_of(arguments[0]).map_or_else(|| top_of(arguments[0]), |bytes| Ok(bytes.len())).map(Value::from)
    }),
    Native::new("copy", &["value"], copy),
    Native::new("abs", &["number"], numbers::abs),
    Native::new("sqrt", &["number"], numbers::sqrt),
    Native::new("floor", &["number"], |_, arguments| numbers::to_int("floor", arguments[0], f64::floor)),
    Native::new("ceil", &["number"], |_, arguments| numbers::to_int("ceil", arguments[0], f64::ceil)),
    Native::new("round", &["number"], |_, arguments| numbers::to_int("round", arguments[0], f64::round)),
    Native::new("min", &["first", "others..."], |vm, values| extreme(vm, "min", values, Ordering::Less)),
    Native::new("max", &["first", "others..."], |vm, values| extreme(vm, "max", values, Ordering::Greater)),
    Native::new("assert", &["condition", "message?"], assert),
    Native::new("input", &["prompt?"], input),
    Native::new("exit", &["status?"], exit),
    Native::new("yield", &["value?"], |vm, arguments| {
        Err(vm.yield_value(arguments.first().copied().unwrap_or(Value::Nothing)))
    }),
    Native::new("members", &["object"], reflection::members),
    Native::new("lineage", &["object"], reflection::lineage),
];

/// What calling a type does.
pub fn converter(ty: Builtin) -> Option<&'static Native> {
    static INT: Native = Native::new("int", &["value", "base?"], numbers::int);
    static DOUBLE: Native = Native::new("double", &["value"], numbers::double);
    static STRING: Native = Native::new("string", &["value"], string);
    match ty {
        Builtin::Int => Some(&INT),
        Builtin::Double => Some(&DOUBLE),
        Builtin::String => Some(&STRING),
        _ => None,
    }
}

fn string<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    match arguments[0] {
        text @ Value::Str(_) => Ok(text),
        Value::Int(int) => Ok(vm.heap.string(itoa::Buffer::new().format(int))),
        _ => vm.text(arguments).and_then(|text| vm.heap.long_string(text)),
    }
}

fn copy<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    Ok(match arguments[0] {
        Value::Array(array) => {
            vm.budget.reserve_elements(&vm.heap, array.len())?;
            Value::Array(Array::new(&vm.heap, array.elements().clone(), array.element_type))
        }
        Value::Map(map) => {
            vm.budget.reserve(&vm.heap, map.bytes())?;
            vm.budget.work(map.len())?;
            Value::Map(map.copy(&vm.heap))
        }
        other => match existing_object(other) {
            Some(object) => Value::Object(vm.copy_object(object)?),
            None => other,
        },
    })
}

/// The first of the least or greatest values, among the arguments or in the one array given.
fn extreme<'gc>(vm: &mut Vm<'gc>, name: &str, values: &[Value<'gc>], wanted: Ordering) -> Outcome<Value<'gc>> {
    match *values {
        [Value::Int(first), Value::Int(second)] => Ok(if second.cmp(&first) == wanted { second } else { first }.into()),
        [first @ Value::Double(a), second @ Value::Double(b)] if let Some(order) = b.get().partial_cmp(&a.get()) => {
            Ok(if order == wanted { second } else { first })
        }
        [Value::Array(array)] => {
            arrays::require_filled(vm, array)?;
            extreme_of(vm, name, &array.elements(), wanted)
        }
        [only] if !has_order(only) => Err(argument::mismatch(name, "an array, or values to compare", only)
            .help("`values()` makes an array of a map, and `to_array()` of a collection")),
        _ => extreme_of(vm, name, values, wanted),
    }
}

fn has_order<'gc>(value: Value<'gc>) -> bool {
    matches!(value, Value::Int(_) | Value::Double(_) | Value::Str(_))
        || super::big::is_big(value)
        || has_protocol(value, Symbol::new("compare"))
}

fn extreme_of<'gc>(vm: &mut Vm<'gc>, name: &str, values: &[Value<'gc>], wanted: Ordering) -> Outcome<Value<'gc>> {
    let Some((&(mut best), others)) = values.split_first() else {
        return Err(
            fail("index-out-of-range", format!("an empty array has no `{name}`")).help("test `is_empty()` first")
        );
    };
    if values.iter().any(|&value| existing_object(value).is_some() || matches!(value, Value::Array(_))) {
        vm.budget.reserve_elements(&vm.heap, values.len())?;
        return vm.call_runtime("extreme", &[vm.heap.array(values.to_vec()), wanted.is_lt().into()]);
    }
    for &value in others {
        match vm.compare(value, best)? {
            Some(order) if order == wanted => best = value,
            // `nan` spreads, as it does in arithmetic, so the order of the values does not matter.
            None if value.as_number().is_some_and(f64::is_nan) => best = value,
            _ => {}
        }
    }
    Ok(best)
}

fn assert<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    if arguments[0].is_truthy() {
        return Ok(Value::Nothing);
    }
    let message = match optional(arguments, 1) {
        Some(message) => vm.text(&[message])?,
        None => format!("the condition is {}", describe(arguments[0])),
    };
    Err(fail("assertion-failed", message))
}

fn input<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    if let Some(prompt) = optional(arguments, 0) {
        let prompt = vm.text(&[prompt])?;
        vm.print(&prompt)?;
    }
    vm.host.flush()?;
    // A line that has been read cannot be read again, so nothing below may restart the call.
    let longest = vm.host.limits.memory_bytes.map_or(MAX_STRING_BYTES, |limit| limit.min(MAX_STRING_BYTES));
    let mut bytes = Vec::new();
    let read = vm.host.input.by_ref().take(longest as u64 + 1).read_until(b'\n', &mut bytes);
    if read.map_err(|error| fail("io", format!("cannot read the input: {error}")))? == 0 {
        return Ok(Value::Nothing);
    }
    if bytes.len() > longest {
        vm.budget.reserve_string(&vm.heap, bytes.len())?;
    }
    vm.budget.work(bytes.len() / 64)?;
    let line = std::str::from_utf8(&bytes).map_err(|error| {
        fail("bad-format", format!("the input is not UTF-8, at byte {} of this line", error.valid_up_to() + 1))
            .help("convert the input to UTF-8 first")
    })?;
    let line = line.strip_suffix('\n').unwrap_or(line);
    let line = line.strip_suffix('\r').unwrap_or(line);
    Ok(vm.heap.string(line.strip_prefix('\u{feff}').unwrap_or(line)))
}

fn exit<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let status = optional(arguments, 0).map_or(Ok(0), |status| whole_number(status, "an exit status"))?;
    super::testing::note_exit(vm, status);
    Err(match u8::try_from(status) {
        Ok(status) => Stop::Depart(Departure::Exit(status.into())),
        Err(_) => fail("wrong-arguments", format!("an exit status is from 0 to 255, not {status}"))
            .help("0 means success, and 1 is the usual failure"),
    })
}
