//! The natives behind `random`. They draw 64 bits at a time, so a seed means the same on every machine.

use fastrand::Rng;

use super::platform::fresh_generator;
use super::system::{data_of, int_of};
use crate::runtime::{Foreign, ForeignKind, Native, Outcome, Value, fail};
use crate::vm::Vm;

pub const INTRINSICS: &[Native] = &[
    Native::new("native_random_new", &["seed"], |vm, arguments| {
        let generator =
            if let Value::Int(seed) = arguments[0] { Rng::with_seed(seed as u64) } else { fresh_generator() };
        Ok(Foreign::value(&vm.heap, &GENERATOR, generator, size_of::<Rng>()))
    }),
    Native::new("native_random_double", &["generator"], |_, arguments| {
        let fraction_bits = data_of::<Rng>(arguments[0])?.u64(..1 << f64::MANTISSA_DIGITS);
        Ok((fraction_bits as f64 * (f64::EPSILON / 2.0)).into())
    }),
    Native::new("native_random_int", &["generator", "low", "high"], |_, arguments| {
        let (low, high) = (int_of(arguments[1]), int_of(arguments[2]));
        if low > high {
            return Err(fail("wrong-arguments", format!("there is no int from {low} to {high}"))
                .help("give the lower bound first"));
        }
        Ok(data_of::<Rng>(arguments[0])?.i64(low..=high).into())
    }),
    Native::new("native_random_shuffle", &["generator", "array"], shuffle),
];

static GENERATOR: ForeignKind = ForeignKind { name: "generator", methods: &[] };

fn shuffle<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let mut generator = data_of::<Rng>(arguments[0])?;
    if let Value::Array(array) = arguments[1] {
        vm.budget.work(array.len())?;
        array.change(&vm.heap, |elements| {
            (1..elements.len()).rev().for_each(|last| elements.swap(last, generator.u64(..=last as u64) as usize));
        });
    }
    Ok(Value::Nothing)
}
