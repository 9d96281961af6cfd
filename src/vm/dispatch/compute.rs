//! Moves, arithmetic, and the comparisons that give a value.

use super::cpu::{Cpu, Flow, ensure, filled, some};
use super::helpers::{self, binary_quickly};
use crate::runtime::{Quick, Register, Value, is_of_type, order};
use crate::runtime::{floor_divide, floor_divide_doubles, modulo, modulo_doubles};
use crate::syntax::ast::BinaryOp;
use crate::vm::Vm;

#[inline(always)]
pub fn order_of<T: PartialOrd>(left: T, right: T) -> u8 {
    let known = u8::from(left < right) | u8::from(left == right) << 1 | u8::from(left > right) << 2;
    if known == 0 { order::UNORDERED } else { known }
}

impl<'gc> Cpu<'_, 'gc> {
    #[inline(always)]
    unsafe fn binary(&mut self, op: BinaryOp, to: Register, left: Value<'gc>, right: Value<'gc>) -> Flow {
        let value = filled(binary_quickly(&self.vm.heap, op, left, right))?;
        self.set_new(to, value)
    }

    #[inline(always)]
    unsafe fn arithmetic(
        &mut self,
        [to, left, right]: [Register; 3],
        on_ints: impl Fn(i64, i64) -> Option<i64>,
        on_doubles: impl Fn(f64, f64) -> f64,
    ) -> Flow {
        let (left, right) = (&*self.at(left), &*self.at(right));
        if let (&Value::Int(left), &Value::Int(right)) = (left, right) {
            self.set(to, some(on_ints(left, right))?);
            return Ok(());
        }
        if let (&Value::Double(left), &Value::Double(right)) = (left, right) {
            self.set(to, on_doubles(left.get(), right.get()));
            return Ok(());
        }
        self.rare()?;
        self.set(to, on_doubles(some(left.as_number())?, some(right.as_number())?));
        Ok(())
    }

    #[inline(always)]
    unsafe fn with_int(
        &self,
        to: Register,
        from: Register,
        on_int: impl Fn(i64) -> Option<i64>,
        on_double: impl Fn(f64) -> f64,
    ) -> Flow {
        match self.get(from) {
            Value::Int(int) => self.set(to, some(on_int(int))?),
            other => self.set(to, on_double(expect!(Double, other).get())),
        }
        Ok(())
    }

    #[inline(always)]
    unsafe fn number(&self, from: Register) -> Flow<f64> {
        Ok(match self.get(from) {
            Value::Double(double) => double.get(),
            other => {
                std::hint::cold_path();
                expect!(Int, other) as f64
            }
        })
    }
}

handlers! { cpu;
    Nop => _ = cpu,
    Move { to, from } => cpu.set(to, cpu.get(from)),
    LoadInt { to, value } => cpu.set(to, value),
    Load { to, value } => cpu.set(to, *value),
    Read { to, from } => cpu.set(to, filled(cpu.get(from))?),
    Fit { to, value, type_guard } => {
        ensure(type_guard.holds_in_frame(cpu.base))?;
        cpu.set(to, cpu.admit(&type_guard.test, cpu.get(value))?);
    },
    FitTag { tags, to, value } => {
        ensure(tags >> cpu.get(value).tag() & 1 != 0)?;
        cpu.set(to, cpu.get(value));
    },
    FitType { to, value, ty } => cpu.set(to, filled(helpers::admit(cpu.get(value), cpu.get(ty)))?),

    Add { to, left, right } => cpu.arithmetic([to, left, right], i64::checked_add, |a, b| a + b)?,
    Subtract { to, left, right } => cpu.arithmetic([to, left, right], i64::checked_sub, |a, b| a - b)?,
    Multiply { to, left, right } => cpu.arithmetic([to, left, right], i64::checked_mul, |a, b| a * b)?,
    FloorDivide { to, left, right } => cpu.arithmetic([to, left, right], floor_divide, floor_divide_doubles)?,
    Modulo { to, left, right } => cpu.arithmetic([to, left, right], modulo, modulo_doubles)?,
    Divide { to, left, right } => {
        let (left, right) = (cpu.number(left)?, cpu.number(right)?);
        ensure(right != 0.0)?;
        cpu.set(to, left / right);
    },
    AddInt { to, left, right } => cpu.with_int(to, left, |a| a.checked_add(right), |a| a + right as f64)?,
    MultiplyInt { to, left, right } => cpu.with_int(to, left, |a| a.checked_mul(right), |a| a * right as f64)?,
    IntSubtract { to, right, left } => cpu.with_int(to, right, |b| left.checked_sub(b), |b| left as f64 - b)?,
    FloorDivideInt { to, left, right } => {
        std::hint::assert_unchecked(right > 0);
        cpu.set(to, expect!(Int, cpu.get(left)).div_euclid(right));
    },
    ModuloInt { to, left, right } => {
        std::hint::assert_unchecked(right > 0);
        cpu.set(to, expect!(Int, cpu.get(left)).rem_euclid(right));
    },
    AddDouble { to, left, right } => cpu.set(to, cpu.number(left)? + right),
    MultiplyDouble { to, left, right } => cpu.set(to, cpu.number(left)? * right),
    DivideDouble { to, left, right } => cpu.set(to, cpu.number(left)? / right),
    DoubleSubtract { to, right, left } => cpu.set(to, left - cpu.number(right)?),
    DoubleDivide { to, right, left } => cpu.set(to, left / cpu.number(right)?),
    SquareRoot { to, from } => cpu.set(to, cpu.number(from)?.sqrt()),
    BitAndInt { to, left, right } => cpu.set(to, expect!(Int, cpu.get(left)) & right),
    ShiftLeftInt { to, left, right } => cpu.set(to, expect!(Int, cpu.get(left)).wrapping_shl(right)),
    ShiftRightInt { to, left, right } => cpu.set(to, expect!(Int, cpu.get(left)).wrapping_shr(right)),
    BitXor { to, left, right } => cpu.set(to, expect!(Int, cpu.get(left)) ^ expect!(Int, cpu.get(right))),
    Binary { op, to, left, right } => cpu.binary(op, to, cpu.get(left), cpu.get(right))?,
    BinaryConstant { op, to, left, right } => cpu.binary(op, to, cpu.get(left), *right)?,
    ConstantBinary { op, to, right, left } => cpu.binary(op, to, *left, cpu.get(right))?,
    Compare { holds_if, to, left, right, op } => match (cpu.get(left), cpu.get(right)) {
        (Value::Int(left), Value::Int(right)) => cpu.set(to, order_of(left, right) & holds_if != 0),
        (left, right) => cpu.rare().and_then(|()| cpu.binary(op, to, left, right))?,
    },
    CompareInt { holds_if, to, left, op, right } => match cpu.get(left) {
        Value::Int(left) => cpu.set(to, order_of(left, right) & holds_if != 0),
        left => cpu.rare().and_then(|()| cpu.binary(op, to, left, Value::Int(right)))?,
    },
    Negate { to, from } => cpu.with_int(to, from, i64::checked_neg, |a| -a)?,
    Not { to, from } => cpu.set(to, !cpu.get(from).is_truthy()),
    Is { to, value, ty } => cpu.set(to, some(is_of_type(cpu.get(value), cpu.get(ty), true))?),
    HasTag { to, value, tags } => cpu.set(to, tags >> cpu.get(value).tag() & 1 != 0),
    Union { to, left, right, known } => {
        ensure(helpers::stands_for(cpu.get(left), known[0]) && helpers::stands_for(cpu.get(right), known[1]))?;
        cpu.set(to, Value::Type(known[2]));
    },
    Interpolate { to, first, count } => {
        match cpu.vm.interpolate_quickly(std::slice::from_raw_parts(cpu.at(first), count.into())) {
            Value::Undefined => cpu.ask_for_text(first, count)?,
            text => cpu.set_new(to, text)?,
        }
    },
}
