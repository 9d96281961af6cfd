//! The methods of maps.

use crate::library::argument;
use crate::runtime::{Native, Outcome, Value};
use crate::vm::Vm;

pub const METHODS: &[Native] = &[
    Native::new("len", &[], |_, arguments| Ok(argument::map("len", arguments[0])?.len().into())),
    Native::new("is_empty", &[], |_, arguments| Ok((argument::map("is_empty", arguments[0])?.len() == 0).into())),
    Native::new("has", &["key"], |vm, arguments| {
        let map = argument::map("has", arguments[0])?;
        Ok(vm.find_key(map, arguments[1])?.1.is_some().into())
    }),
    Native::new("get", &["key", "default?"], |vm, arguments| {
        let map = argument::map("get", arguments[0])?;
        Ok(match vm.find_key(map, arguments[1])?.1 {
            Some(position) => map.value_at(position),
            None => arguments.get(2).copied().unwrap_or(Value::Nothing),
        })
    }),
    Native::new("get_or_set", &["key", "default"], |vm, arguments| {
        let map = argument::map("get_or_set", arguments[0])?;
        match vm.find_key(map, arguments[1])?.1 {
            Some(position) => Ok(map.value_at(position)),
            None => vm.insert(map, arguments[1], arguments[2]).map(|()| arguments[2]),
        }
    }),
    Native::new("remove", &["key"], |vm, arguments| {
        let map = argument::map("remove", arguments[0])?;
        Ok(vm.find_key(map, arguments[1])?.1.map_or(Value::Nothing, |position| map.remove_at(&vm.heap, position)))
    }),
    Native::new("keys", &[], |vm, arguments| list(vm, arguments[0], |(key, _)| key)),
    Native::new("values", &[], |vm, arguments| list(vm, arguments[0], |(_, value)| value)),
    Native::new("items", &[], |vm, arguments| {
        let map = argument::map("items", arguments[0])?;
        vm.budget.reserve(&vm.heap, map.len() * PAIR_BYTES)?;
        vm.budget.work(2 * map.len())?;
        Ok(vm.heap.array(map.entries().map(|(key, value)| vm.heap.array(vec![key, value])).collect()))
    }),
    Native::new("extend", &["other"], |vm, arguments| {
        argument::map("extend", arguments[1])?;
        vm.call_runtime("extend_map", arguments)
    }),
    Native::new("clear", &[], |_, arguments| {
        argument::map("clear", arguments[0])?.clear();
        Ok(Value::Nothing)
    }),
];

/// About what an array of two takes, with its place in another.
const PAIR_BYTES: usize = 104;

fn list<'gc>(
    vm: &mut Vm<'gc>,
    map: Value<'gc>,
    part: impl Fn((Value<'gc>, Value<'gc>)) -> Value<'gc>,
) -> Outcome<Value<'gc>> {
    let map = argument::map("keys", map)?;
    vm.budget.reserve_elements(&vm.heap, map.len())?;
    let mut parts = Vec::with_capacity(map.len());
    parts.extend(map.entries().map(part));
    Ok(vm.heap.array(parts))
}
