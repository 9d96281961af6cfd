//! Rounding, converting and reading numbers.

use std::num::IntErrorKind;

use super::formatting;
use crate::library::argument::{mismatch, optional};
use crate::library::{argument, big};
use crate::runtime::exact_int;
use crate::runtime::{Native, Outcome, Stop, Value, fail};
use crate::vm::{Vm, describe, int_overflow, whole_number};

pub const METHODS: &[Native] = &[
    formatting::FORMAT,
    Native::new("character", &[], character),
    Native::new("bit_length", &[], |_, arguments| {
        let int = whole_number(arguments[0], "a number with a `bit_length`")?;
        Ok(Value::Int((u64::BITS - int.unsigned_abs().leading_zeros()).into()))
    }),
];

pub fn abs<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    match arguments[0] {
        Value::Int(int) => int.checked_abs().map(Value::Int).ok_or_else(|| int_overflow(format!("abs({int})"))),
        Value::Double(double) => Ok(double.get().abs().into()),
        other => big::abs(vm, other).unwrap_or_else(|| argument::number("abs", other).map(Value::from)),
    }
}

#[inline]
pub fn sqrt<'gc>(_: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    match argument::number("sqrt", arguments[0]) {
        Ok(number) => Ok(number.sqrt().into()),
        Err(error) => big::square_root(arguments[0]).unwrap_or(Err(error)).map(Value::from),
    }
}

#[inline(always)]
pub fn to_int<'gc>(function: &str, number: Value<'gc>, round: fn(f64) -> f64) -> Outcome<Value<'gc>> {
    if matches!(number, Value::Int(_)) || big::is_big(number) {
        return Ok(number);
    }
    exact_int(round(argument::number(function, number)?)).map(Value::Int).ok_or_else(|| too_large(number))
}

#[cold]
fn too_large<'gc>(value: Value<'gc>) -> Stop {
    fail("overflow", format!("{} does not fit in a 64-bit int", describe(value))).help("keep it as a double")
}

pub fn base<'gc>(value: Value<'gc>) -> Outcome<u32> {
    match whole_number(value, "a base")? {
        base @ 2..=36 => Ok(base as u32),
        base => Err(fail("wrong-arguments", format!("a base is from 2 to 36, not {base}"))),
    }
}

pub fn int<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (value, stated_base) = (arguments[0], optional(arguments, 1));
    let text = match value {
        Value::Str(_) => argument::text("int", value)?,
        _ if stated_base.is_some() => return Err(mismatch("int", "a string when it is given a base", value)),
        Value::Int(_) | Value::Double(_) => return to_int("int", value, f64::trunc),
        _ if let Some(int) = big::clamped(value) => {
            let refuse = |_| too_large(value).help("keep it as a big int, or reduce it with `mod`");
            return i64::try_from(int).map(Value::Int).map_err(refuse);
        }
        _ => return Err(mismatch("int", "a number or a string", value)),
    };
    vm.budget.work(text.len() / 64)?;
    let base = stated_base.map_or(Ok(10), |stated| base(stated))?;
    i64::from_str_radix(text.trim(), base).map(Value::Int).map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
            too_large(value).help("read it with `big.int(text)`, after `import big`, or with `double(text)`")
        }
        _ => fail("bad-format", format!("{} is not an int", describe(value))).help(match base {
            10 if text.trim().parse::<f64>().is_ok() => "read it with `double(text)`, and round that".to_owned(),
            _ => format!("an int is an optional sign and digits in base {base}; `int(text, base)` reads other bases"),
        }),
    })
}

pub fn double<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let value = arguments[0];
    let Some(text) = value.as_str() else {
        let double = value.as_number().map(Ok).or_else(|| big::to_double(value));
        return double.unwrap_or_else(|| Err(mismatch("double", "a number or a string", value))).map(Value::from);
    };
    vm.budget.work(text.len() / 64)?;
    match text.trim().parse::<f64>() {
        Ok(double) if double.is_infinite() && text.contains(|digit: char| digit.is_ascii_digit()) => {
            Err(fail("overflow", format!("{} is too large for a double", describe(value)))
                .help("the largest is about `1.8e308`"))
        }
        Ok(double) => Ok(double.into()),
        Err(_) => Err(fail("bad-format", format!("{} is not a number", describe(value)))
            .help("a number is written like `12`, `-0.5` or `2e10`")),
    }
}

fn character<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let code = whole_number(arguments[0], "a code point")?;
    let character = u32::try_from(code).ok().and_then(char::from_u32).ok_or_else(|| {
        fail("overflow", format!("no character has the code point {code}"))
            .help("they run from 0 to 0x10ffff, except for 0xd800 to 0xdfff")
    })?;
    Ok(vm.heap.string(character.encode_utf8(&mut [0; 4])))
}
