//! The natives behind `math`.

use super::argument::mismatch;
use super::big;
use super::system::{double_of, int_of};
use crate::runtime::exact_int;
use crate::runtime::{Native, Outcome, Stop, Value, fail};
use crate::vm::{Vm, describe, int_overflow};

macro_rules! of_double {
    ($method:ident) => {
        Native::new(concat!("native_math_", stringify!($method)), &["x"], |_, arguments| {
            Ok(double_of(arguments[0]).$method().into())
        })
    };
}

macro_rules! of_ints {
    ($method:ident) => {
        Native::new(concat!("native_math_", stringify!($method)), &["a", "b"], |_, arguments| {
            Ok(int_of(arguments[0]).$method(int_of(arguments[1])).into())
        })
    };
}

pub const INTRINSICS: &[Native] = &[
    of_double!(sin),
    of_double!(cos),
    of_double!(tan),
    of_double!(asin),
    of_double!(acos),
    of_double!(atan),
    of_double!(sinh),
    of_double!(cosh),
    of_double!(tanh),
    of_double!(exp),
    of_double!(ln),
    of_double!(log2),
    of_double!(log10),
    of_double!(cbrt),
    of_double!(to_degrees),
    of_double!(to_radians),
    Native::new("native_math_atan2", &["y", "x"], |_, arguments| {
        Ok(double_of(arguments[0]).atan2(double_of(arguments[1])).into())
    }),
    Native::new("native_math_hypot", &["x", "y"], |_, arguments| {
        Ok(double_of(arguments[0]).hypot(double_of(arguments[1])).into())
    }),
    Native::new("native_math_gcd", &["a", "b"], gcd),
    Native::new("native_math_pow_mod", &["base", "exponent", "modulus"], pow_mod),
    of_ints!(wrapping_add),
    of_ints!(wrapping_sub),
    of_ints!(wrapping_mul),
    Native::new("native_math_unsigned_shr", &["a", "count"], |_, arguments| {
        let count = u32::try_from(int_of(arguments[1])).unwrap_or(u32::MAX);
        Ok(int_of(arguments[0]).cast_unsigned().checked_shr(count).unwrap_or(0).cast_signed().into())
    }),
];

/// As a parameter of the type `int` would take it.
fn int_argument(function: &str, value: Value) -> Outcome<i64> {
    match value {
        Value::Int(int) => Ok(int),
        Value::Double(double) if double.get().trunc() == double.get() => {
            exact_int(double.get()).ok_or_else(|| int_overflow(describe(value)))
        }
        _ => Err(mismatch(function, "ints", value).help("convert it with `int(value)` or `round(value)`")),
    }
}

fn gcd<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    if let Some(divisor) = big::gcd(vm, arguments) {
        return divisor;
    }
    let [a, b] = [0, 1].map(|position| int_argument("gcd", arguments[position]));
    let (mut a, mut b) = (a?.unsigned_abs(), b?.unsigned_abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    i64::try_from(a).map(Value::Int).map_err(|_| int_overflow(format!("the divisor {a}")))
}

pub fn zero_modulus() -> Stop {
    fail("division-by-zero", "a power mod 0 has no value").help("test the modulus first")
}

pub fn no_inverse() -> Stop {
    fail("wrong-arguments", "a negative exponent needs an inverse of the base, and by this modulus it has none")
        .help("it has one only if `math.gcd(base, modulus)` is 1")
}

/// Every product is of two numbers below 2^63, and so fits 128 bits.
fn pow_mod<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    if let Some(power) = big::pow_mod(vm, arguments) {
        return power;
    }
    let [base, exponent, modulus] = [0, 1, 2].map(|position| int_argument("pow_mod", arguments[position]));
    let (base, exponent, modulus) = (i128::from(base?), exponent?, i128::from(modulus?));
    let size = Some(modulus.abs()).filter(|&size| size > 0).ok_or_else(zero_modulus)?;
    let base = base.rem_euclid(size);
    let mut square = if exponent < 0 { inverse(base, size).ok_or_else(no_inverse)? } else { base };
    let (mut power, mut bits) = (1 % size, exponent.unsigned_abs());
    vm.budget.work((u64::BITS - bits.leading_zeros()) as usize)?;
    while bits > 0 {
        power = if bits % 2 == 1 { power * square % size } else { power };
        (square, bits) = (square * square % size, bits / 2);
    }
    Ok(Value::Int((if modulus < 0 && power > 0 { power - size } else { power }) as i64))
}

/// Euclid's algorithm, in which each remainder is its factor times `number`, by the modulus.
fn inverse(number: i128, modulus: i128) -> Option<i128> {
    let (mut remainders, mut factors) = ((modulus, number), (0, 1));
    while remainders.1 != 0 {
        factors = (factors.1, factors.0 - remainders.0 / remainders.1 * factors.1);
        remainders = (remainders.1, remainders.0 % remainders.1);
    }
    (remainders.0 == 1).then(|| factors.0.rem_euclid(modulus))
}
