//! The forms that need a script's answer, and the [sequels](Sequel) that take it.

use gc_arena::Gc;

use super::compute::order_of;
use super::cpu::{Cpu, Flow, ensure, filled, slot_of, some};
use super::helpers::{self, binary_quickly};
use crate::compile::{HOST, Reg, WANTED};
use crate::narrow::narrow;
use crate::runtime::{ANSWER, CallTarget, Frame, Object, Quick, Register, Routine, Sequel, Value, holds_if};
use crate::syntax::ast::BinaryOp;
use crate::vm::Vm;
use crate::vm::names::protocols::PROTOCOLS;
use crate::vm::values::equality::plainly_equal;

impl<'gc> Cpu<'_, 'gc> {
    /// The first register above the frame.
    #[inline(always)]
    pub unsafe fn top(&self) -> Register {
        narrow::<_, Reg>((*self.frame).routine.frame_size).into()
    }

    /// Pushes a sequel's frame, and then has `call` push the callee's on the same base, or takes it back.
    #[inline(always)]
    pub unsafe fn with_sequel(
        &mut self,
        sequel: &'gc Routine<'gc>,
        (at, to): (Register, Register),
        call: impl FnOnce(&mut Self, *mut Value<'gc>) -> Flow,
    ) -> Flow {
        let (base, caller) = (self.at(at).wrapping_add(1), (self.frame, self.pc, self.base));
        self.ensure_room(sequel, base)?;
        ((*self.frame).pc, (*self.frame).result) = (self.pc, to);
        self.frame = self.frame.add(1);
        self.frame.write(Frame { routine: sequel, base, pc: sequel.start(), result: ANSWER.into() });
        (self.pc, self.base) = (sequel.start(), base);
        let called = call(self, base);
        if self.frame == caller.0.add(1) {
            (self.frame, self.pc, self.base) = caller;
        } else {
            self.vm.stack.sequels += usize::from(sequel.sequel().is_some_and(Sequel::is_hidden));
        }
        called
    }

    /// Calls a method above the frame, for a sequel to take its answer. `start` is told once the call is sure.
    #[inline(always)]
    unsafe fn ask(
        &mut self,
        (host, routine): (Gc<'gc, Object<'gc>>, &'gc Routine<'gc>),
        argument: Option<Value<'gc>>,
        (sequel, to): (&'gc Routine<'gc>, Register),
        start: impl FnOnce(&mut Self),
    ) -> Flow {
        ensure(routine.arity == u32::from(argument.is_some()))?;
        self.with_sequel(sequel, (self.top(), to), |cpu, base| {
            cpu.ensure_room(routine, base)?;
            (*base.sub(1), *base, *base.add(1)) =
                (Value::Nothing, Value::Object(host), argument.unwrap_or(Value::Nothing));
            let fuel = cpu.push_frame(routine, base, ANSWER.into());
            start(cpu);
            fuel
        })
    }

    /// Reads a slot, or starts to compute it.
    #[inline(always)]
    pub unsafe fn read_slot(&mut self, to: Register, object: Gc<'gc, Object<'gc>>, slot: impl Into<u32>) -> Flow {
        let slot = slot.into();
        let place = slot_of(object, slot);
        if !(*place).is_hole() {
            self.set(to, *place);
            return Ok(());
        }
        self.rare()?;
        ensure(matches!(*place, Value::Undefined))?;
        let formula = some(object.shape.get().class.linked().formula(slot as usize))?;
        const _: () = assert!(WANTED == 1);
        let wanted = formula.wanted.map(|(declaration, _)| Value::Int(declaration));
        self.ask((object, formula.routine), wanted, (formula.sequel, to), |cpu| {
            *place = Value::Computing;
            formula.wanted.into_iter().for_each(|(_, entry)| cpu.pc = formula.routine.address_of(entry));
        })
    }

    /// Asks the first object among the pieces of an interpolation for its text.
    #[inline(always)]
    pub unsafe fn ask_for_text(&mut self, first: Register, count: u16) -> Flow {
        let (position, method) =
            some(helpers::first_with_text(self.vm, std::slice::from_raw_parts(self.at(first), count.into())))?;
        let piece = (first.register() + position).into();
        let sequel = some(self.vm.optimizer.caches().text_sequel)?;
        self.ask((expect!(Object, self.get(piece)), method), None, (sequel, piece), |_| {})
    }

    #[inline(always)]
    unsafe fn end_sequel(&mut self, sequel: Sequel) -> Flow {
        let (host, answer) = (self.get(HOST.into()), self.get(ANSWER.into()));
        let truth = match sequel {
            Sequel::KeepInvariants => {
                ensure(helpers::invariants_hold(expect!(Object, host)))?;
                self.vm.stack.sequels -= 1;
                self.pop_frame(answer);
                return Ok(());
            }
            Sequel::Fill(slot) => {
                let place = slot_of(expect!(Object, host), slot);
                ensure(matches!(*place, Value::Computing) && !self.vm.fibers.tasks.lines.is_in_use)?;
                self.put(place, answer)?;
                self.vm.stack.sequels -= 1;
                self.pop_frame(answer);
                return Ok(());
            }
            Sequel::Text => {
                self.pop_frame(Value::Str(expect!(Str, answer)));
                self.pc = self.pc.sub(1);
                return Ok(());
            }
            Sequel::Compare(BinaryOp::Equal, _) => answer.is_truthy(),
            Sequel::Compare(BinaryOp::NotEqual, _) => !answer.is_truthy(),
            Sequel::Compare(op, _) => order_of(some(answer.as_number())?, 0.0) & some(holds_if(op))? != 0,
        };
        self.vm.stack.sequels -= 1;
        let Sequel::Compare(_, Some((when, offset))) = sequel else {
            self.pop_frame(truth.into());
            return Ok(());
        };
        self.frame = self.frame.sub(1);
        (self.pc, self.base) = ((*self.frame).pc, (*self.frame).base);
        self.jump_if(truth == when, offset);
        Ok(())
    }
}

handlers! { cpu;
    Sequel { sequel } => cpu.end_sequel(*sequel)?,
    CompareObjects { to, left, site } => {
        let (left, right) = (cpu.get(left), site.right.map_or_else(|constant| constant, |register| cpu.get(register)));
        let answer = match left {
            Value::Object(object) if site.name != PROTOCOLS.equals || plainly_equal(left, right).is_none() => {
                let CallTarget::Method(method) = cpu.vm.optimizer.caches().calls.get(object.shape.get(), site.name).unwrap_or_default() else {
                    return Err(super::Leave::Step);
                };
                return cpu.ask((object, method), Some(right), (site.sequel, to), |_| {});
            }
            _ => filled(binary_quickly(&cpu.vm.heap, site.op, left, right))?,
        };
        match site.jump {
            Some((when, offset)) => cpu.jump_if(answer.is_truthy() == when, offset),
            None => cpu.set(to, answer),
        }
    },
}
