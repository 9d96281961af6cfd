//! The natives behind `os`: arguments, the environment and other programs.

pub mod child;
mod command;
#[cfg(target_family = "wasm")]
mod no_child;
mod output;
mod program;

use super::system::{array_of_strings, checked_string, require, text_of};
use crate::runtime::{Map, Native, Outcome, Value};
use crate::vm::Vm;

pub const INTRINSICS: &[Native] = &[
    Native::new("native_os_args", &[], |vm, _| array_of_strings(vm, vm.host.arguments.clone())),
    Native::new("native_os_platform", &[], |vm, _| Ok(vm.heap.string(std::env::consts::OS))),
    Native::new("native_os_env", &["name"], |vm, arguments| {
        require(vm.host.grants.environment, "read the environment")?;
        let value = std::env::var_os(text_of(arguments[0]));
        value.map_or(Ok(Value::Nothing), |value| checked_string(vm, &value.to_string_lossy()))
    }),
    Native::new("native_os_environment", &[], environment),
    Native::new("native_os_script", &[], script),
];

/// The outermost running code is that of the main script, whichever file imports `os`.
fn script<'gc>(vm: &mut Vm<'gc>, _: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let path = vm.running_places().first().and_then(|place| place.source.path.clone());
    path.map_or(Ok(Value::Nothing), |path| checked_string(vm, &path.to_string_lossy()))
}

fn environment<'gc>(vm: &mut Vm<'gc>, _: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    require(vm.host.grants.environment, "read the environment")?;
    let map = Map::new(&vm.heap);
    for (name, value) in std::env::vars_os() {
        let (name, value) = (vm.heap.string(&name.to_string_lossy()), checked_string(vm, &value.to_string_lossy())?);
        vm.insert(map, name, value)?;
    }
    Ok(Value::Map(map))
}
