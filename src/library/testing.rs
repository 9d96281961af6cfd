//! The natives behind the `test` module.

use std::cell::Cell;
use std::io::{self, Write};
use std::rc::Rc;

use crate::heap::{Foreign, ForeignKind, Value};
use crate::vm::{Native, Outcome, Vm};

pub const INTRINSICS: &[Native] = &[
    Native::new("native_test_filter", &[], |vm, _| {
        let filter = vm.host.arguments.first().cloned().unwrap_or_default();
        vm.long_string(filter)
    }),
    Native::new("native_watch_output", &[], watch_output),
];

static WATCH: ForeignKind =
    ForeignKind { name: "output watch", methods: &[Native::new("is_mid_line", &[], is_mid_line)] };

/// Notes whether the last line is unfinished, since a result printed after it would not be read as one.
struct WatchedOutput {
    output: Box<dyn Write>,
    is_mid_line: Rc<Cell<bool>>,
}

impl Write for WatchedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.output.write(bytes)?;
        if let Some(&last) = bytes[..written].last() {
            self.is_mid_line.set(last != b'\n');
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

fn watch_output<'gc>(vm: &mut Vm<'gc>, _: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let is_mid_line = Rc::new(Cell::new(false));
    let output = std::mem::replace(&mut vm.host.output, Box::new(io::sink()));
    vm.host.output = Box::new(WatchedOutput { output, is_mid_line: is_mid_line.clone() });
    Ok(Foreign::value(&vm.heap, &WATCH, is_mid_line, 0))
}

fn is_mid_line<'gc>(_: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let Value::Foreign(watch) = arguments[0] else { return Ok(Value::False) };
    Ok(watch.data.borrow().downcast_ref::<Rc<Cell<bool>>>().is_some_and(|flag| flag.get()).into())
}
