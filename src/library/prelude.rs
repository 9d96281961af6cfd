//! The functions that every program has.

use crate::heap::Value;
use crate::lineage::Builtin;
use crate::vm::Native;

pub const FUNCTIONS: &[Native] = &[
    Native::new("print", &["values..."], |vm, values| {
        let text = vm.text(values)?;
        vm.print(&text).map(|()| Value::Nothing)
    }),
    Native::new("println", &["values..."], |vm, values| {
        let text = vm.text(values)? + "\n";
        vm.print(&text).map(|()| Value::Nothing)
    }),
    Native::new("top", &["container"], |vm, arguments| vm.count(arguments[0]).map(Value::from)),
    Native::new("yield", &["value?"], |vm, arguments| {
        Err(vm.yield_value(arguments.first().copied().unwrap_or(Value::Nothing)))
    }),
];

/// What calling a type does.
pub fn converter(_ty: Builtin) -> Option<&'static Native> {
    None
}
