//! Sorting by numbers or by strings, which needs no script.

use std::cmp::Ordering;

use gc_arena::Gc;

use super::arrays::require_filled;
use crate::library::argument;
use crate::runtime::compare_numbers;
use crate::runtime::{Array, Native, Outcome, Value, fail};
use crate::vm::Vm;

pub const INTRINSICS: &[Native] = &[
    Native::new("native_sort", &["array"], sort),
    Native::new("native_sorting", &[], |vm, _| Ok(Value::Object(vm.library_object("core/sorting")))),
    Native::new("native_order", &["keys"], order),
    Native::new("native_elements", &["array"], |vm, arguments| {
        let array = argument::array("sort", arguments[0])?;
        require_filled(vm, array)?;
        vm.budget.reserve_elements(&vm.heap, array.len())?;
        Ok(vm.heap.array(array.elements().clone()))
    }),
    Native::new("native_rearrange", &["array", "sorted"], rearrange),
    // Every number counts as true, so `a - b` would silently give a wrong order.
    Native::new("native_refuse_numeric_order", &[], |_, _| {
        Err(fail("type-mismatch", "`goes_first` gave a number, and must give true or false")
            .help("write `fn(a, b) => a < b`, which is true when `a` goes first"))
    }),
];

#[derive(Clone, Copy)]
enum Keys {
    Ints,
    Numbers,
    Strings,
}

/// What all the elements are, if that is something with a built-in order. It counts the work of sorting them.
fn classify<'gc>(vm: &mut Vm<'gc>, array: Gc<'gc, Array<'gc>>) -> Outcome<Option<Keys>> {
    let elements = array.elements();
    let keys = match elements.first() {
        Some(Value::Str(_)) => elements.iter().all(|key| key.as_str().is_some()).then_some(Keys::Strings),
        _ if elements.iter().all(|key| matches!(key, Value::Int(_))) => Some(Keys::Ints),
        _ => elements.iter().all(|key| key.as_number().is_some()).then_some(Keys::Numbers),
    };
    if keys.is_some() {
        let bytes: usize = elements.iter().filter_map(|key| key.as_str()).map(str::len).sum();
        vm.budget.work((elements.len() + bytes / 64).saturating_mul((elements.len() + 1).ilog2() as usize))?;
    }
    Ok(keys)
}

#[inline(always)]
fn int_of(value: &Value) -> i64 {
    if let Value::Int(int) = *value { int } else { 0 }
}

/// A total order, which Rust's sort insists on: `nan` goes last.
#[inline(always)]
fn number_order(left: &Value, right: &Value) -> Ordering {
    let is_nan = |value: &Value| value.as_number().is_some_and(f64::is_nan);
    compare_numbers(*left, *right).flatten().unwrap_or_else(|| is_nan(left).cmp(&is_nan(right)))
}

/// Sorts the array if it can, and gives whether it did.
fn sort<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let array = argument::array("sort", arguments[0])?;
    let Some(keys) = classify(vm, array)? else { return Ok(Value::False) };
    // Equal ints and equal strings cannot be told apart, so only `1` and `1.0` need a stable sort.
    array.change(&vm.heap, |elements| match keys {
        Keys::Ints => elements.sort_unstable_by_key(int_of),
        Keys::Numbers => elements.sort_by(number_order),
        Keys::Strings => elements.sort_unstable_by_key(|text| text.as_str()),
    });
    Ok(Value::True)
}

/// The indices of the keys in sorted order, or `nothing` if only a script can compare them.
fn order<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let array = argument::array("sort_by", arguments[0])?;
    vm.budget.reserve_elements(&vm.heap, array.len())?;
    let Some(keys) = classify(vm, array)? else { return Ok(Value::Nothing) };
    let mut pairs: Vec<(Value, i64)> = array.elements().iter().copied().zip(1..).collect();
    match keys {
        Keys::Ints => pairs.sort_by_key(|(key, _)| int_of(key)),
        Keys::Numbers => pairs.sort_by(|(left, _), (right, _)| number_order(left, right)),
        Keys::Strings => pairs.sort_by_key(|(key, _)| key.as_str()),
    }
    Ok(vm.heap.array(pairs.iter().map(|&(_, index)| index.into()).collect()))
}

/// Gives an array its own elements back, in a new order. They have passed its type already.
fn rearrange<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (array, sorted) = (argument::array("sort", arguments[0])?, argument::array("sort", arguments[1])?);
    if array.len() != sorted.len() {
        return Err(fail("immutable", "the array changed its length while it was being sorted")
            .help("add or remove elements before or after the sort"));
    }
    let sorted = sorted.change(&vm.heap, std::mem::take);
    array.change(&vm.heap, |elements| *elements = sorted);
    Ok(Value::Nothing)
}
