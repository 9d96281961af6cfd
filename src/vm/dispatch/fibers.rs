//! Switching to a fiber that is paused, and back from one that yields.

use gc_arena::Gc;

use super::cpu::{Cpu, Flow, ensure};
use crate::runtime::{Coroutine, Quick, Register, Value};
use crate::vm::Vm;
use crate::vm::control::fibers::deliver;

impl<'gc> Cpu<'_, 'gc> {
    /// Writes back what the handlers keep in machine registers. Native code may be below one that is being stepped.
    #[inline(always)]
    unsafe fn leave_stack(&mut self, to: Register) -> Flow {
        ensure(!self.vm.dispatch.is_stepping)?;
        ((*self.frame).pc, (*self.frame).result) = (self.pc, to);
        self.vm.stack.frames.set_len(self.frame.offset_from_unsigned(self.vm.stack.frames.as_ptr()) + 1);
        Ok(())
    }

    /// Goes on in the stack that has become the running one, with `value` for the instruction that it stopped at.
    #[inline(always)]
    unsafe fn enter_stack(&mut self, value: Value<'gc>) -> Flow {
        self.vm.begin_burst(self.vm.dispatch.burst);
        self.frame = self.vm.stack.frames.as_mut_ptr().add(self.vm.stack.frames.len() - 1);
        (self.pc, self.base) = ((*self.frame).pc, (*self.frame).base);
        match *self.pc.sub(1) {
            Quick::Yield { to, .. } | Quick::Resume { to, .. } => self.set(to, value),
            Quick::EachNextOfAny { state, offset, .. } if let Value::Int(passes) = *self.at(state).add(1) => {
                self.at(state).add(1).cast::<[Value; 3]>().write([
                    Value::Int(passes + 1),
                    Value::Int(passes + 1),
                    value,
                ]);
                self.jump(offset);
            }
            _ => {
                deliver(&mut self.vm.stack, value, false);
                self.pc = (*self.frame).pc;
            }
        }
        self.burn()
    }

    #[inline(always)]
    pub unsafe fn resume(&mut self, coroutine: Gc<'gc, Coroutine<'gc>>, value: Value<'gc>, to: Register) -> Flow {
        self.leave_stack(to)?;
        ensure(self.vm.fibers.resume_paused(&mut self.vm.stack, coroutine))?;
        self.enter_stack(value)
    }
}

handlers! { cpu;
    Resume { to, first } => cpu.resume(expect!(Coroutine, cpu.get(first)), *cpu.at(first).add(1), to)?,
    Yield { has_value, to, value } => {
        let value = if has_value { cpu.get(value) } else { Value::Nothing };
        cpu.leave_stack(to)?;
        ensure(cpu.vm.fibers.pause(&cpu.vm.heap, &mut cpu.vm.stack))?;
        cpu.enter_stack(value)?;
    },
}
