//! The methods of arrays that never call back. The others are in `stdlib/core/array.yalo`.

use gc_arena::Gc;

use super::portions;
use crate::library::argument;
use crate::library::argument::optional;
use crate::runtime::{Array, Native, Outcome, Stop, Value, fail};
use crate::vm::{Vm, equal_without_asking, position_in, reserve_growth, unset_element, whole_number};

pub const METHODS: &[Native] = &[
    Native::new("len", &[], |_, arguments| Ok(argument::array("len", arguments[0])?.len().into())),
    Native::new("is_empty", &[], |_, arguments| Ok((argument::array("is_empty", arguments[0])?.len() == 0).into())),
    Native::new("push", &["value"], |vm, arguments| {
        vm.push(argument::array("push", arguments[0])?, arguments[1]).map(|()| Value::Nothing)
    }),
    Native::new("pop", &[], pop),
    Native::new("insert", &["index", "value"], insert),
    Native::new("remove_at", &["index"], |vm, arguments| {
        let array = argument::array("remove_at", arguments[0])?;
        remove(vm, array, position_in(arguments[1], array.len(), "the array")?)
    }),
    Native::new("extend", &["other"], extend),
    Native::new("clear", &[], |vm, arguments| {
        argument::array("clear", arguments[0])?.change(&vm.heap, |elements| *elements = Vec::new());
        Ok(Value::Nothing)
    }),
    Native::new("reverse", &[], |vm, arguments| {
        let array = argument::array("reverse", arguments[0])?;
        vm.budget.work(array.len())?;
        array.change(&vm.heap, |elements| elements.reverse());
        Ok(Value::Nothing)
    }),
    Native::new("join", &["separator?"], join),
    Native::new("first", &[], portions::first),
    Native::new("last", &[], portions::last),
    Native::new("get", &["index", "default?"], portions::get),
    Native::new("take", &["count"], portions::take),
    Native::new("drop", &["count"], portions::drop),
    Native::new("reversed", &[], portions::reversed),
    Native::new("chunks", &["size"], portions::chunks),
    Native::new("windows", &["size"], portions::windows),
];

pub const INTRINSICS: &[Native] = &[
    Native::new("native_search", &["array", "value"], search),
    Native::new("native_with_room", &["count"], |vm, arguments| {
        let count = argument::count("a count", arguments[0])?;
        vm.budget.reserve_elements(&vm.heap, count)?;
        Ok(vm.heap.array(Vec::with_capacity(count)))
    }),
];

/// Refuses an array that has an unset element, and counts the work of one pass over it.
pub fn require_filled<'gc>(vm: &mut Vm<'gc>, array: Gc<'gc, Array<'gc>>) -> Outcome<()> {
    vm.budget.work(array.len())?;
    array.elements().iter().position(Value::is_hole).map_or(Ok(()), |position| Err(unset_element(position)))
}

#[cold]
fn nothing_to_pop() -> Stop {
    fail("index-out-of-range", "`pop` has nothing to take: the array is empty").help("test `is_empty()` first")
}

fn pop<'gc>(_: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let array = argument::array("pop", arguments[0])?;
    array.pop().ok_or_else(|| array.len().checked_sub(1).map_or_else(nothing_to_pop, unset_element))
}

fn remove<'gc>(vm: &mut Vm<'gc>, array: Gc<'gc, Array<'gc>>, position: usize) -> Outcome<Value<'gc>> {
    if array.get(position).is_some_and(|element| element.is_hole()) {
        return Err(unset_element(position).help("`remove array[index]` drops an element without reading it"));
    }
    vm.budget.work((array.len() - position) / 4)?;
    Ok(array.change(&vm.heap, |elements| elements.remove(position)))
}

fn insert<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let array = argument::array("insert", arguments[0])?;
    // The element's check may run a script that changes the length, so it comes first.
    let value = vm.fit_element(array, arguments[2])?;
    let (index, end) = (whole_number(arguments[1], "an index")?, array.len() + 1);
    if !(1..=end as i64).contains(&index) {
        return Err(fail("index-out-of-range", format!("cannot insert at {index}: the places are 1 to {end}"))
            .help("the index is the one that the new element will have"));
    }
    reserve_growth(&mut vm.budget, &vm.heap, array, 1)?;
    vm.budget.work((end - index as usize) / 4)?;
    array.change(&vm.heap, |elements| elements.insert(index as usize - 1, value));
    Ok(Value::Nothing)
}

fn extend<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let array = argument::array("extend", arguments[0])?;
    let mut added = argument::array("extend", arguments[1])?;
    if array.element_type.is_some() {
        // They are all fitted to a new array first, so that a misfit leaves this one whole.
        let empty = Value::Array(Array::new(&vm.heap, Vec::new(), array.element_type));
        let fitted = vm.call_runtime("push_all", &[empty, arguments[1]])?;
        added = argument::array("extend", fitted)?;
    }
    require_filled(vm, added)?;
    reserve_growth(&mut vm.budget, &vm.heap, array, added.len())?;
    array.change(&vm.heap, |elements| {
        if Gc::ptr_eq(array, added) {
            elements.extend_from_within(..);
        } else {
            elements.extend_from_slice(&added.elements());
        }
    });
    Ok(Value::Nothing)
}

fn join<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let array = argument::array("join", arguments[0])?;
    let separator = optional(arguments, 1).map_or(Ok(""), |separator| argument::text("join", separator))?;
    require_filled(vm, array)?;
    let elements = array.elements();
    let bytes: Option<usize> = elements.iter().map(|element| element.as_str().map(str::len)).sum();
    let bytes_with_separators = bytes.unwrap_or(0) + separator.len() * elements.len().saturating_sub(1);
    vm.budget.reserve_string(&vm.heap, bytes_with_separators)?;
    if bytes.is_none() {
        return vm.text_with(&elements, separator, false).and_then(|text| vm.heap.long_string(text));
    }
    let mut text = String::with_capacity(bytes_with_separators);
    for (position, element) in elements.iter().enumerate() {
        if position > 0 && !separator.is_empty() {
            text.push_str(separator);
        }
        text.push_str(element.as_str().unwrap_or_default());
    }
    vm.heap.long_string(text)
}

/// The index of the first equal element; 0 if there is none; or minus the index from which a script must go on.
fn search<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (array, wanted) = (argument::array("index_of", arguments[0])?, arguments[1]);
    for (&element, index) in array.elements().iter().zip(1..) {
        let is_equal = match (element, wanted) {
            (Value::Int(element), Value::Int(wanted)) => Some(element == wanted),
            _ if element.is_hole() => Some(false),
            _ => equal_without_asking(&mut vm.budget, &vm.heap, element, wanted)?,
        };
        if is_equal != Some(false) {
            vm.budget.work(index as usize)?;
            return Ok(Value::Int(if is_equal.is_some() { index } else { -index }));
        }
    }
    vm.budget.work(array.len()).map(|()| Value::Int(0))
}
