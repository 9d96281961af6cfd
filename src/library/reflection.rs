//! What a program can ask about its objects.

use super::argument::mismatch;
use crate::heap::Value;
use crate::vm::{Outcome, Vm};

pub fn members<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let positions = vm.positions(arguments[0])?;
    vm.reserve_elements(positions.len())?;
    let names = positions.iter().map(|position| position.name.map_or(Value::Nothing, |name| vm.literal(name.as_str())));
    let names = names.collect();
    Ok(vm.array(names))
}

pub fn lineage<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let lineage = vm.lineage_of(arguments[0]).ok_or_else(|| {
        mismatch(vm, "lineage", "an object", arguments[0]).help("only braces and functions written in Yalo have layers")
    })?;
    vm.reserve_elements(lineage.layers().len())?;
    let names = lineage.layers().iter().map(|layer| vm.literal(layer.code.label())).collect();
    Ok(vm.array(names))
}
