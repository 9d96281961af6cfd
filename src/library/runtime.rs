//! The natives behind `stdlib/core`.

use crate::heap::Value;
use crate::lineage::Symbol;
use crate::vm::{Native, Outcome, Vm, fail};

pub const INTRINSICS: &[Native] = &[
    Native::new("native_coroutine", &["function"], |vm, arguments| Ok(vm.coroutine(arguments[0]))),
    Native::new("native_resume", &["coroutine", "value"], |vm, arguments| match arguments[0] {
        Value::Coroutine(coroutine) => Err(vm.resume(coroutine, arguments[1])),
        _ => Err(fail("fiber", "this fiber has no function to run").help("make one with `new Fiber(function)`")),
    }),
    Native::new("native_is_done", &["coroutine"], |_, arguments| {
        Ok(matches!(arguments[0], Value::Coroutine(coroutine) if coroutine.is_done()).into())
    }),
    Native::new("native_member", &["owner", "name"], |vm, arguments| {
        vm.get_member(arguments[0], name_of(arguments[1]))
    }),
    Native::new("native_send", &["receiver", "name", "arguments..."], |vm, arguments| {
        vm.send(arguments[0], name_of(arguments[1]), &arguments[2..])
    }),
    Native::new("native_is_unset", &["array", "index"], is_unset),
    Native::new("native_concatenate", &["pieces"], concatenate),
];

fn name_of(name: Value) -> Symbol {
    Symbol::new(name.as_str().unwrap_or_default())
}

fn is_unset<'gc>(_: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let [Value::Array(array), Value::Int(index)] = *arguments else { return Ok(Value::False) };
    Ok(array.get(index as usize - 1).is_some_and(|element| element.is_hole()).into())
}

/// Joins strings, every other one of which a `to_string` has given.
fn concatenate<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let Value::Array(pieces) = arguments[0] else { return Ok(Value::Nothing) };
    let pieces = pieces.elements().clone();
    let texts = pieces.iter().map(|&piece| {
        piece.as_str().ok_or_else(|| {
            fail("type-mismatch", format!("`to_string` must give a string, not {}", vm.describe(piece)))
                .help("convert it with `string(value)`")
        })
    });
    let texts = texts.collect::<Outcome<Vec<&str>>>()?;
    vm.reserve_string(texts.iter().map(|text| text.len()).sum())?;
    vm.long_string(texts.concat())
}
