//! The natives behind `csv`.

mod records;
mod rows;
mod separator;
mod write;

use super::system::push_within_limits;
use crate::runtime::{Native, Outcome, Value};
use crate::vm::Vm;

pub const INTRINSICS: &[Native] = &[
    Native::new("native_csv_parse", &["text", "separator", "skip"], parse),
    Native::new("native_csv_records", &["text", "separator", "skip"], records::records),
    Native::new("native_csv_write", &["rows", "separator"], write::write),
];

fn parse<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (mut rows, mut parsed) = (rows::Rows::new(vm, arguments, false)?, Vec::new());
    while let Some(row) = rows.next(vm)? {
        let row = vm.heap.array(row);
        push_within_limits(vm, &mut parsed, row)?;
    }
    Ok(vm.heap.array(parsed))
}
