//! The embedding API, as a host uses it.

mod conversion;
mod host_functions;
mod pausing;
mod running;

use serde::Deserialize;
use yalo::Vm;

fn stressed() -> Vm {
    Vm::builder().stress_collector().build()
}

#[derive(Debug, PartialEq, Deserialize)]
struct Size {
    width: i64,
    area: i64,
}
