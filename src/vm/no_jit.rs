//! What stands in for the native tier, in a build that has none.

use crate::runtime::{Outcome, Routine};
use crate::vm::Vm;
use crate::vm::driver::host::Compiling;

pub struct Jit<'gc>(std::marker::PhantomData<&'gc ()>);

impl<'gc> Jit<'gc> {
    pub fn new(_: Compiling) -> Self {
        Jit(std::marker::PhantomData)
    }

    pub fn is_watching(&self) -> bool {
        false
    }

    pub fn sample(&mut self, _: &'gc Routine<'gc>, _: usize) -> bool {
        false
    }
}

impl Vm<'_> {
    pub(super) fn watch(&mut self) -> Outcome<()> {
        unreachable!("nothing is watched")
    }

    pub(super) fn give_up_native_code(&mut self) -> bool {
        false
    }

    pub(super) fn run_native(&mut self) -> Outcome<()> {
        unreachable!("nothing is compiled")
    }
}
