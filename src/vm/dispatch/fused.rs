//! Arithmetic and comparisons whose operands and result may be members of the host: see `optimize/fuse.rs`.

use super::cpu::{Cpu, Flow, ensure, some};
use crate::runtime::{Quick, Spot, Value};
use crate::vm::Vm;

/// The operands of one fused instruction, and how many instructions they stand for.
struct Run<'gc> {
    base: *mut Value<'gc>,
    slots: *mut Value<'gc>,
    after: *const Quick<'gc>,
}

impl<'gc> Run<'gc> {
    #[inline(always)]
    unsafe fn new(cpu: &Cpu<'_, 'gc>) -> Run<'gc> {
        Run { base: cpu.base, slots: cpu.host().slots.as_ptr(), after: cpu.pc }
    }

    #[inline(always)]
    unsafe fn at(&mut self, spot: Spot) -> *mut Value<'gc> {
        if spot.is_member() {
            super::cpu::keep_branch();
            self.after = self.after.add(1);
            return spot.as_member_of(self.slots);
        }
        spot.as_register_of(self.base)
    }

    /// A member takes only a number with the tag that it has, which is sure to fit its type.
    #[inline(always)]
    unsafe fn finish(mut self, cpu: &mut Cpu<'_, 'gc>, to: Spot, value: impl Into<Value<'gc>>) -> Flow {
        let (place, value) = (self.at(to), value.into());
        ensure(!to.is_member() || (*place).tag() == value.tag())?;
        (*place, cpu.pc) = (value, self.after);
        Ok(())
    }
}

impl Cpu<'_, '_> {
    #[inline(always)]
    unsafe fn fused(
        &mut self,
        [to, left, right]: [Spot; 3],
        on_ints: impl Fn(i64, i64) -> Option<i64>,
        on_doubles: impl Fn(f64, f64) -> f64,
    ) -> Flow {
        let mut run = Run::new(self);
        let (left, right) = (&*run.at(left), &*run.at(right));
        if let (&Value::Int(left), &Value::Int(right)) = (left, right) {
            return run.finish(self, to, some(on_ints(left, right))?);
        }
        if let (&Value::Double(left), &Value::Double(right)) = (left, right) {
            return run.finish(self, to, on_doubles(left.get(), right.get()));
        }
        self.rare()?;
        run.finish(self, to, on_doubles(some(left.as_number())?, some(right.as_number())?))
    }

    #[inline(always)]
    unsafe fn fused_with_int(
        &mut self,
        to: Spot,
        from: Spot,
        on_int: impl Fn(i64) -> Option<i64>,
        on_double: impl Fn(f64) -> Option<f64>,
    ) -> Flow {
        let mut run = Run::new(self);
        match *run.at(from) {
            Value::Int(int) => run.finish(self, to, some(on_int(int))?),
            other => run.finish(self, to, some(on_double(expect!(Double, other).get()))?),
        }
    }

    #[inline(always)]
    unsafe fn fused_is_less(&mut self, left: Spot, right: Spot, or_equal: bool) -> Flow<bool> {
        let mut run = Run::new(self);
        let is_less = self.is_less(run.at(left), run.at(right), or_equal)?;
        self.pc = run.after;
        Ok(is_less)
    }
}

handlers! { cpu;
    FusedAdd { to, left, right } => cpu.fused([to, left, right], i64::checked_add, |a, b| a + b)?,
    FusedSubtract { to, left, right } => cpu.fused([to, left, right], i64::checked_sub, |a, b| a - b)?,
    FusedMultiply { to, left, right } => cpu.fused([to, left, right], i64::checked_mul, |a, b| a * b)?,
    FusedAddInt { to, left, right } => cpu.fused_with_int(to, left, |a| a.checked_add(right), |a| Some(a + right as f64))?,
    FusedMultiplyInt { to, left, right } => {
        cpu.fused_with_int(to, left, |a| a.checked_mul(right), |a| Some(a * right as f64))?;
    },
    FusedFloorDivideInt { to, left, right } => {
        std::hint::assert_unchecked(right > 0);
        cpu.fused_with_int(to, left, |a| Some(a.div_euclid(right)), |_| None)?;
    },
    FusedModuloInt { to, left, right } => {
        std::hint::assert_unchecked(right > 0);
        cpu.fused_with_int(to, left, |a| Some(a.rem_euclid(right)), |_| None)?;
    },
    FusedBitAndInt { to, left, right } => cpu.fused_with_int(to, left, |a| Some(a & right), |_| None)?,
    FusedMultiplyDouble { to, left, right } => {
        let mut run = Run::new(cpu);
        let left = some((*run.at(left)).as_number())?;
        run.finish(cpu, to, left * right)?;
    },
    FusedJumpIfLess { when, left, right, offset } => {
        let is_less = cpu.fused_is_less(left, right, false)?;
        cpu.jump_if(is_less == when, offset);
    },
    FusedJumpIfLessEqual { when, left, right, offset } => {
        let is_less = cpu.fused_is_less(left, right, true)?;
        cpu.jump_if(is_less == when, offset);
    },
    FusedJumpIfBelow { when, left, offset, bound } => {
        let left = expect!(Int, *left.as_member_of(cpu.host().slots.as_ptr()));
        cpu.pc = cpu.pc.add(1);
        cpu.jump_if((left < bound) == when, offset);
    },
}
