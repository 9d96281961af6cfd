//! The natives behind `stdlib/core`.

use super::argument;
use crate::runtime::{Coroutine, Native, Outcome, Stop, Value, fail};
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::{Vm, not_text, position_in};

pub const INTRINSICS: &[Native] = &[
    Native::new("native_coroutine", &["function"], |vm, arguments| {
        Ok(Value::Coroutine(Coroutine::new(&vm.heap, arguments[0])))
    }),
    Native::new("native_resume", &["coroutine", "value"], |vm, arguments| match arguments[0] {
        Value::Coroutine(coroutine) => Err(vm.resume(coroutine, arguments[1])),
        _ => Err(fail("fiber", "this fiber has no function to run").help("make one with `new Fiber(function)`")),
    }),
    Native::new("native_close", &["coroutine"], |vm, arguments| match arguments[0] {
        Value::Coroutine(coroutine) => vm.close_coroutine(coroutine).map(|()| Value::Nothing),
        _ => Ok(Value::Nothing),
    }),
    Native::new("native_is_done", &["coroutine"], |_, arguments| {
        Ok(matches!(arguments[0], Value::Coroutine(coroutine) if coroutine.is_done()).into())
    }),
    Native::new("native_raise", &["kind", "message", "help"], |_, arguments| {
        let [kind, message, help] = [0, 1, 2].map(|part| arguments[part].as_str().unwrap_or_default().to_owned());
        Err(Stop::Error(Box::new(Diagnostic { kind: kind.into(), ..*Diagnostic::error("error", message) })).help(help))
    }),
    Native::new("native_position", &["index", "count", "what"], |_, arguments| {
        let (count, what) = (argument::count("a count", arguments[1])?, arguments[2].as_str().unwrap_or_default());
        position_in(arguments[0], count, what).map(Value::from)
    }),
    Native::new("native_is_unset", &["array", "index"], is_unset),
    Native::new("native_concatenate", &["pieces"], concatenate),
];

fn is_unset<'gc>(_: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let [Value::Array(array), Value::Int(index)] = *arguments else { return Ok(Value::False) };
    Ok(array.get(index as usize - 1).is_some_and(|element| element.is_hole()).into())
}

/// Joins strings, every other one of which a `to_string` has given.
fn concatenate<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let Value::Array(pieces) = arguments[0] else { return Ok(Value::Nothing) };
    let pieces = pieces.elements().clone();
    let texts = pieces.iter().map(|&piece| piece.as_str().ok_or_else(|| not_text(piece)));
    let texts = texts.collect::<Outcome<Vec<&str>>>()?;
    vm.budget.reserve_string(&vm.heap, texts.iter().map(|text| text.len()).sum())?;
    vm.heap.long_string(texts.concat())
}
