//! The arguments of a function in the `args` style.

use crate::compile::{ARG_COUNT, Operand, Reg};
use crate::narrow::offset_of_index;
use crate::runtime::{Register, assigned_bit, tag};
use crate::vm::jit::translate::emit::{Place, VALUE_BYTES};
use crate::vm::jit::translate::values::Bits;
use crate::vm::jit::translate::{Go, Translator};
use cranelift_codegen::ir::Opcode;
use cranelift_codegen::ir::condcodes::IntCC;

impl Translator<'_, '_> {
    /// An argument of an `args` function: its index among the registers, or else its place.
    pub(super) fn argument(&mut self, index: Bits) -> Go<Result<usize, Place>> {
        let (count, base) = (self.get(ARG_COUNT), self.top().base);
        let (count, position) = (self.trusted(count, tag::INT), self.position_from(index));
        let is_there = self.test(IntCC::UnsignedLessThan, position, count);
        self.guard(is_there)?;
        let arguments = self.top().floor + 2..base - 1;
        if let Bits::Constant(index) = self.known(index)
            && let Some(register) = arguments.clone().nth(offset_of_index(index))
        {
            return Ok(Ok(register));
        }
        (self.top().floor..base - 1).for_each(|index| self.flush(index));
        let distance = self.compute(Opcode::Isub, position, count);
        let distance = self.compute(Opcode::Ishl, distance, i64::from(VALUE_BYTES.ilog2()));
        let Place(registers, offset) = self.home(base - 1);
        Ok(Err(Place(self.compute(Opcode::Iadd, registers, distance).into(), offset)))
    }

    pub(super) fn get_argument(&mut self, to: Reg, index: Operand) -> Go {
        let index = self.operand(index);
        let index = self.payload(index, tag::INT)?;
        let value = match self.argument(index)? {
            Ok(index) => self.read(index),
            Err(place) => self.load_datum(place),
        };
        self.yields_filled(to, value)
    }

    pub(super) fn set_argument(&mut self, index: i64, value: Register) -> Go {
        let value = self.get(value);
        match self.argument(index.into())? {
            Ok(index) => self.write(index, value),
            Err(place) => {
                self.store_datum(place, value, None);
                self.at.state.snapshot = None;
            }
        }
        self.note_assigned(assigned_bit(offset_of_index(index)))
    }
}
