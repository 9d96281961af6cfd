//! Each instruction in full: the definition of the language. This sends each to the code that knows its rules.

use super::Vm;
use super::calls::call::CallRegisters;
use super::calls::contract::check_refused;
use super::calls::frames::{argument_at, go_on_as, leave, own_arguments};
use super::calls::methods::abstract_call;
use super::control::fibers::deliver;
use super::control::loops::{continue_range, start_range};
use super::control::unwind::keep_unwinding;
use super::driver::callback::RESULT;
use super::names::access::variable_value;
use super::objects::by_layer::Stage;
use super::objects::define_member::{begin_definition, own_definition};
use super::objects::templates::existing_object;
use super::values::collections::slice_of;
use crate::compile::{ASSIGNED_ARGS, HOST, Op, Proto, TypeOperand};
use crate::lineage::Join;
use crate::narrow::narrow;
use crate::runtime::{
    Activation, Arguments, Callable, Glue, Heap, Instruction, Map, Outcome, Stack, Value, Variable, assigned_bit,
};

/// The position of the running instruction in its proto.
pub fn running_op<'gc>(stack: &Stack<'gc>) -> usize {
    stack.frame().position() - stack.frame().routine.plan.glue.len()
}

fn jump_if<'gc>(stack: &mut Stack<'gc>, condition: bool, target: u32) -> Outcome<()> {
    if condition {
        stack.jump(target);
    }
    Ok(())
}

pub fn type_operand<'gc>(stack: &Stack<'gc>, heap: &Heap<'gc>, ty: TypeOperand) -> Value<'gc> {
    match ty {
        TypeOperand::Builtin(builtin) => Value::Type(heap.builtin_type(builtin)),
        TypeOperand::Reg(register) => stack.get(register),
    }
}

impl<'gc> Vm<'gc> {
    pub(super) fn step(&mut self) -> Outcome<()> {
        match self.stack.frame().instruction() {
            Instruction::Glue(glue) => self.step_glue(glue),
            Instruction::Op(proto, op) => {
                self.generalize(op);
                self.step_op(proto, op)
            }
        }
    }

    fn step_op(&mut self, proto: &'gc Proto, op: Op) -> Outcome<()> {
        let (to, value) = match op {
            Op::Move { to, from } => (to, self.stack.get(from)),
            Op::Load { to, constant } => (to, self.heap.constant(&proto.constants[constant as usize])),
            Op::Read { to, from, name } => (to, variable_value(self.stack.get(from), name)?),
            Op::Fit { to, value, ty, name } => {
                let ty = type_operand(&self.stack, &self.heap, ty);
                (to, self.fit_variable(self.stack.get(value), ty, name)?)
            }
            Op::NewCell { to, value } => (to, Value::Variable(Variable::new(&self.heap, self.stack.get(value)))),
            Op::FillCell { cell, value, ty } => {
                let ty = ty.map_or(Value::Nothing, |ty| type_operand(&self.stack, &self.heap, ty));
                if let Value::Variable(variable) = self.stack.get(cell) {
                    variable.value.set(&self.heap, self.stack.get(value));
                    variable.ty.set(&self.heap, ty);
                }
                return Ok(());
            }
            Op::GetCell { to, cell, name } => (to, variable_value(self.stack.get(cell), name)?),
            Op::SetCell { cell, value, name } => {
                return self.set_variable(self.stack.get(cell), self.stack.get(value), name);
            }

            Op::Binary { op, to, left, right } => {
                return self.binary_into(to, op, self.stack.operand(left), self.stack.operand(right));
            }
            Op::Negate { to, from } => return self.negate_into(to, self.stack.get(from)),
            Op::Not { to, from } => (to, (!self.stack.get(from).is_truthy()).into()),
            Op::Is { to, value, ty } => {
                let ty = type_operand(&self.stack, &self.heap, ty);
                (to, self.is(self.stack.get(value), ty)?.into())
            }
            Op::Interpolate { to, first, count } => {
                let text = self.text(&self.stack.registers(first, count).collect::<Vec<_>>())?;
                (to, self.heap.long_string(text)?)
            }

            Op::Jump { target } | Op::Loop { target } => return jump_if(&mut self.stack, true, target),
            Op::JumpIf { test, when, target } => {
                let holds = self.stack.get(test).is_truthy();
                return jump_if(&mut self.stack, holds == when, target);
            }
            Op::JumpCompare { op, left, right, when, target } => {
                let holds = self.comparison(op, self.stack.get(left), self.stack.operand(right))?;
                return jump_if(&mut self.stack, holds == when, target);
            }
            Op::RangeStart { state, exit } => return start_range(&mut self.stack, &self.heap, state, exit),
            Op::RangeNext { state, body } => return continue_range(&mut self.stack, &self.heap, state, body),
            Op::EachStart { state, next } => return self.start_each(state, next),
            Op::EachNext { state, has_key, body } => return self.continue_each(state, has_key, body),
            Op::Return { value } => return self.return_checked(Some(value)),
            Op::End => return self.end_body(),
            Op::Throw { value } => return self.throw_value(self.stack.get(value)),
            Op::KeepUnwinding { pending } => return keep_unwinding(self.stack.get(pending)),

            Op::GetName { to, site } => return self.get_name(to, &proto.names[site as usize]),
            Op::SetName { site, value } => return self.set_name(&proto.names[site as usize], value),
            Op::RemoveName { site } => return self.remove_name(&proto.names[site as usize]),
            Op::LoadSelf { to, nesting } => return self.load_self(to, nesting),
            Op::GetMember { to, object, name } => return self.get_member_into(to, object, name),
            Op::SetMember { object, name, value } => return self.set_member_from(object, name, value),
            Op::RemoveMember { object, name } => return self.remove_member(self.stack.get(object), name),

            Op::NewArray { to, first, count } => (to, self.heap.array(self.stack.registers(first, count).collect())),
            Op::Append { array, first, count } => {
                if let Value::Array(array) = self.stack.get(array) {
                    array.change(&self.heap, |elements| elements.extend(self.stack.registers(first, count)));
                }
                return Ok(());
            }
            Op::NewMap { to } => (to, Value::Map(Map::new(&self.heap))),
            Op::GetIndex { to, container, index } => {
                return self.index_into(to, self.stack.get(container), self.stack.operand(index));
            }
            Op::SetIndex { container, index, value } => {
                return self.set_index(self.stack.get(container), self.stack.operand(index), self.stack.get(value));
            }
            Op::RemoveIndex { container, index } => {
                return self.remove_index(self.stack.get(container), self.stack.get(index));
            }
            Op::Slice { to, container, bounds } => {
                let [container, first, last] = [container, bounds, bounds + 1].map(|register| self.stack.get(register));
                match self.foreign_form("slice", &[container, first, last])? {
                    Some(slice) => (to, slice),
                    None => (to, slice_of(&mut self.budget, &self.heap, container, first, last)?),
                }
            }
            Op::Top { to, container } => (to, self.last_index(self.stack.get(container))?),
            Op::Unpack { first, count, from } => return self.unpack(first, count, self.stack.get(from)),

            Op::Call { site } => return self.call_site(proto, &proto.calls[site as usize]),
            Op::GetArg { to, index } => (to, self.stack.at(argument_at(&self.stack, index)?.0).get()),
            Op::SetArg { index, value } => {
                let (at, position) = argument_at(&self.stack, index)?;
                self.stack.at(at).set(self.stack.get(value));
                let Value::Int(assigned) = self.stack.get(ASSIGNED_ARGS) else { return Ok(()) };
                (ASSIGNED_ARGS, Value::Int(assigned | assigned_bit(position)))
            }
            Op::ArgsArray { to } => (to, self.heap.array(own_arguments(&self.stack).positional.into_vec())),
            Op::JumpIfKept { assigned, position, target } => {
                let is_assigned =
                    matches!(self.stack.get(assigned), Value::Int(bits) if bits & assigned_bit(position.into()) != 0);
                return jump_if(&mut self.stack, !is_assigned, target);
            }

            Op::Closure { to, blueprint } => return self.close(to, &proto.blueprints[blueprint as usize], true),
            Op::Template { to, blueprint } => return self.close(to, &proto.blueprints[blueprint as usize], false),
            Op::BindMethod { to, declaration } => (to, self.bind_own_method(declaration as usize)?),
            Op::Join { op, to, left, right } => {
                let join = Join::of(op, self.running_model());
                (
                    to,
                    self.classes.join(
                        &self.heap,
                        &mut self.budget,
                        self.stack.get(left),
                        join,
                        self.stack.get(right),
                    )?,
                )
            }
            Op::Include { to, left, right } => (
                to,
                self.classes.join(
                    &self.heap,
                    &mut self.budget,
                    self.stack.get(left),
                    Join::Include,
                    self.stack.get(right),
                )?,
            ),
            Op::Opens { to, from } => (to, self.classes.opens(&self.heap, &mut self.budget, self.stack.get(from))?),
            Op::Build { to, template, is_new } => return self.build_into(to, self.stack.get(template), is_new),
            Op::BuildDeferred { class } => return self.build_deferred(self.stack.get(class)),
            Op::Finish { to, object } => (to, self.finish(self.stack.get(object))?),
            Op::Import { to, script, is_built } => {
                (to, self.import(&proto.source, &proto.scripts[script as usize], is_built)?)
            }
            Op::Script { to, path, is_built } => (to, self.import_path(&proto.source, self.stack.get(path), is_built)?),

            Op::Union { to, left, right } => return self.union_into(to, left, right),
            Op::NameType { to, base, name, check } => (
                to,
                self.classes.name_type(
                    &self.heap,
                    self.stack.get(base),
                    name,
                    check.map(|check| self.stack.get(check)),
                )?,
            ),
            Op::BeginDefine { declaration, skip } => {
                let (object, definition) = own_definition(&self.stack, declaration);
                let is_static = object.shape.get().layout.declaration(definition).is_static;
                if is_static {
                    self.reach_static(object, definition, false)?;
                    let class = self.stack.frame().routine.plan.scope.map(|scope| scope.class);
                    class.into_iter().for_each(|class| self.site().skipped_static(class, skip));
                }
                let is_skipped = is_static || begin_definition(&self.stack, &self.heap, object, definition);
                return jump_if(&mut self.stack, is_skipped, skip);
            }
            Op::Start { to, ty, destination } => return self.start_definition(to, ty, destination),
            Op::MakeArray { to, ty, dimensions, is_unset, destination } => {
                (to, self.make_array(ty, dimensions, is_unset, destination)?)
            }
            Op::MakeEvent { to, payload } => (to, self.make_event(self.stack.get(payload))?),
            Op::Define { destination, initial, ty } => return self.define(destination, initial, ty),
        };
        self.stack.set(to, value);
        Ok(())
    }

    fn step_glue(&mut self, glue: Glue<'gc>) -> Outcome<()> {
        let spare = self.stack.frame().routine.plan.own_registers();
        let (callee, host) = (self.stack.callee(), self.stack.get(HOST));
        let at = CallRegisters { base: spare, to: spare };
        match glue {
            Glue::Default(parameter) => return self.supply_default(parameter),
            Glue::CheckParameter(parameter) => return self.check_parameter(parameter),
            Glue::CallCheck(parameter) => return self.call_check(parameter, at),
            Glue::Passed(parameter) if !self.stack.get(spare).is_truthy() => {
                return Err(check_refused(&self.stack, parameter));
            }
            Glue::CallPart { part, it } => return self.call_part(part, it, at),
            Glue::Become { version, is_guarded } if !is_guarded || self.stack.get(spare).is_truthy() => {
                return go_on_as(&mut self.stack, &self.heap, version);
            }
            Glue::Passed(_) | Glue::Become { .. } => {}
            Glue::ChooseAgain(routine) => {
                let arguments =
                    self.stack.registers(1, narrow(self.stack.frame().routine.arity)).collect::<Arguments>();
                let chosen = self.choose_by_converting(Activation { routine, callee, host }, &arguments)?;
                let result = self.callbacks.result_of(chosen, &arguments.positional)?;
                leave(&mut self.stack, result);
            }
            Glue::CheckGuard => return self.check_guard(),
            Glue::Touch => self.fibers.tasks.lines.touch(host),
            Glue::DeferToLine(member) => {
                let is_through =
                    self.stack.get(spare).is_truthy() && self.fibers.tasks.lines.admits(host, member.into());
                self.stack.set(spare, is_through.into());
            }
            Glue::CallInFull(routine) => {
                let arguments = self.stack.registers(1, narrow(self.stack.frame().routine.arity)).collect();
                return self.enter(Activation { routine, callee, host }, &arguments, at);
            }
            Glue::ImplicitSuperInit => return self.call_inherited_init(at),
            Glue::Abstract => return Err(abstract_call(&self.stack)),
            Glue::RunConstructor(routine) => {
                if let Some((object, scope)) = existing_object(host).zip(routine.plan.scope) {
                    self.set_stage(object, Stage::Layer(scope.layer))?;
                }
                return self.run_constructor(routine, host, at);
            }
            Glue::Built => {
                if let Some(object) = existing_object(host) {
                    object.set_unfinished(false);
                    self.set_stage(object, Stage::Whole)?;
                }
                leave(&mut self.stack, host);
            }
            Glue::ForwardArgs(routine) => {
                return self.call(
                    Callable::Routine(Activation { routine, callee, host }),
                    &own_arguments(&self.stack),
                    at,
                );
            }
            Glue::ReturnIfForwardedDid => match self.stack.get(spare) {
                Value::Undefined => return self.end_body(),
                value => leave(&mut self.stack, value),
            },
            Glue::StartTask => {
                return self.call(
                    Callable::Value(callee),
                    &Arguments::default(),
                    CallRegisters { base: 1, to: RESULT },
                );
            }
            Glue::EndTask => {
                let value = self.stack.get(RESULT);
                self.stack.frames.pop();
                self.fibers.end_fiber(&mut self.stack);
                deliver(&mut self.stack, value, true);
            }
            Glue::Sequel(sequel) => return self.run_sequel(sequel),
            Glue::Perform => return self.perform(),
            Glue::Answered => {
                let value = self.stack.get(RESULT);
                self.end_callback(Ok(value));
                if !self.stack.frames.is_empty() {
                    self.callbacks.restart();
                } else if self.fibers.end_fiber(&mut self.stack) {
                    deliver(&mut self.stack, value, true);
                } else {
                    self.result = value;
                }
            }
        }
        Ok(())
    }
}
