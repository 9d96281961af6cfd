//! Order, equality and identity.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Opcode};

use crate::runtime::{EXACT, Shape, offsets, tag};
use crate::syntax::ast::BinaryOp;
use crate::vm::jit::support;
use crate::vm::jit::translate::emit::Place;
use crate::vm::jit::translate::state::Area;
use crate::vm::jit::translate::values::{BOOLS, Bits, Datum, NUMBERS, Tags, Truth, WITHOUT_PAYLOAD, only};
use crate::vm::jit::translate::{Go, Translator};

/// The kinds of which two are the same only if their tags and payloads are.
const PLAIN: Tags = only(tag::NOTHING) | BOOLS | only(tag::INT) | only(tag::OBJECT);

fn orders(op: BinaryOp) -> (IntCC, FloatCC) {
    match op {
        BinaryOp::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
        BinaryOp::LessEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        BinaryOp::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        BinaryOp::GreaterEqual => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        BinaryOp::Equal => (IntCC::Equal, FloatCC::Equal),
        _ => (IntCC::NotEqual, FloatCC::NotEqual),
    }
}

impl Translator<'_, '_> {
    /// A number as the double that equals it.
    fn exact_float(&mut self, number: Datum) -> Go<cranelift_codegen::ir::Value> {
        let ((low, high), limit) = (self.range(number.bits), EXACT.cast_signed());
        if self.possible(number) & only(tag::INT) != 0 && (low < -limit || high > limit) {
            let shifted = self.compute(Opcode::Iadd, number.bits, limit);
            let (is_int, is_small) =
                (self.has_tag(number, only(tag::INT)), self.test(IntCC::UnsignedLessThan, shifted, 2 * limit));
            let is_inexact = self.both(is_int, !is_small);
            self.guard(!is_inexact)?;
        }
        Ok(self.as_float(number))
    }

    pub(super) fn compare_numbers(&mut self, op: BinaryOp, [left, right]: [Datum; 2]) -> Go<Truth> {
        if self.possible(left) | self.possible(right) == only(tag::INT) {
            return Ok(self.test(orders(op).0, left.bits, right.bits));
        }
        let (left, right) = (self.exact_float(left)?, self.exact_float(right)?);
        Ok(self.ins().fcmp(orders(op).1, left, right).into())
    }

    fn are_same(&mut self, [left, right]: [Datum; 2]) -> Truth {
        let shared = self.possible(left) & self.possible(right);
        if shared == 0 {
            return Truth::Known(false);
        }
        let tags = [self.tag_of(left), self.tag_of(right)];
        let has_same_tag = self.equals(tags[0], tags[1]);
        if shared & !WITHOUT_PAYLOAD == 0 {
            return has_same_tag;
        }
        let has_payload =
            if shared & WITHOUT_PAYLOAD == 0 { Truth::Known(true) } else { self.has_tag(left, !WITHOUT_PAYLOAD) };
        let has_same_payload = self.equals(left.bits, right.bits);
        let differs = self.both(has_payload, !has_same_payload);
        self.both(has_same_tag, !differs)
    }

    fn guard_no_equals(&mut self, value: Datum) -> Go {
        let is_object = self.has_tag(value, only(tag::OBJECT));
        self.unless(!is_object, |this| match this.known_shape(value.bits) {
            Some(shape) => this.guard(Truth::Known(!shape.may_have_equals)),
            None => {
                let shape = this.shape_of(value.bits);
                let may_have_equals = this.load(Place::new(shape, offset_of!(Shape, may_have_equals)), 1);
                this.guard_equal(may_have_equals, 0_i64)
            }
        })
    }

    /// Most strings that differ do so in their length or their first byte.
    fn are_equal_texts(&mut self, [left, right]: [Bits; 2]) -> Go<Truth> {
        if [left, right].iter().any(|&text| matches!(text, Bits::Constant(address) if support::is_one_byte(address))) {
            let [first, second] =
                [left, right].map(|text| self.part(Area::Structure(offsets::BYTES), text, offsets::BYTES, 4));
            let has_same_length = self.equals(first, second);
            let [first, second] = [left, right].map(|text| {
                let start = self.structure(text, offsets::TEXT);
                self.load(Place::new(start, 0), 1)
            });
            let has_same_byte = self.equals(first, second);
            return Ok(self.both(has_same_length, has_same_byte));
        }
        let answer = self.call(support::equal_texts as *const (), &[left, right]);
        let is_answered = self.test(IntCC::UnsignedLessThan, answer, 2_i64);
        self.guard(is_answered)?;
        Ok(self.equals(answer, 1_i64))
    }

    pub(super) fn compare(&mut self, op: BinaryOp, operands: [Datum; 2], likely: [Tags; 2]) -> Go<Truth> {
        let (is_identity, all) = (matches!(op, BinaryOp::Same | BinaryOp::NotSame), likely[0] | likely[1]);
        let (is_order, wanted) = (
            !is_identity && !matches!(op, BinaryOp::Equal | BinaryOp::NotEqual),
            matches!(op, BinaryOp::Equal | BinaryOp::Same),
        );
        if let Some(side) = (0..2).find(|&side| !is_order && self.possible(operands[side]) == only(tag::NOTHING)) {
            return Ok(self.has_tag(operands[1 - side], only(tag::NOTHING)).is(wanted));
        }
        let plain = if is_identity { PLAIN | only(tag::ARRAY) | only(tag::MAP) } else { PLAIN };
        let (are_numbers, are_texts) = (all & !NUMBERS == 0 && !is_identity, all == only(tag::STR));
        if !are_numbers && (is_order || !are_texts && all & !plain != 0) {
            let result = self.ask(support::binary as *const (), &operands, support::lasting(op).into());
            let result = self.guard_tags(result, BOOLS)?;
            return Ok(self.has_tag(result, only(tag::TRUE)));
        }
        let operands = [self.guard_tags(operands[0], likely[0])?, self.guard_tags(operands[1], likely[1])?];
        if are_numbers {
            return self.compare_numbers(op, operands);
        }
        if are_texts {
            return Ok(self.are_equal_texts(operands.map(|text| text.bits))?.is(wanted));
        }
        if !is_identity {
            self.guard_no_equals(operands[0])?;
        }
        Ok(self.are_same(operands).is(wanted))
    }
}
