//! Arithmetic, and counting loops.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{self, InstBuilder, Opcode};

use crate::compile::Reg;
use crate::runtime::{Value, holds_if, on_numbers, tag};
use crate::syntax::ast::BinaryOp;
use crate::vm::jit::support;
use crate::vm::jit::translate::values::{Bits, Datum, FILLED, NUMBERS, Tag, Truth, only, single};
use crate::vm::jit::translate::{Go, Translator};

/// The rest of an instruction, given its result. It may be translated once for each kind of result.
pub type Rest<'a, T> = &'a dyn Fn(&mut T, Datum) -> Go;

/// The range of `op` over two ranges, if it cannot overflow.
fn range_of(op: BinaryOp, left: (i64, i64), right: (i64, i64)) -> Option<(i64, i64)> {
    let apply = match op {
        BinaryOp::Add => i64::checked_add,
        BinaryOp::Subtract => i64::checked_sub,
        _ => i64::checked_mul,
    };
    let corners = [apply(left.0, right.0)?, apply(left.0, right.1)?, apply(left.1, right.0)?, apply(left.1, right.1)?];
    Some((*corners.iter().min()?, *corners.iter().max()?))
}

impl Translator<'_, '_> {
    pub(super) fn within(&mut self, word: ir::Value, range: (i64, i64)) -> Bits {
        self.ranges.insert(word, range);
        word.into()
    }

    pub(super) fn bitwise(&mut self, opcode: Opcode, left: Bits, right: Bits) -> Bits {
        let ((low, high), (other_low, other_high)) = (self.range(left), self.range(right));
        if low == high && other_low == other_high {
            return Bits::Constant(match opcode {
                Opcode::Band => low & other_low,
                Opcode::Bor => low | other_low,
                _ => low ^ other_low,
            });
        }
        let word = self.compute(opcode, left, right);
        match (opcode, low >= 0, other_low >= 0) {
            (Opcode::Band, true, true) => self.within(word, (0, high.min(other_high))),
            (Opcode::Band, true, false) => self.within(word, (0, high)),
            (Opcode::Band, false, true) => self.within(word, (0, other_high)),
            (_, true, true) => self.within(word, (0, i64::MAX >> ((high | other_high | 1).leading_zeros() - 1))),
            _ => word.into(),
        }
    }

    /// `+`, `-` or `*`.
    pub(super) fn checked(&mut self, op: BinaryOp, left: Bits, right: Bits) -> Go<Bits> {
        if let Some(range) = range_of(op, self.range(left), self.range(right)) {
            let opcode = match op {
                _ if range.0 == range.1 => return Ok(range.0.into()),
                BinaryOp::Add => Opcode::Iadd,
                BinaryOp::Subtract => Opcode::Isub,
                _ => Opcode::Imul,
            };
            let word = self.compute(opcode, left, right);
            return Ok(self.within(word, range));
        }
        self.snapshot();
        let (left, right) = (self.word(left), self.word(right));
        let (word, overflows) = match op {
            BinaryOp::Add => self.ins().sadd_overflow(left, right),
            BinaryOp::Subtract => self.ins().ssub_overflow(left, right),
            _ => self.ins().smul_overflow(left, right),
        };
        self.guard(!Truth::from(overflows))?;
        Ok(word.into())
    }

    /// Flipping the bits of a negative dividend, and then of the quotient, rounds down. That leaves 63 bits to divide,
    /// for which a reciprocal of 64 bits is exact.
    fn floor_divide_by(&mut self, dividend: Bits, divisor: i64) -> Bits {
        let ((low, high), bits) = (self.range(dividend), divisor.ilog2());
        let quotient = if divisor.cast_unsigned().is_power_of_two() {
            self.compute(Opcode::Sshr, dividend, i64::from(bits))
        } else {
            let reciprocal: u64 =
                crate::narrow::narrow((1_u128 << (64 + bits)) / u128::from(divisor.cast_unsigned()) + 1);
            let sign = (low < 0).then(|| self.compute(Opcode::Sshr, dividend, 63_i64));
            let magnitude = sign.map_or(dividend, |sign| self.compute(Opcode::Bxor, dividend, sign).into());
            let scaled = self.compute(Opcode::Umulhi, magnitude, reciprocal.cast_signed());
            let quotient = self.compute(Opcode::Ushr, scaled, i64::from(bits));
            sign.map_or(quotient, |sign| self.compute(Opcode::Bxor, quotient, sign))
        };
        self.within(quotient, (low.div_euclid(divisor), high.div_euclid(divisor)))
    }

    fn divide_ints(&mut self, wants_remainder: bool, left: Bits, right: Bits) -> Go<Bits> {
        if let Bits::Constant(divisor @ 1..) = self.known(right) {
            if wants_remainder && divisor.cast_unsigned().is_power_of_two() {
                return Ok(self.bitwise(Opcode::Band, left, (divisor - 1).into()));
            }
            let quotient = self.floor_divide_by(left, divisor);
            if !wants_remainder {
                return Ok(quotient);
            }
            let whole = self.compute(Opcode::Imul, quotient, divisor);
            let remainder = self.compute(Opcode::Isub, left, whole);
            return Ok(self.within(remainder, (0, divisor - 1)));
        }
        let is_positive = self.test(IntCC::SignedGreaterThan, right, 0_i64);
        self.guard(is_positive)?;
        // As above, and a remainder is counted from the other end.
        let sign = self.compute(Opcode::Sshr, left, 63_i64);
        let magnitude = self.compute(Opcode::Bxor, left, sign);
        let result = self.compute(if wants_remainder { Opcode::Urem } else { Opcode::Udiv }, magnitude, right);
        let result = self.compute(Opcode::Bxor, result, sign);
        if !wants_remainder {
            return Ok(result.into());
        }
        let turn = self.compute(Opcode::Band, sign, right);
        let remainder = self.compute(Opcode::Iadd, result, turn);
        Ok(self.within(remainder, (0, self.range(right).1.max(1) - 1)))
    }

    fn shift(&mut self, opcode: Opcode, left: Bits, count: Bits) -> Go<Bits> {
        let is_plain = self.test(IntCC::UnsignedLessThan, count, 64_i64);
        self.guard(is_plain)?;
        let (word, (low, high)) = (self.compute(opcode, left, count), self.range(left));
        Ok(match (opcode, self.known(count)) {
            (Opcode::Sshr, Bits::Constant(count @ 0..64)) => self.within(word, (low >> count, high >> count)),
            _ => word.into(),
        })
    }

    fn on_ints(&mut self, op: BinaryOp, [left, right]: [Bits; 2]) -> Go<Datum> {
        if let (Bits::Constant(left), Bits::Constant(right)) = (self.known(left), self.known(right))
            && let result @ (Value::Int(_) | Value::Double(_)) = on_numbers(op, left.into(), right.into())
        {
            return Ok(result.into());
        }
        Ok(Datum::int(match op {
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => self.checked(op, left, right)?,
            BinaryOp::Power if self.known(right) == Bits::Constant(2) => {
                self.checked(BinaryOp::Multiply, left, left)?
            }
            BinaryOp::FloorDivide | BinaryOp::Modulo => self.divide_ints(op == BinaryOp::Modulo, left, right)?,
            BinaryOp::BitAnd => self.bitwise(Opcode::Band, left, right),
            BinaryOp::BitOr => self.bitwise(Opcode::Bor, left, right),
            BinaryOp::BitXor => self.bitwise(Opcode::Bxor, left, right),
            BinaryOp::ShiftLeft => self.shift(Opcode::Ishl, left, right)?,
            BinaryOp::ShiftRight => self.shift(Opcode::Sshr, left, right)?,
            BinaryOp::Divide => {
                let is_zero = self.equals(right, 0_i64);
                self.guard(!is_zero)?;
                return self.on_doubles(op, [Datum::int(left), Datum::int(right)]);
            }
            _ => return self.on_any(op, [Datum::int(left), Datum::int(right)]),
        }))
    }

    /// A number as a double.
    pub(super) fn as_float(&mut self, number: Datum) -> ir::Value {
        match self.refined(number) {
            Datum { tag: Tag::Known(tag::DOUBLE), bits } => self.float(bits),
            Datum { tag: Tag::Known(_), bits: Bits::Constant(int) } => self.ins().f64const(int as f64),
            Datum { tag: Tag::Known(_), bits } => {
                let word = self.word(bits);
                self.ins().fcvt_from_sint(F64, word)
            }
            Datum { bits, .. } => {
                let (converted, double, is_int) =
                    (self.as_float(Datum::int(bits)), self.float(bits), self.has_tag(number, only(tag::INT)));
                let chosen = self.choose(is_int, Bits::Float(converted), Bits::Float(double));
                self.float(chosen)
            }
        }
    }

    fn on_doubles(&mut self, op: BinaryOp, operands: [Datum; 2]) -> Go<Datum> {
        let is_square =
            op == BinaryOp::Power && [Datum::int(2_i64), Value::from(2.0).into()].contains(&self.refined(operands[1]));
        let [left, right] = operands.map(|operand| self.as_float(operand));
        Ok(Datum::double(match op {
            BinaryOp::Add => self.ins().fadd(left, right),
            BinaryOp::Subtract => self.ins().fsub(left, right),
            BinaryOp::Multiply => self.ins().fmul(left, right),
            BinaryOp::Divide => self.ins().fdiv(left, right),
            _ if is_square => self.ins().fmul(left, left),
            _ => return self.on_any(op, operands),
        }))
    }

    pub(super) fn on_any(&mut self, op: BinaryOp, operands: [Datum; 2]) -> Go<Datum> {
        let result = self.ask(support::binary as *const (), &operands, support::lasting(op).into());
        self.expect(result, self.seen(|seen| seen.result), FILLED)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, operands: [Datum; 2], rest: Rest<Self>) -> Go {
        let seen = self.seen_tags();
        let likely = [0, 1].map(|side| self.likely(operands[side], seen[side]));
        if holds_if(op).is_some() || matches!(op, BinaryOp::Same | BinaryOp::NotSame) {
            let holds = self.compare(op, operands, likely)?;
            return rest(self, holds.into());
        }
        self.arithmetic(op, operands, likely, rest)
    }

    pub(super) fn arithmetic(&mut self, op: BinaryOp, operands: [Datum; 2], likely: [u32; 2], rest: Rest<Self>) -> Go {
        if (likely[0] | likely[1]) & !NUMBERS != 0 {
            let result = self.on_any(op, operands)?;
            return rest(self, result);
        }
        let operands = [self.guard_tags(operands[0], likely[0])?, self.guard_tags(operands[1], likely[1])?];
        let [first, second] = operands.map(|operand| self.has_tag(operand, only(tag::INT)));
        let finish = |this: &mut Self, are_ints: bool| {
            let result =
                if are_ints { this.on_ints(op, operands.map(|it| it.bits)) } else { this.on_doubles(op, operands) }?;
            rest(this, result)
        };
        match self.both(first, second) {
            Truth::Known(are_ints) => finish(self, are_ints),
            are_ints => self.split(are_ints, finish),
        }
    }

    pub(super) fn negated(&mut self, number: Datum) -> Go<Datum> {
        if number.tag == Tag::Known(tag::INT) {
            return Ok(Datum::int(self.checked(BinaryOp::Subtract, Bits::Constant(0), number.bits)?));
        }
        let float = self.float(number.bits);
        Ok(Datum::double(self.ins().fneg(float)))
    }

    pub(super) fn absolute(&mut self, number: Datum) -> Go<Datum> {
        if number.tag == Tag::Known(tag::INT) {
            let (negated, is_negative) = (self.negated(number)?, self.test(IntCC::SignedLessThan, number.bits, 0_i64));
            return Ok(Datum::int(self.choose(is_negative, negated.bits, number.bits)));
        }
        let float = self.float(number.bits);
        Ok(Datum::double(self.ins().fabs(float)))
    }

    /// Goes on with a number whose tag is known, once for each tag that it has had.
    pub(super) fn with_number(&mut self, number: Datum, seen: u32, rest: Rest<Self>) -> Go {
        let number = self.expect(number, seen, NUMBERS)?;
        if single(self.possible(number)).is_some() {
            return rest(self, number);
        }
        let is_int = self.has_tag(number, only(tag::INT));
        self.split(is_int, |this, _| rest(this, this.refined(number)))
    }

    pub(super) fn negate(&mut self, to: Reg, from: Reg) -> Go {
        let number = self.get(from);
        self.with_number(number, self.seen_tags()[0], &|this, number| {
            let negated = this.negated(number)?;
            this.yields(to, negated)
        })
    }

    pub(super) fn int_in(&mut self, register: Reg) -> Go<Bits> {
        let datum = self.get(register);
        self.payload(datum, tag::INT)
    }

    /// Flipping every bit of both turns the comparison round, for a negative step.
    fn is_past(&mut self, counter: Bits, last: Bits, step: Bits) -> Truth {
        match self.range(step) {
            (1.., _) => self.test(IntCC::SignedGreaterThan, counter, last),
            (_, ..0) => self.test(IntCC::SignedLessThan, counter, last),
            _ => {
                let sign = self.compute(Opcode::Sshr, step, 63_i64);
                let [counter, last] = [counter, last].map(|bits| self.compute(Opcode::Bxor, bits, sign));
                self.test(IntCC::SignedGreaterThan, counter, last)
            }
        }
    }

    pub(super) fn begin_range(&mut self, state: Reg, exit: usize) -> Go {
        let (first, last, step) = (self.int_in(state)?, self.int_in(state + 1)?, self.int_in(state + 2)?);
        let is_still = self.equals(step, 0_i64);
        self.guard(!is_still)?;
        // The variable is not live yet, so a guard may follow.
        self.set(state + 3, Datum::int(first));
        let is_empty = self.is_past(first, last, step);
        self.branch(is_empty, exit)
    }

    pub(super) fn continue_range(&mut self, state: Reg, body: usize) -> Go {
        let counter = self.int_in(state)?;
        let [last, step] = [state + 1, state + 2].map(|register| {
            let datum = self.get(register);
            self.trusted(datum, tag::INT)
        });
        let (has_more, next) = match step {
            Bits::Constant(1) => (self.test(IntCC::SignedLessThan, counter, last), None),
            Bits::Constant(-1) => (self.test(IntCC::SignedGreaterThan, counter, last), None),
            _ => {
                let next = self.checked(BinaryOp::Add, counter, step)?;
                (!self.is_past(next, last, step), Some(next))
            }
        };
        self.split(has_more, |this, has_more| {
            if !has_more {
                return Ok(());
            }
            let next = Datum::int(next.unwrap_or_else(|| this.compute(Opcode::Iadd, counter, step).into()));
            this.set(state, next);
            this.set(state + 3, next);
            this.pass_again(body)
        })
    }
}
