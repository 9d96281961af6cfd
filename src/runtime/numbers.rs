//! Arithmetic and order on ints and doubles.

use std::cmp::Ordering;

use super::Value;
use crate::syntax::ast::BinaryOp;

const TWO_TO_THE_63: f64 = 9_223_372_036_854_775_808.0;

#[inline(always)]
pub fn floor_divide(left: i64, right: i64) -> Option<i64> {
    let quotient = left.checked_div(right)?;
    Some(quotient - i64::from(left % right != 0 && (left < 0) != (right < 0)))
}

#[inline(always)]
pub fn modulo(left: i64, right: i64) -> Option<i64> {
    let remainder = (right != 0).then(|| left.wrapping_rem(right))?;
    Some(if remainder != 0 && (remainder < 0) != (right < 0) { remainder + right } else { remainder })
}

/// It is worked out from the remainder, so that the two always add up to `left`. The quotient itself may
/// round up to a whole number that `right` does not quite go into.
#[inline(never)]
pub fn floor_divide_doubles(left: f64, right: f64) -> f64 {
    let (quotient, remainder) = (left / right, left % right);
    if !quotient.is_finite() || left == 0.0 {
        return quotient;
    }
    let is_below = remainder != 0.0 && (remainder < 0.0) != (right < 0.0);
    (((left - remainder) / right).round() - f64::from(is_below)).copysign(quotient)
}

/// It has the sign of `right`, even when it is zero.
#[inline(never)]
pub fn modulo_doubles(left: f64, right: f64) -> f64 {
    let remainder = left % right;
    let is_below = remainder != 0.0 && (remainder < 0.0) != (right < 0.0);
    if is_below { remainder + right } else { remainder.copysign(right) }
}

/// The int that equals `double`, if there is one.
#[inline]
#[expect(clippy::cast_possible_truncation, reason = "the range is tested first, and the result converted back")]
pub fn exact_int(double: f64) -> Option<i64> {
    ((-TWO_TO_THE_63..TWO_TO_THE_63).contains(&double) && double as i64 as f64 == double).then_some(double as i64)
}

/// Exact, even for an int that no double equals. The inner `None` is for `nan`.
#[inline]
#[expect(clippy::cast_possible_truncation, reason = "a double that is converted is whole and in range")]
pub fn compare_numbers(left: Value, right: Value) -> Option<Option<Ordering>> {
    let mixed = |int: i64, double: f64| match (int as f64).partial_cmp(&double)? {
        Ordering::Equal if double >= TWO_TO_THE_63 => Some(Ordering::Less),
        Ordering::Equal => Some(int.cmp(&(double as i64))),
        unequal => Some(unequal),
    };
    Some(match (left, right) {
        (Value::Int(left), Value::Int(right)) => Some(left.cmp(&right)),
        (Value::Double(left), Value::Double(right)) => left.get().partial_cmp(&right.get()),
        (Value::Int(left), Value::Double(right)) => mixed(left, right.get()),
        (Value::Double(left), Value::Int(right)) => mixed(right, left.get()).map(Ordering::reverse),
        _ => return None,
    })
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    match base {
        0 | 1 if exponent > 0 => Some(base),
        -1 => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        _ => base.checked_pow(u32::try_from(exponent).ok()?),
    }
}

/// A negative count shifts the other way.
fn shift_left(value: i64, count: i64) -> i64 {
    match count {
        64.. => 0,
        0.. => value << count,
        _ => value >> count.unsigned_abs().min(63),
    }
}

/// `Undefined` for what is not arithmetic on numbers, and for what fails.
pub fn on_numbers<'gc>(op: BinaryOp, left: Value<'gc>, right: Value<'gc>) -> Value<'gc> {
    use BinaryOp::*;
    if let (Value::Int(left), Value::Int(right)) = (left, right) {
        let result = match op {
            Add => left.checked_add(right),
            Subtract => left.checked_sub(right),
            Multiply => left.checked_mul(right),
            Divide if right != 0 => return (left as f64 / right as f64).into(),
            FloorDivide => floor_divide(left, right),
            Modulo => modulo(left, right),
            Power if right < 0 => return (left as f64).powf(right as f64).into(),
            Power => power(left, right),
            BitAnd => Some(left & right),
            BitOr => Some(left | right),
            BitXor => Some(left ^ right),
            ShiftLeft => Some(shift_left(left, right)),
            ShiftRight => Some(shift_left(left, right.saturating_neg())),
            _ => None,
        };
        return result.map_or(Value::Undefined, Value::Int);
    }
    let (Some(left), Some(right)) = (left.as_number(), right.as_number()) else { return Value::Undefined };
    Value::from(match op {
        Add => left + right,
        Subtract => left - right,
        Multiply => left * right,
        Divide => left / right,
        FloorDivide => floor_divide_doubles(left, right),
        Modulo => modulo_doubles(left, right),
        Power if right == 2.0 => left * left,
        Power => left.powf(right),
        _ => return Value::Undefined,
    })
}
