//! Jumps, loops and returns.

use super::compute::order_of;
use super::cpu::{Cpu, Flow, elements, ensure, filled, some};
use super::helpers;
use crate::compile::ASSIGNED_ARGS;
use crate::compile::HOST;
use crate::narrow;
use crate::runtime::{EXACT, Quick, Value, order};
use crate::vm::Vm;
use crate::vm::calls::frames::arrange_write_back;
use crate::vm::control::loops::next_in_collection;
use crate::vm::values::equality::{plainly_equal, plainly_same};

impl<'gc> Cpu<'_, 'gc> {
    /// Whether `left` is less than `right`, or with `or_equal`, no greater.
    #[inline(always)]
    pub unsafe fn is_less(&self, left: *const Value<'gc>, right: *const Value<'gc>, or_equal: bool) -> Flow<bool> {
        Ok(match (&*left, &*right) {
            (&Value::Int(left), &Value::Int(right)) => {
                if or_equal {
                    left <= right
                } else {
                    left < right
                }
            }
            (&Value::Double(left), &Value::Double(right)) => {
                if or_equal {
                    left.get() <= right.get()
                } else {
                    left.get() < right.get()
                }
            }
            (&left, &right) => {
                self.rare()?;
                some(helpers::order_quickly(left, right))? & (order::LESS | if or_equal { order::EQUAL } else { 0 })
                    != 0
            }
        })
    }
}

handlers! { cpu;
    Jump { offset } => cpu.jump(offset),
    Loop { is_compiled, offset } => {
        cpu.jump(offset);
        cpu.burn_at(is_compiled)?;
    },
    JumpIfTrue { test, offset } => cpu.jump_if(cpu.get(test).is_truthy(), offset),
    JumpIfFalse { test, offset } => cpu.jump_if(!cpu.get(test).is_truthy(), offset),
    JumpIfNothing { when, test, offset } => cpu.jump_if(cpu.get(test).is_nothing() == when, offset),
    JumpIfLess { when, left, right, offset } => cpu.jump_if(cpu.is_less(cpu.at(left), cpu.at(right), false)? == when, offset),
    JumpIfLessEqual { when, left, right, offset } => cpu.jump_if(cpu.is_less(cpu.at(left), cpu.at(right), true)? == when, offset),
    JumpIfEqual { when, left, right, offset } => match (cpu.get(left), cpu.get(right)) {
        (Value::Int(left), Value::Int(right)) => cpu.jump_if((left == right) == when, offset),
        (left, right) => {
            cpu.rare()?;
            cpu.jump_if(some(plainly_equal(left, right))? == when, offset);
        }
    },
    JumpIfSame { when, left, right, offset } => match (cpu.get(left), cpu.get(right)) {
        (Value::Object(left), Value::Object(right)) => cpu.jump_if(gc_arena::Gc::ptr_eq(left, right) == when, offset),
        (left, right) => {
            cpu.rare()?;
            cpu.jump_if(some(plainly_same(left, right))? == when, offset);
        }
    },
    JumpIfBelow { left, offset, bound } => cpu.jump_if(expect!(Int, cpu.get(left)) < bound, offset),
    JumpIfNotBelow { left, offset, bound } => cpu.jump_if(expect!(Int, cpu.get(left)) >= bound, offset),
    JumpIfEqualInt { when, left, offset, right } => match cpu.get(left) {
        Value::Int(left) => cpu.jump_if((left == right) == when, offset),
        Value::Double(_) | Value::Object(_) | Value::Foreign(_) => return Err(super::Leave::Step),
        _ => cpu.jump_if(!when, offset),
    },
    JumpIfDouble { holds_if, left, offset, right } => {
        let left = match cpu.get(left) {
            Value::Double(left) => left.get(),
            other => some(Some(expect!(Int, other)).filter(|left| left.unsigned_abs() <= EXACT))? as f64,
        };
        cpu.jump_if(order_of(left, right) & holds_if != 0, offset);
    },
    JumpIfKept { assigned, offset, bit } => cpu.jump_if(expect!(Int, cpu.get(assigned)) & bit == 0, offset),

    RangeStart { state, offset } => {
        let state = cpu.at(state);
        let (first, last, step) = (expect!(Int, *state), expect!(Int, *state.add(1)), expect!(Int, *state.add(2)));
        ensure(step != 0)?;
        *state.add(3) = Value::Int(first);
        cpu.jump_if(if step > 0 { first > last } else { first < last }, offset);
    },
    RangeNext { is_compiled, state, offset } => {
        let state = cpu.at(state);
        let counter = expect!(Int, &mut *state);
        // If the counter is an int, `RangeStart` has made the other two ints.
        let (&Value::Int(last), &Value::Int(step)) = (&*state.add(1), &*state.add(2)) else {
            std::hint::unreachable_unchecked()
        };
        let (next, overflowed) = counter.overflowing_add(step);
        // Flipping every bit of both turns the comparison round, for a negative step.
        if !overflowed && next ^ (step >> 63) <= last ^ (step >> 63) {
            *counter = next;
            *state.add(3) = Value::Int(next);
            cpu.jump(offset);
            cpu.burn_at(is_compiled)?;
        }
    },
    EachStart { state, offset } => {
        ensure(matches!(cpu.get(state), Value::Array(_) | Value::Map(_) | Value::Str(_)))?;
        *cpu.at(state).add(1) = Value::Int(0);
        cpu.jump(offset);
    },
    EachNext { is_compiled, has_key, state, offset } => {
        let state = cpu.at(state);
        let (array, position) = (expect!(Array, *state), expect!(Int, &mut *state.add(1)));
        if let Some(&element) = elements(array).get(narrow::offset(*position)) {
            *state.add(3) = filled(element)?;
            *position += 1;
            if has_key {
                *state.add(2) = Value::Int(*position);
            }
            cpu.jump(offset);
            cpu.burn_at(is_compiled)?;
        }
    },
    EachNextOfAny { is_compiled, has_key, state, offset } => {
        if let Value::Coroutine(coroutine) = cpu.get(state) {
            return cpu.resume(coroutine, Value::Nothing, state);
        }
        if some(next_in_collection(&cpu.vm.heap, &mut *cpu.at(state).cast(), has_key))? {
            cpu.jump(offset);
            cpu.burn_at(is_compiled)?;
            cpu.allocated()?;
        }
    },

    Return { value } => cpu.pop_frame(cpu.get(value)),
    ReturnNothing => cpu.pop_frame(Value::Nothing),
    ReturnChecked { value, type_guard } => {
        ensure(type_guard.holds_in_frame(cpu.base))?;
        cpu.pop_frame(cpu.admit(&type_guard.test, cpu.get(value))?);
    },
    ReturnPromised { has_value, value, promises } => {
        cpu.pop_frame(filled(helpers::as_promised(promises, cpu.base, if has_value { cpu.get(value) } else { Value::Nothing }))?);
    },
    ReturnArgs { has_value, value } => {
        if !matches!(*cpu.base.add(ASSIGNED_ARGS.into()), Value::Int(0)) {
            cpu.rare()?;
            arrange_write_back(&mut *cpu.frame.sub(1), cpu.base);
        }
        cpu.pop_frame(if has_value { cpu.get(value) } else { Value::Nothing });
    },
    NextBodyIf { test, routine } => {
        if cpu.get(test).is_truthy() {
            cpu.ensure_room(routine, cpu.base)?;
            ((*cpu.frame).routine, cpu.pc) = (routine, routine.start());
        }
    },
    Passed { test } => ensure(cpu.get(test).is_truthy())?,
    Touch => {
        let host = cpu.get(HOST.into());
        cpu.vm.fibers.tasks.lines.touch(host);
    },
    DeferToLine { test, member } => {
        let host = cpu.get(HOST.into());
        ensure(!cpu.get(test).is_truthy() || cpu.vm.fibers.tasks.lines.admits(host, member.into()))?;
    },
    NextBody { routine } => {
        cpu.ensure_room(routine, cpu.base)?;
        ((*cpu.frame).routine, cpu.pc) = (routine, routine.start());
    },
}
