//! The methods of maps.

use super::argument;
use crate::heap::Value;
use crate::vm::{Native, Outcome, Vm};

pub const METHODS: &[Native] = &[
    Native::new("len", &[], |vm, arguments| Ok(argument::map(vm, "len", arguments[0])?.len().into())),
    Native::new("is_empty", &[], |vm, arguments| Ok((argument::map(vm, "is_empty", arguments[0])?.len() == 0).into())),
    Native::new("has", &["key"], |vm, arguments| {
        let map = argument::map(vm, "has", arguments[0])?;
        Ok(vm.find_key(map, arguments[1])?.1.is_some().into())
    }),
    Native::new("get", &["key", "default?"], |vm, arguments| {
        let map = argument::map(vm, "get", arguments[0])?;
        Ok(match vm.find_key(map, arguments[1])?.1 {
            Some(position) => map.value_at(position),
            None => arguments.get(2).copied().unwrap_or(Value::Nothing),
        })
    }),
    Native::new("remove", &["key"], |vm, arguments| {
        let map = argument::map(vm, "remove", arguments[0])?;
        Ok(vm.find_key(map, arguments[1])?.1.map_or(Value::Nothing, |position| map.remove_at(position)))
    }),
    Native::new("keys", &[], |vm, arguments| list(vm, arguments[0], |(key, _)| key)),
    Native::new("values", &[], |vm, arguments| list(vm, arguments[0], |(_, value)| value)),
    Native::new("extend", &["other"], |vm, arguments| {
        argument::map(vm, "extend", arguments[1])?;
        vm.ask_runtime("extend_map", arguments)
    }),
    Native::new("clear", &[], |vm, arguments| {
        argument::map(vm, "clear", arguments[0])?.clear();
        Ok(Value::Nothing)
    }),
];

fn list<'gc>(
    vm: &mut Vm<'gc>,
    map: Value<'gc>,
    part: impl Fn((Value<'gc>, Value<'gc>)) -> Value<'gc>,
) -> Outcome<Value<'gc>> {
    let map = argument::map(vm, "keys", map)?;
    vm.reserve_elements(map.len())?;
    let mut parts = Vec::with_capacity(map.len());
    parts.extend(map.entries().map(part));
    Ok(vm.array(parts))
}
