//! Each instruction in full. This sends it to the file that knows its rules.

use super::ask::RESULT;
use super::call::{Arguments, Callable, Position};
use super::contract::Activation;
use super::errors::keep_unwinding;
use super::quick::assigned_bit;
use super::routine::{Entry, Glue, Instruction, Role};
use super::{Outcome, Routine, Vm, fail};
use crate::compile::{ARG_COUNT, ASSIGNED_ARGS, HOST, Op, Operand, Proto, Reg, TypeOperand};
use crate::heap::{Map, Value, Variable};
use crate::lineage::Join;
use crate::narrow::narrow;
use crate::narrow::offset;
use crate::syntax::ast::{BinaryOp, JoinOp};

impl<'gc> Vm<'gc> {
    pub(super) fn step(&mut self) -> Outcome<()> {
        match self.frame().instruction() {
            Instruction::Glue(glue) => self.step_glue(glue),
            Instruction::Op(proto, op) => {
                self.generalize(op)?;
                self.step_op(proto, op)
            }
        }
    }

    /// Tells the optimizer what an operator, index or loop has met, which its quick form could not handle.
    fn generalize(&mut self, op: Op) -> Outcome<()> {
        let [plus, minus, times, divide, negate] = self.words.arithmetic;
        let (register, name) = match op {
            _ if !self.optimizer.is_on() => return Ok(()),
            Op::Binary { op, left: Operand::Reg(left), .. } => (
                left,
                match op {
                    BinaryOp::Add => Some(plus),
                    BinaryOp::Subtract => Some(minus),
                    BinaryOp::Multiply => Some(times),
                    BinaryOp::Divide => Some(divide),
                    _ => None,
                },
            ),
            Op::Negate { from, .. } => (from, Some(negate)),
            Op::GetIndex { container, .. } => (container, Some(self.words.get_item)),
            Op::SetIndex { container, .. } => (container, Some(self.words.set_item)),
            Op::JumpCompare { left: register, .. } | Op::EachNext { state: register, .. } => (register, None),
            Op::Binary { .. } => (HOST, None),
            _ => return Ok(()),
        };
        let subject = self.get(register);
        match (subject, name) {
            (Value::Object(object), Some(name)) if self.has_protocol(subject, name) => {
                if let Some(Callable::Routine(call)) = self.protocol(subject, name)? {
                    self.site().met_operator(op, (register, object), name, call.routine);
                }
            }
            _ => self.site().met_other_kind(op, subject),
        }
        Ok(())
    }

    fn step_op(&mut self, proto: &'gc Proto, op: Op) -> Outcome<()> {
        let (to, value) = match op {
            Op::Move { to, from } => (to, self.get(from)),
            Op::Load { to, constant } => (to, self.heap.constant(&proto.constants[constant as usize])),
            Op::Read { to, from, name } => (to, super::names::variable_value(self.get(from), name)?),
            Op::Fit { to, value, ty, name } => {
                let ty = self.type_operand(ty);
                (to, self.fit_variable(self.get(value), ty, name)?)
            }
            Op::NewCell { to, value } => (to, Value::Variable(Variable::new(&self.heap, self.get(value)))),
            Op::FillCell { cell, value, ty } => {
                let ty = ty.map_or(Value::Nothing, |ty| self.type_operand(ty));
                if let Value::Variable(variable) = self.get(cell) {
                    variable.value.set(self.get(value));
                    variable.ty.set(ty);
                }
                return Ok(());
            }
            Op::GetCell { to, cell, name } => (to, super::names::variable_value(self.get(cell), name)?),
            Op::SetCell { cell, value, name } => return self.set_variable(self.get(cell), self.get(value), name),

            Op::Binary { op, to, left, right } => {
                return self.binary_into(to, op, self.operand(left), self.operand(right));
            }
            Op::Negate { to, from } => return self.negate_into(to, self.get(from)),
            Op::Not { to, from } => (to, (!self.get(from).is_truthy()).into()),
            Op::Is { to, value, ty } => {
                let ty = self.type_operand(ty);
                (to, self.is(self.get(value), ty)?.into())
            }
            Op::Interpolate { to, first, count } => {
                let text = self.text(&self.registers(first, count).collect::<Vec<_>>())?;
                (to, self.long_string(text)?)
            }

            Op::Jump { target } | Op::Loop { target } => return self.jump_if(true, target),
            Op::JumpIf { test, when, target } => return self.jump_if(self.get(test).is_truthy() == when, target),
            Op::JumpCompare { op, left, right, when, target } => {
                let holds = self.comparison(op, self.get(left), self.operand(right))?;
                return self.jump_if(holds == when, target);
            }
            Op::RangeStart { state, exit } => return self.start_range(state, exit),
            Op::RangeNext { state, body } => return self.continue_range(state, body),
            Op::EachStart { state, next } => return self.start_each(state, next),
            Op::EachNext { state, has_key, body } => return self.continue_each(state, has_key, body),
            Op::Return { value } => return self.return_checked(Some(value)),
            Op::End => return self.end_body(),
            Op::Throw { value } => return self.throw_value(self.get(value)),
            Op::KeepUnwinding { pending } => return keep_unwinding(self.get(pending)),

            Op::GetName { to, site } => return self.get_name(to, &proto.names[site as usize]),
            Op::SetName { site, value } => return self.set_name(&proto.names[site as usize], value),
            Op::RemoveName { site } => return self.remove_name(&proto.names[site as usize]),
            Op::LoadSelf { to, nesting } => return self.load_self(to, nesting),
            Op::GetMember { to, object, name } => return self.get_member_into(to, object, name),
            Op::SetMember { object, name, value } => return self.set_member_from(object, name, value),
            Op::RemoveMember { object, name } => return self.remove_member(self.get(object), name),

            Op::NewArray { to, first, count } => (to, self.array(self.registers(first, count).collect())),
            Op::Append { array, first, count } => {
                if let Value::Array(array) = self.get(array) {
                    array.change(&self.heap, |elements| elements.extend(self.registers(first, count)));
                }
                return Ok(());
            }
            Op::NewMap { to } => (to, Value::Map(Map::new(&self.heap))),
            Op::GetIndex { to, container, index } => {
                return self.index_into(to, self.get(container), self.operand(index));
            }
            Op::SetIndex { container, index, value } => {
                return self.set_index(self.get(container), self.operand(index), self.get(value));
            }
            Op::RemoveIndex { container, index } => return self.remove_index(self.get(container), self.get(index)),
            Op::Slice { to, container, bounds } => {
                (to, self.slice(self.get(container), self.get(bounds), self.get(bounds + 1))?)
            }
            Op::Top { to, container } => (to, self.last_index(self.get(container))?),
            Op::Unpack { first, count, from } => return self.unpack(first, count, self.get(from)),

            Op::Call { site } => return self.call_site(proto, &proto.calls[site as usize]),
            Op::GetArg { to, index } => (to, self.stack.at(self.argument(index)?.0).get()),
            Op::SetArg { index, value } => {
                let (at, position) = self.argument(index)?;
                self.stack.at(at).set(self.get(value));
                let Value::Int(assigned) = self.get(ASSIGNED_ARGS) else { return Ok(()) };
                (ASSIGNED_ARGS, Value::Int(assigned | assigned_bit(position)))
            }
            Op::ArgsArray { to } => (to, self.array(self.own_arguments().positional.into_vec())),
            Op::JumpIfKept { assigned, position, target } => {
                let is_assigned =
                    matches!(self.get(assigned), Value::Int(bits) if bits & assigned_bit(position.into()) != 0);
                return self.jump_if(!is_assigned, target);
            }

            Op::Closure { to, blueprint } => return self.close(to, &proto.blueprints[blueprint as usize], true),
            Op::Template { to, blueprint } => return self.close(to, &proto.blueprints[blueprint as usize], false),
            Op::BindMethod { to, declaration } => (to, self.bind_own_method(declaration as usize)?),
            Op::Join { op, to, left, right } => {
                let model =
                    if crate::library::is_library(&proto.source) { Default::default() } else { self.host.model };
                let join = match op {
                    JoinOp::Concat => Join::Concat(model),
                    JoinOp::With => Join::With,
                    JoinOp::Overlay => Join::Overlay,
                };
                (to, self.join(self.get(left), join, self.get(right))?)
            }
            Op::Include { to, left, right } => (to, self.join(self.get(left), Join::Include, self.get(right))?),
            Op::Opens { to, from } => (to, self.opens(self.get(from))?),
            Op::Build { to, template, is_new } => return self.build_into(to, self.get(template), is_new),
            Op::Finish { to, object } => (to, self.finish(self.get(object))?),
            Op::Import { to, script, is_built } => {
                (to, self.import(&proto.source, &proto.scripts[script as usize], is_built)?)
            }
            Op::Script { to, path, is_built } => (to, self.import_path(&proto.source, self.get(path), is_built)?),

            Op::Union { to, left, right } => return self.union_into(to, left, right),
            Op::NameType { to, base, name, check } => {
                (to, self.name_type(self.get(base), name, check.map(|check| self.get(check)))?)
            }
            Op::BeginDefine { declaration, skip } => {
                let is_skipped = self.begin_definition(declaration);
                return self.jump_if(is_skipped, skip);
            }
            Op::Start { to, ty, destination } => return self.start_definition(to, ty, destination),
            Op::MakeArray { to, ty, dimensions, is_unset, destination } => {
                (to, self.make_array(ty, dimensions, is_unset, destination)?)
            }
            Op::MakeEvent { to, payload } => (to, self.make_event(self.get(payload))?),
            Op::Define { destination, initial, ty } => return self.define(destination, initial, ty),
        };
        self.set(to, value);
        Ok(())
    }

    fn step_glue(&mut self, glue: Glue<'gc>) -> Outcome<()> {
        let spare = self.frame().routine.plan.own_registers();
        let (callee, host) = (self.callee(), self.get(HOST));
        let position = Position { base: spare, to: spare };
        match glue {
            Glue::Default(parameter) => return self.supply_default(parameter),
            Glue::CheckParameter(parameter) => return self.check_parameter(parameter),
            Glue::CallCheck(parameter) => return self.call_check(parameter, position),
            Glue::Passed(parameter) if !self.get(spare).is_truthy() => return Err(self.check_refused(parameter)),
            Glue::CallPart { part, it } => return self.call_part(part, it, position),
            Glue::Become { version, is_guarded } if !is_guarded || self.get(spare).is_truthy() => {
                return self.go_on_as(version);
            }
            Glue::Passed(_) | Glue::Become { .. } => {}
            Glue::ChooseAgain(routine) => {
                let arguments = self.registers(1, narrow(self.frame().routine.arity)).collect::<Arguments>();
                let chosen = self.choose_by_converting(Activation { routine, callee, host }, &arguments)?;
                let result = self.ask_for(chosen, &arguments.positional)?;
                self.leave(result);
            }
            Glue::CheckGuard => return self.check_guard(),
            Glue::ImplicitSuperInit => return self.call_inherited_init(position),
            Glue::Abstract => return Err(self.abstract_call()),
            Glue::RunConstructor(routine) => return self.run_constructor(routine, host, position),
            Glue::Built => {
                self.existing_object(host).into_iter().for_each(|object| object.set_unfinished(false));
                self.leave(host);
            }
            Glue::ForwardArgs(routine) => {
                return self.call(
                    Callable::Routine(Activation { routine, callee, host }),
                    &self.own_arguments(),
                    position,
                );
            }
            Glue::ReturnIfForwardedDid => match self.get(spare) {
                Value::Undefined => return self.end_body(),
                value => self.leave(value),
            },
            Glue::Perform => return self.perform(),
            Glue::Answered => {
                let value = self.get(RESULT);
                self.end_ask(Ok(value));
                if !self.stack.frames.is_empty() {
                    self.must_step = true;
                } else if self.end_fiber() {
                    self.deliver(value, true);
                } else {
                    self.result = value;
                }
            }
        }
        Ok(())
    }

    /// The position of the running instruction in its proto.
    pub(super) fn position(&self) -> usize {
        self.frame().position() - self.frame().routine.plan.glue.len()
    }

    fn jump_if(&mut self, condition: bool, target: u32) -> Outcome<()> {
        if condition {
            self.jump(target);
        }
        Ok(())
    }

    pub(super) fn type_operand(&mut self, ty: TypeOperand) -> Value<'gc> {
        match ty {
            TypeOperand::Builtin(builtin) => Value::Type(self.builtin_type(builtin)),
            TypeOperand::Reg(register) => self.get(register),
        }
    }

    /// Runs `routine` in the running frame, on the arguments that it has.
    fn go_on_as(&mut self, routine: &'gc Routine<'gc>) -> Outcome<()> {
        self.make_room(self.index(0) + routine.frame_size as usize)?;
        let frame = self.frame_mut();
        (frame.routine, frame.pc) = (routine, routine.start());
        Ok(())
    }

    fn end_body(&mut self) -> Outcome<()> {
        let plan = &self.frame().routine.plan;
        if let Some(next) = plan.next_body {
            return self.go_on_as(next);
        }
        if plan.role == Role::JoinedBody {
            self.leave(Value::Undefined);
            return Ok(());
        }
        self.return_checked(None)
    }

    fn return_checked(&mut self, register: Option<Reg>) -> Outcome<()> {
        let (value, gate) = self.check_result(register.map_or(Value::Nothing, |register| self.get(register)))?;
        register.zip(gate).into_iter().for_each(|(register, gate)| self.site().fitted_result(register, gate));
        self.leave(value);
        Ok(())
    }

    /// Pops the running frame, and gives `value` to its caller.
    pub(super) fn leave(&mut self, value: Value<'gc>) {
        let frame = self.frame();
        let has_assigned =
            matches!(frame.routine.plan.entry, Entry::Args) && !matches!(self.get(ASSIGNED_ARGS), Value::Int(0));
        self.stack.frames.pop();
        if has_assigned {
            // SAFETY: it was an `args` frame, and the top frame called it.
            unsafe { super::fast::arrange_write_back(self.frame_mut(), frame.base) };
        }
        self.set(self.frame().result.register(), value);
    }

    fn argument_count(&self) -> usize {
        if let Value::Int(count) = self.get(ARG_COUNT) { offset(count) } else { 0 }
    }

    /// The arguments of the running `args` function, which lie below its callee.
    fn own_arguments(&self) -> Arguments<'gc> {
        let end = self.index(0) - 1;
        Arguments::from_iter((end - self.argument_count()..end).map(|at| self.stack.at(at).get()))
    }

    /// Where `args[index]` is in the stack, and among the arguments.
    fn argument(&self, index: Operand) -> Outcome<(usize, usize)> {
        let count = self.argument_count();
        let position = self.position_in(self.operand(index), count, "`args`").map_err(|error| match count {
            0 => fail("index-out-of-range", "`args` is empty, since the call passed no arguments")
                .help("`top(args)` is their number"),
            _ => error,
        })?;
        Ok((self.index(0) - 1 - count + position, position))
    }
}
