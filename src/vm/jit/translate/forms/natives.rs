//! Calls of functions that are written in Rust.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Opcode};

use super::calls::Site;
use super::collections::is_in_array;
use crate::runtime::{EXACT, Native, Register, tag};
use crate::vm::jit::exits::Cause;
use crate::vm::jit::run::SPARE_VALUES;
use crate::vm::jit::support;
use crate::vm::jit::translate::emit::PAYLOAD;
use crate::vm::jit::translate::values::{Bits, DEFINED, Datum, NUMBERS, Tag, only};
use crate::vm::jit::translate::{Go, Translator};

/// These read no register and change nothing but arrays and maps, as do the methods of the built-in kinds.
const SELF_CONTAINED: [&str; 11] = [
    "abs",
    "ceil",
    "double",
    "floor",
    "int",
    "max",
    "min",
    "native_concatenate",
    "native_with_room",
    "round",
    "string",
];

impl<'gc> Translator<'_, 'gc> {
    pub(super) fn square_root(&mut self, to: Register, from: Register) -> Go {
        let number = self.get(from);
        let number = self.expect(number, self.seen_tags()[2], NUMBERS)?;
        let float = self.as_float(number);
        let root = self.ins().sqrt(float);
        self.yields(to, Datum::double(root))
    }

    fn whole(&mut self, name: &str, number: Datum) -> Go<Datum> {
        if number.tag == Tag::Known(tag::INT) {
            return Ok(number);
        }
        let (float, limit) = (self.float(number.bits), self.ins().f64const(EXACT as f64));
        let size = self.ins().fabs(float);
        let fits = self.ins().fcmp(FloatCC::LessThan, size, limit);
        self.guard(fits.into())?;
        let rounded = match name {
            "floor" => self.ins().floor(float),
            "ceil" => self.ins().ceil(float),
            _ => float,
        };
        let int = self.ins().fcvt_to_sint(I64, rounded);
        Ok(Datum::int(self.within(int, (-EXACT.cast_signed(), EXACT.cast_signed()))))
    }

    fn extreme_double(&mut self, order: FloatCC, [first, second]: [Datum; 2], site: Site<'gc>) -> Go {
        let doubles = [self.payload(first, tag::DOUBLE)?, self.payload(second, tag::DOUBLE)?];
        let [first, second] = doubles.map(|double| self.float(double));
        let are_numbers = self.ins().fcmp(FloatCC::Ordered, first, second);
        self.guard(are_numbers.into())?;
        let is_further = self.ins().fcmp(order, second, first);
        let extreme = self.ins().select(is_further, second, first);
        self.yields(site.to, Datum::double(extreme))
    }

    fn pop(&mut self, array: Bits, site: Site<'gc>) -> Go {
        let length = self.length_of_array(array);
        let last = self.element(Datum::new(tag::ARRAY, array), Datum::int(length))?;
        self.yields_filled(site.to, last)?;
        let shorter = self.compute(Opcode::Iadd, length, -1_i64);
        let shorter = self.within(shorter, (0, self.range(length).1));
        self.set_length(array, shorter);
        Ok(())
    }

    /// The few that take only a handful of instructions.
    fn call_simple(&mut self, name: &str, receiver: Option<Datum>, arguments: &[Datum], site: Site<'gc>) -> Option<Go> {
        let [_, second, first] = self.seen_tags();
        let is_array = receiver.is_some_and(|receiver| receiver.tag == Tag::Known(tag::ARRAY));
        Some(match (name, receiver, arguments) {
            ("abs" | "floor" | "ceil" | "int" | "double", None, &[number])
                if self.likely(number, first) & !NUMBERS == 0 =>
            {
                self.with_number(number, first, &|this, number| {
                    let result = match name {
                        "abs" => this.absolute(number)?,
                        "double" => Datum::double(this.as_float(number)),
                        _ => this.whole(name, number)?,
                    };
                    this.yields(site.to, result)
                })
            }
            ("min" | "max", None, &[left, right])
                if self.likely(left, first) | self.likely(right, second) == only(tag::INT) =>
            {
                self.payload(left, tag::INT).and_then(|left| {
                    let right = self.payload(right, tag::INT)?;
                    let is_less = self.test(IntCC::SignedLessThan, left, right);
                    let extreme = self.choose(is_less.is(name == "min"), left, right);
                    self.yields(site.to, Datum::int(extreme))
                })
            }
            ("min" | "max", None, &[left, right])
                if self.likely(left, first) | self.likely(right, second) == only(tag::DOUBLE) =>
            {
                self.extreme_double(
                    if name == "min" { FloatCC::LessThan } else { FloatCC::GreaterThan },
                    [left, right],
                    site,
                )
            }
            ("is_empty", Some(array), []) if is_array => {
                let length = self.length_of_array(array.bits);
                let is_empty = self.equals(length, 0_i64);
                self.yields(site.to, is_empty)
            }
            ("pop", Some(array), []) if is_array => self.pop(array.bits, site),
            _ => return None,
        })
    }

    pub(super) fn call_native(&mut self, native: &Native, receiver: Option<Datum>, site: Site<'gc>) -> Go {
        let is_self_contained =
            receiver.is_some() || SELF_CONTAINED.contains(&native.name) || native.name.starts_with("native_math_");
        if !is_self_contained
            || site.arranged.is_some()
            || !native.takes_count(site.count.into())
            || usize::from(site.count) >= SPARE_VALUES
        {
            return self.hand_over();
        }
        let arguments = self.arguments(site);
        if let Some(went) = self.call_simple(native.name, receiver, &arguments, site) {
            return went;
        }
        self.costs.natives += self.weight();
        self.costs.stops += self.weight() * self.seen(|seen| f64::from(seen.stops) / f64::from(seen.runs));
        let values = [receiver.as_slice(), &arguments].concat();
        self.fill_spare(&values);
        self.top_mut().result = site.to;
        self.write_frames(self.top().position + 1);
        let frame = self.address(self.frame_at(self.frames.len() - 1));
        let tag =
            self.call(support::call_native as *const (), &[self.vm.into(), values.len().into(), native.into(), frame]);
        let result = Datum { tag: Tag::Dynamic(tag), bits: self.load(self.spare().plus(PAYLOAD), 8).into() };
        self.change(is_in_array);
        let has_value = self.has_tag(result, DEFINED);
        self.leave_unless(has_value, Cause::End, true)?;
        self.yields(site.to, result)
    }
}
