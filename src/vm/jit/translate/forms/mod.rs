//! Native code for each instruction: from its `Op` where that says all, and else from its quick form.

mod arguments;
mod building;
mod calls;
mod checks;
mod collections;
mod comparisons;
mod conditions;
mod definitions;
mod entering;
mod members;
mod natives;
mod numbers;
mod objects;

use cranelift_codegen::ir::Opcode;

pub use calls::Site;

use super::state::State;
use super::values::{DEFINED, Datum, FILLED, TRUTHY, Tags, only};
use super::{Go, Translator};
use crate::compile::{ASSIGNED_ARGS, HOST, Op, Operand, Pc, Reg};
use crate::runtime::{Instruction, Offset, Quick, Register, Value, tag};
use crate::syntax::ast::BinaryOp;
use crate::vm::jit::profile::Seen;

impl<'gc> Translator<'_, 'gc> {
    pub fn instruction(&self) -> Instruction<'gc> {
        self.top().routine.instruction(self.top().position)
    }

    fn form(&self) -> Quick<'gc> {
        self.top().routine.code.unfused(self.top().position)
    }

    pub fn position_of(&self, target: Pc) -> usize {
        self.top().routine.plan.glue.len() + target as usize
    }

    pub fn position_after(&self, offset: Offset) -> usize {
        (self.top().position + 1).wrapping_add_signed(offset as isize / size_of::<Quick>().cast_signed())
    }

    pub fn get(&mut self, register: impl Into<Register>) -> Datum {
        self.read(self.index(register.into().register()))
    }

    pub fn set(&mut self, register: impl Into<Register>, datum: Datum) {
        self.write(self.index(register.into().register()), datum);
    }

    /// Ends an instruction that has a result.
    fn yields(&mut self, to: impl Into<Register>, result: impl Into<Datum>) -> Go {
        self.set(to, result.into());
        Ok(())
    }

    /// The same, for one that may be a hole, and whose kind has been watched.
    fn yields_filled(&mut self, to: impl Into<Register>, result: Datum) -> Go {
        let result = self.expect(result, self.seen(|seen| seen.result), FILLED)?;
        self.yields(to, result)
    }

    fn run_of(&mut self, first: Register, count: u16) -> Vec<Datum> {
        (first.register()..first.register() + count).map(|register| self.get(register)).collect()
    }

    fn operand(&mut self, operand: Operand) -> Datum {
        match operand {
            Operand::Reg(register) => self.get(register),
            Operand::Int(int) => Datum::int(int),
            Operand::Double(double) => Value::from(double).into(),
            Operand::Nothing => Datum::NOTHING,
        }
    }

    fn seen_tags(&self) -> [Tags; 3] {
        self.seen(|seen| seen.tags)
    }

    /// Whether the running instruction takes no code on that path.
    pub fn is_free_on(&self, state: &State) -> bool {
        let is_settled = |register: Register, tags: Tags| {
            let possible = state.held(self.index(register.register())).datum.map(|datum| state.possible(datum));
            possible.is_some_and(|possible| possible & tags == 0 || possible & !tags == 0)
        };
        match self.form() {
            Quick::Nop | Quick::Jump { .. } | Quick::Move { .. } | Quick::Load { .. } | Quick::LoadInt { .. } => true,
            Quick::Return { .. } | Quick::ReturnNothing | Quick::Loop { .. } => true,
            Quick::JumpIfTrue { test, .. } | Quick::JumpIfFalse { test, .. } | Quick::Not { from: test, .. } => {
                is_settled(test, TRUTHY)
            }
            Quick::JumpIfNothing { test, .. } => is_settled(test, only(tag::NOTHING)),
            _ => false,
        }
    }

    pub fn translate_instruction(&mut self) {
        if self.options.has_exact_exits {
            self.at.state.snapshot = None;
        }
        let (form, (runs, is_general)) = (self.form(), self.seen(|seen| (seen.runs, seen.is_general())));
        let went = match form {
            Quick::Sequel { sequel } => self.end_sequel(*sequel),
            _ if runs == 0 => self.fail(),
            _ if let Some(went) = self.translate_unguarded(form) => went,
            _ if is_general || self.seen(Seen::mostly_stops) => self.hand_over(),
            Quick::CallOperator { .. } | Quick::CompareObjects { .. } if self.seen(|seen| seen.has_called) => {
                self.translate_call(form)
            }
            _ => self.translate_op(form),
        };
        self.go_on(went);
    }

    /// The forms that can always do their work.
    fn translate_unguarded(&mut self, form: Quick<'gc>) -> Option<Go> {
        Some(match form {
            Quick::Nop => Ok(()),
            Quick::Move { to, from } => {
                let datum = self.get(from);
                self.yields(to, datum)
            }
            Quick::LoadInt { to, value } => self.yields(to, Datum::int(value)),
            Quick::Load { to, value } => self.yields(to, *value),
            Quick::Not { to, from } => self.tag_test(from, !TRUTHY, |this, truth| this.yields(to, truth)),
            Quick::HasTag { to, value, tags } => self.tag_test(value, tags, |this, truth| this.yields(to, truth)),
            Quick::Jump { offset } => self.go_to(self.position_after(offset)),
            Quick::Loop { offset, .. } => self.pass_again(self.position_after(offset)),
            Quick::JumpIfTrue { test, offset } => self.jump_on_tags(test, TRUTHY, offset),
            Quick::JumpIfFalse { test, offset } => self.jump_on_tags(test, !TRUTHY, offset),
            Quick::JumpIfNothing { when, test, offset } => {
                self.jump_on_tags(test, if when { only(tag::NOTHING) } else { !only(tag::NOTHING) }, offset)
            }
            Quick::Return { value } | Quick::ReturnArgs { has_value: true, value } => {
                let value = self.get(value);
                self.give(value)
            }
            Quick::ReturnNothing | Quick::ReturnArgs { .. } => self.give(Datum::NOTHING),
            Quick::NextBody { routine } => self.go_on_as(routine),
            Quick::NextBodyIf { test, routine } => self.tag_test(test, TRUTHY, |this, truth| {
                this.split(truth, |this, holds| if holds { this.go_on_as(routine) } else { Ok(()) })
            }),
            Quick::Built => self.end_constructors(),
            _ => return None,
        })
    }

    fn tag_test(
        &mut self,
        register: Register,
        tags: Tags,
        rest: impl FnOnce(&mut Self, super::values::Truth) -> Go,
    ) -> Go {
        let datum = self.get(register);
        let truth = self.has_tag(datum, tags);
        rest(self, truth)
    }

    fn jump_on_tags(&mut self, test: Register, tags: Tags, offset: Offset) -> Go {
        self.tag_test(test, tags, |this, truth| this.branch(truth, this.position_after(offset)))
    }

    fn pass_again(&mut self, start: usize) -> Go {
        self.at.state.steps += 1;
        self.go_to(start)
    }

    fn translate_op(&mut self, form: Quick<'gc>) -> Go {
        let Instruction::Op(_, op) = self.instruction() else { return self.translate_form(form) };
        match op {
            Op::Binary { op, to, left, right } => {
                let operands = [self.operand(left), self.operand(right)];
                self.binary(op, operands, &|this, result| this.yields(to, result))
            }
            Op::JumpCompare { op, left, right, when, target } => {
                let operands = [self.get(left), self.operand(right)];
                self.jump_if_holds(op, operands, (when, self.position_of(target)))
            }
            Op::Negate { to, from } => self.negate(to, from),
            Op::RangeStart { state, exit } => self.begin_range(state, self.position_of(exit)),
            Op::RangeNext { state, body } => self.continue_range(state, self.position_of(body)),
            Op::EachStart { state, next } => self.start_each(state, self.position_of(next)),
            Op::EachNext { state, has_key, body } => self.continue_each(state, has_key, self.position_of(body)),
            Op::GetIndex { to, container, index } => {
                let operands = [self.get(container), self.operand(index)];
                self.get_index(to, operands)
            }
            Op::SetIndex { container, index, value } => {
                let operands = [self.get(container), self.operand(index), self.get(value)];
                self.set_index(operands)
            }
            Op::GetArg { to, index } => self.get_argument(to, index),
            _ => self.translate_form(form),
        }
    }

    fn jump_if_holds(&mut self, op: BinaryOp, operands: [Datum; 2], (when, target): (bool, usize)) -> Go {
        self.binary(op, operands, &|this, result| {
            let holds = this.has_tag(result, only(tag::TRUE));
            this.branch(holds.is(when), target)
        })
    }

    fn translate_form(&mut self, form: Quick<'gc>) -> Go {
        match form {
            Quick::Read { to, from } => {
                let datum = self.get(from);
                self.yields_filled(to, datum)
            }
            Quick::Passed { test } => self.tag_test(test, TRUTHY, Self::guard),
            Quick::Given { parameter } => self.tag_test(parameter, DEFINED, Self::guard),
            Quick::Default { parameter, value } => self.tag_test(parameter, DEFINED, |this, is_given| {
                this.split(is_given, |this, is_given| if is_given { Ok(()) } else { this.yields(parameter, *value) })
            }),
            Quick::JumpIfKept { assigned, offset, bit } => {
                let assigned = self.get(assigned);
                let assigned = self.payload(assigned, tag::INT)?;
                let masked = self.bitwise(Opcode::Band, assigned, bit.into());
                let is_kept = self.equals(masked, 0_i64);
                self.branch(is_kept, self.position_after(offset))
            }
            Quick::SetArgInt { value, index } => self.set_argument(index, value),
            Quick::Touch | Quick::DeferToLine { .. } => self.guard_no_waiting_calls(),
            _ => {
                let parts = [
                    Self::translate_member,
                    Self::translate_collection,
                    Self::translate_check,
                    Self::translate_building,
                ];
                parts
                    .into_iter()
                    .find_map(|translate| translate(self, form))
                    .unwrap_or_else(|| self.translate_call(form))
            }
        }
    }

    fn host(&mut self) -> Datum {
        let host = self.get(HOST);
        Datum::new(tag::OBJECT, self.trusted(host, tag::OBJECT))
    }

    fn callee(&mut self) -> Datum {
        self.read(self.top().base - 1)
    }

    fn note_assigned(&mut self, bit: i64) -> Go {
        let assigned = self.get(ASSIGNED_ARGS);
        let assigned = self.trusted(assigned, tag::INT);
        let assigned = self.bitwise(Opcode::Bor, assigned, bit.into());
        self.yields(ASSIGNED_ARGS, Datum::int(assigned))
    }

    /// The first register above the running frame.
    fn above(&self) -> Reg {
        crate::narrow::narrow(self.top().routine.frame_size)
    }
}
