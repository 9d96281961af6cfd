//! [Sequels](Sequel) in full.

use super::frames::leave;
use crate::compile::{Callee, HOST, Op};
use crate::runtime::{ANSWER, Effect, Instruction, Outcome, Sequel, Stack, Value};
use crate::syntax::ast::BinaryOp;
use crate::vm::Vm;
use crate::vm::objects::invariants::Excused;
use crate::vm::values::equality::{order_holds, order_of_answer};
use crate::vm::values::text::not_text;

/// The name in the `object.name()` that the running sequel follows.
fn called_name(stack: &Stack) -> &'static str {
    match stack.frames[stack.frames.len() - 2].instruction() {
        Instruction::Op(proto, Op::Call { site })
            if let Callee::Member { name, .. } = proto.calls[site as usize].callee =>
        {
            name.as_str()
        }
        _ => unreachable!("only a call from outside has invariants to follow it"),
    }
}

impl<'gc> Vm<'gc> {
    pub(in crate::vm) fn run_sequel(&mut self, sequel: Sequel) -> Outcome<()> {
        let mut answer = self.stack.get(ANSWER);
        match (sequel, self.stack.get(HOST)) {
            (Sequel::KeepInvariants, Value::Object(host)) => {
                let name = called_name(&self.stack);
                self.check_invariants(host, Excused::NONE, format_args!("calling `{name}`"))?;
            }
            (Sequel::Compare(op @ (BinaryOp::Equal | BinaryOp::NotEqual), _), _) => {
                answer = (answer.is_truthy() == (op == BinaryOp::Equal)).into();
            }
            (Sequel::Compare(op, _), _) => answer = order_holds(op, order_of_answer(answer)?).into(),
            (Sequel::Text, _) if answer.as_str().is_none() => return Err(not_text(answer)),
            _ => {}
        }
        self.end_sequel(sequel, answer);
        let frame = self.stack.frames.len() - 2;
        let caller = &mut self.stack.frames[frame];
        match sequel {
            Sequel::Compare(_, Some((when, offset))) => {
                caller.pc =
                    caller.pc.wrapping_byte_offset(if answer.is_truthy() == when { offset as isize } else { 0 });
                self.stack.frames.pop();
                return Ok(());
            }
            Sequel::Text => caller.pc = caller.pc.wrapping_sub(1),
            _ => {}
        }
        leave(&mut self.stack, answer);
        Ok(())
    }

    /// Settles what the running sequel has under way. Its callee gave `answer`, which is `Undefined` if it failed.
    pub(in crate::vm) fn end_sequel(&mut self, sequel: Sequel, answer: Value<'gc>) {
        self.stack.sequels -= usize::from(sequel.is_hidden());
        if let (Sequel::Fill(slot), Value::Object(host)) = (sequel, self.stack.get(HOST)) {
            self.fibers.tasks.work_has_ended(Effect::Fill(host, slot as usize));
            if matches!(host.slots.get(slot as usize), Value::Computing) {
                host.slots.set(&self.heap, slot as usize, answer);
            }
        }
    }
}
