//! The natives behind `math`.

use super::system::{double_of, int_of};
use crate::runtime::{Native, Value};
use crate::vm::int_overflow;

macro_rules! of_double {
    ($method:ident) => {
        Native::new(concat!("native_math_", stringify!($method)), &["x"], |_, arguments| {
            Ok(double_of(arguments[0]).$method().into())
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
    Native::new("native_math_gcd", &["a", "b"], |_, arguments| {
        let (mut a, mut b) = (int_of(arguments[0]).unsigned_abs(), int_of(arguments[1]).unsigned_abs());
        while b != 0 {
            (a, b) = (b, a % b);
        }
        i64::try_from(a).map(Value::Int).map_err(|_| int_overflow(format!("the divisor {a}")))
    }),
];
