//! The first quick form of each instruction, as far as it can be known before it runs.

use super::Site;
use super::calls::plain_call;
use crate::compile::{
    Callee, DefaultCode, Destination, HOST, Initial, Op, Operand, Pc, Proto, Reg, TypeOperand, parameter_register,
};
use crate::lineage::{Join, Model};
use crate::narrow::narrow;
use crate::runtime::on_numbers;
use crate::runtime::{
    Convention, Glue, Instruction, Offset, Quick, Register, Role, Routine, TypeGuard, Value, assigned_bit, exact_tags,
    holds_if,
};
use crate::syntax::ast::BinaryOp;

/// The value of an operand that is not a register.
pub fn constant_operand<'gc>(operand: Operand) -> Value<'gc> {
    match operand {
        Operand::Int(int) => Value::Int(int),
        Operand::Double(double) => double.into(),
        Operand::Nothing | Operand::Reg(_) => Value::Nothing,
    }
}

pub fn jump_if_double<'gc>(op: BinaryOp, left: Reg, right: f64, when: bool, offset: Offset) -> Option<Quick<'gc>> {
    let holds_if = holds_if(op).map(|orders| if when { orders } else { !orders })?;
    Some(Quick::JumpIfDouble { holds_if, left: left.into(), offset, right })
}

pub fn call_part<'gc>(caller: &Routine<'gc>, part: &'gc Routine<'gc>, it: Option<usize>) -> Option<Quick<'gc>> {
    let count = u8::try_from(part.arity - u32::from(it.is_some())).ok()?;
    let it = it.map_or(HOST, parameter_register).into();
    Some(Quick::CallPart { count, base: caller.plan.own_registers().into(), it, part })
}

fn jump_compare<'gc>(op: BinaryOp, left: Reg, right: Operand, when: bool, offset: Offset) -> Option<Quick<'gc>> {
    use BinaryOp::*;
    let (register, left) = (left, left.into());
    let below = |bound: i64, when: bool| match when {
        true => Quick::JumpIfBelow { left, offset, bound },
        false => Quick::JumpIfNotBelow { left, offset, bound },
    };
    Some(match (op, right) {
        (Less, Operand::Reg(right)) => Quick::JumpIfLess { when, left, right: right.into(), offset },
        (Greater, Operand::Reg(right)) => Quick::JumpIfLess { when, left: right.into(), right: left, offset },
        (LessEqual, Operand::Reg(right)) => Quick::JumpIfLessEqual { when, left, right: right.into(), offset },
        (GreaterEqual, Operand::Reg(right)) => Quick::JumpIfLessEqual { when, left: right.into(), right: left, offset },
        (Equal | NotEqual, Operand::Reg(right)) => {
            Quick::JumpIfEqual { when: when == (op == Equal), left, right: right.into(), offset }
        }
        (Same | NotSame, Operand::Reg(right)) => {
            Quick::JumpIfSame { when: when == (op == Same), left, right: right.into(), offset }
        }
        (Equal | Same, Operand::Nothing) => Quick::JumpIfNothing { when, test: left, offset },
        (NotEqual | NotSame, Operand::Nothing) => Quick::JumpIfNothing { when: !when, test: left, offset },
        (Equal | NotEqual, Operand::Int(right)) => {
            Quick::JumpIfEqualInt { when: when == (op == Equal), left, offset, right }
        }
        (Less | GreaterEqual, Operand::Int(right)) => below(right, when == (op == Less)),
        (LessEqual | Greater, Operand::Int(right)) => below(right.checked_add(1)?, when == (op == LessEqual)),
        (_, Operand::Double(right)) => return jump_if_double(op, register, right, when, offset),
        _ => return None,
    })
}

impl<'gc> Site<'_, 'gc> {
    pub(super) fn first_form(&mut self) -> Option<Quick<'gc>> {
        match self.routine.instruction(self.position) {
            Instruction::Glue(glue) => self.form_of_glue(glue),
            Instruction::Op(proto, op) => self.form_of_op(proto, op),
        }
    }

    /// The first register above the frame, where a call goes that the compiler set none aside for.
    pub(super) fn top(&self) -> Register {
        narrow::<_, Reg>(self.routine.frame_size).into()
    }

    /// A jump too long to state is left to the full instruction.
    pub(super) fn offset_to(&self, target: Pc) -> Option<Offset> {
        let next = Offset::try_from(self.position + 1 - self.routine.plan.glue.len()).ok()?;
        Offset::try_from(target).ok()?.checked_sub(next)?.checked_mul(narrow(size_of::<Quick>()))
    }

    fn form_of_glue(&mut self, glue: Glue<'gc>) -> Option<Quick<'gc>> {
        let routine = self.routine;
        Some(match glue {
            Glue::Default(position) => {
                let definition = routine.plan.contract.as_ref()?.parameters[position].default?;
                let parameter = (parameter_register(position)).into();
                match &routine.stated_parameter(definition, position).default {
                    Some(DefaultCode::Constant(constant)) => {
                        let value = self.heap.constant(constant);
                        Quick::Default { parameter, value: self.heap.keep(value) }
                    }
                    _ => Quick::Given { parameter },
                }
            }
            Glue::CallPart { part, it } => {
                self.optimizer.met_check(self.heap, part, it.is_some());
                return call_part(routine, part, it);
            }
            Glue::Sequel(sequel) => Quick::Sequel { sequel: self.heap.keep(sequel) },
            Glue::Passed(_) => Quick::Passed { test: routine.plan.own_registers().into() },
            Glue::Touch => Quick::Touch,
            Glue::DeferToLine(member) => Quick::DeferToLine { test: routine.plan.own_registers().into(), member },
            Glue::Become { version, is_guarded: false } => Quick::NextBody { routine: version },
            Glue::Become { version, .. } => {
                Quick::NextBodyIf { test: routine.plan.own_registers().into(), routine: version }
            }
            Glue::RunConstructor(constructor) => {
                Quick::RunConstructor { base: routine.plan.own_registers().into(), routine: constructor }
            }
            Glue::Built if !routine.plan.scope?.class.linked().shape.has_invariants => {
                Quick::Return { value: HOST.into() }
            }
            Glue::Built => Quick::Built,
            _ => return None,
        })
    }

    fn form_of_op(&mut self, proto: &'gc Proto, op: Op) -> Option<Quick<'gc>> {
        let (routine, top) = (self.routine, self.top());
        Some(match op {
            Op::Move { to, from } => Quick::Move { to: to.into(), from: from.into() },
            Op::Load { to, constant } => match self.heap.constant(&proto.constants[constant as usize]) {
                Value::Int(value) => Quick::LoadInt { to: to.into(), value },
                value => Quick::Load { to: to.into(), value: self.heap.keep(value) },
            },
            Op::Read { to, from, .. } => Quick::Read { to: to.into(), from: from.into() },
            Op::Fit { to, value, ty, .. }
            | Op::Define {
                destination: Destination::Local { to, old: None, .. },
                initial: Initial::Stated(value),
                ty: Some(ty),
            } => match ty {
                TypeOperand::Reg(ty) => Quick::FitType { to: to.into(), value: value.into(), ty: ty.into() },
                TypeOperand::Builtin(builtin) => {
                    let type_guard = TypeGuard::new(&self.heap.builtin_type(builtin));
                    Quick::Fit { to: to.into(), value: value.into(), type_guard: self.heap.keep(type_guard) }
                }
            },
            Op::NewCell { to, value } => Quick::NewCell { to: to.into(), value: value.into() },
            Op::GetCell { to, cell, .. } => Quick::GetCell { to: to.into(), cell: cell.into() },
            Op::SetCell { cell, value, .. } => Quick::SetCell { cell: cell.into(), value: value.into() },
            Op::Binary { op, to, left, right } => return self.form_of_binary(op, to, left, right),
            Op::Negate { to, from } => Quick::Negate { to: to.into(), from: from.into() },
            Op::Not { to, from } => Quick::Not { to: to.into(), from: from.into() },
            Op::Is { to, value, ty: TypeOperand::Reg(ty) } => {
                Quick::Is { to: to.into(), value: value.into(), ty: ty.into() }
            }
            Op::Is { to, value, ty: TypeOperand::Builtin(builtin) } => {
                Quick::HasTag { to: to.into(), value: value.into(), tags: exact_tags(builtin)? }
            }
            Op::Interpolate { to, first, count } => Quick::Interpolate { to: to.into(), first: first.into(), count },

            Op::Jump { target } => Quick::Jump { offset: self.offset_to(target)? },
            Op::Loop { target } => Quick::Loop { is_compiled: false, offset: self.offset_to(target)? },
            Op::JumpIf { test, when: true, target } => {
                Quick::JumpIfTrue { test: test.into(), offset: self.offset_to(target)? }
            }
            Op::JumpIf { test, when: false, target } => {
                Quick::JumpIfFalse { test: test.into(), offset: self.offset_to(target)? }
            }
            Op::JumpCompare { op, left, right, when, target } => {
                return jump_compare(op, left, right, when, self.offset_to(target)?);
            }
            Op::RangeStart { state, exit } => Quick::RangeStart { state: state.into(), offset: self.offset_to(exit)? },
            Op::RangeNext { state, body } => {
                Quick::RangeNext { is_compiled: false, state: state.into(), offset: self.offset_to(body)? }
            }
            Op::EachStart { state, next } => Quick::EachStart { state: state.into(), offset: self.offset_to(next)? },
            Op::EachNext { state, has_key, body } => {
                Quick::EachNext { is_compiled: false, has_key, state: state.into(), offset: self.offset_to(body)? }
            }
            Op::Return { .. } | Op::End if routine.plan.checks_result() => return None,
            Op::Return { value } => match routine.plan.convention {
                Convention::Args => Quick::ReturnArgs { has_value: true, value: value.into() },
                _ => Quick::Return { value: value.into() },
            },
            Op::End => match (routine.plan.next_body, &routine.plan.convention) {
                (Some(routine), _) => Quick::NextBody { routine },
                (None, Convention::Args) => Quick::ReturnArgs { has_value: false, value: HOST.into() },
                _ if routine.plan.role == Role::JoinedBody => return None,
                _ => Quick::ReturnNothing,
            },

            Op::GetMember { .. } | Op::SetMember { .. } | Op::GetName { .. } | Op::SetName { .. } => return None,
            Op::NewArray { to, first, count } => Quick::NewArray { to: to.into(), first: first.into(), count },
            Op::NewMap { to } => Quick::NewMap { to: to.into() },
            Op::GetIndex { to, container, index: Operand::Reg(index) } => {
                Quick::GetIndex { to: to.into(), container: container.into(), index: index.into() }
            }
            Op::GetIndex { to, container, index: Operand::Int(index) } => {
                Quick::GetIndexInt { to: to.into(), container: container.into(), index }
            }
            Op::SetIndex { container, index: Operand::Reg(index), value } => {
                Quick::SetIndex { container: container.into(), index: index.into(), value: value.into() }
            }
            Op::SetIndex { container, index: Operand::Int(index), value } => {
                Quick::SetIndexInt { container: container.into(), value: value.into(), index }
            }
            Op::Slice { to, container, bounds } => {
                Quick::Slice { to: to.into(), container: container.into(), bounds: bounds.into() }
            }
            Op::Top { to, container } => Quick::Length { to: to.into(), container: container.into() },
            Op::Unpack { first, count, from } => Quick::Unpack { first: first.into(), from: from.into(), count },

            Op::Call { site } => {
                let site = &proto.calls[site as usize];
                let (count, to, base) = plain_call(site)?;
                match site.callee {
                    Callee::Value(callee) => Quick::CallValue { count, to, base, callee: callee.into() },
                    Callee::Init => Quick::CallInit { count, base },
                    _ => return None,
                }
            }
            Op::GetArg { to, index: Operand::Reg(index) } => Quick::GetArg { to: to.into(), index: index.into() },
            Op::GetArg { to, index: Operand::Int(index) } => Quick::GetArgInt { to: to.into(), index },
            Op::SetArg { index: Operand::Int(index), value } => Quick::SetArgInt { value: value.into(), index },
            Op::JumpIfKept { assigned, position, target } => Quick::JumpIfKept {
                assigned: assigned.into(),
                offset: self.offset_to(target)?,
                bit: assigned_bit(position as usize),
            },

            Op::Build { to, template, .. }
            | Op::Start { to, ty: Some(template), destination: Destination::Local { old: None, .. } } => {
                Quick::Build { to: to.into(), template: template.into(), top }
            }
            Op::Join { op, to, left, right }
                if !proto.source.is_library() || self.optimizer.model == Model::default() =>
            {
                let join = self.heap.keep(Join::of(op, self.optimizer.model));
                Quick::Join { to: to.into(), left: left.into(), right: right.into(), join }
            }
            Op::Finish { to, object } => Quick::Finish { to: to.into(), object: object.into() },
            Op::Define {
                destination: Destination::Local { to, old: None, .. },
                initial: Initial::Automatic(Some(value)),
                ty: Some(TypeOperand::Reg(ty)),
            } => Quick::DefineBuiltLocal { to: to.into(), value: value.into(), ty: ty.into() },
            Op::BeginDefine { declaration, skip } => return self.form_of_beginning(declaration, skip),
            _ => return None,
        })
    }

    fn form_of_binary(&self, op: BinaryOp, to: Reg, left: Operand, right: Operand) -> Option<Quick<'gc>> {
        use BinaryOp::*;
        use Operand::{Double, Int, Reg};
        let to = to.into();
        let plain = constant_operand;
        // Operands change places only where both turn out to be numbers.
        Some(match (op, left, right) {
            (_, Reg(left), Reg(right)) => {
                let (left, right) = (left.into(), right.into());
                match (op, holds_if(op)) {
                    (_, Some(holds_if)) => Quick::Compare { holds_if, to, left, right, op },
                    (Add, _) => Quick::Add { to, left, right },
                    (Subtract, _) => Quick::Subtract { to, left, right },
                    (Multiply, _) => Quick::Multiply { to, left, right },
                    (Divide, _) => Quick::Divide { to, left, right },
                    (FloorDivide, _) => Quick::FloorDivide { to, left, right },
                    (Modulo, _) => Quick::Modulo { to, left, right },
                    (BitXor, _) => Quick::BitXor { to, left, right },
                    _ => Quick::Binary { op, to, left, right },
                }
            }
            (Add, Reg(left), Int(right)) | (Add, Int(right), Reg(left)) => {
                Quick::AddInt { to, left: left.into(), right }
            }
            (Subtract, Reg(left), Int(right)) if right > 0 => Quick::AddInt { to, left: left.into(), right: -right },
            (Subtract, Int(left), Reg(right)) => Quick::IntSubtract { to, right: right.into(), left },
            (Multiply, Reg(left), Int(right)) | (Multiply, Int(right), Reg(left)) => {
                Quick::MultiplyInt { to, left: left.into(), right }
            }
            (Divide, Reg(left), Int(right)) if right != 0 => {
                Quick::DivideDouble { to, left: left.into(), right: right as f64 }
            }
            (FloorDivide, Reg(left), Int(right)) if right > 0 => Quick::FloorDivideInt { to, left: left.into(), right },
            (Modulo, Reg(left), Int(right)) if right > 0 => Quick::ModuloInt { to, left: left.into(), right },
            (BitAnd, Reg(left), Int(right)) | (BitAnd, Int(right), Reg(left)) => {
                Quick::BitAndInt { to, left: left.into(), right }
            }
            (ShiftLeft, Reg(left), Int(right @ 0..64)) => {
                Quick::ShiftLeftInt { to, left: left.into(), right: narrow(right) }
            }
            (ShiftRight, Reg(left), Int(right @ 0..64)) => {
                Quick::ShiftRightInt { to, left: left.into(), right: narrow(right) }
            }
            (Add, Reg(left), Double(right)) | (Add, Double(right), Reg(left)) => {
                Quick::AddDouble { to, left: left.into(), right }
            }
            (Subtract, Reg(left), Double(right)) => Quick::AddDouble { to, left: left.into(), right: -right },
            (Subtract, Double(left), Reg(right)) => Quick::DoubleSubtract { to, right: right.into(), left },
            (Multiply, Reg(left), Double(right)) | (Multiply, Double(right), Reg(left)) => {
                Quick::MultiplyDouble { to, left: left.into(), right }
            }
            (Divide, Reg(left), Double(right)) => Quick::DivideDouble { to, left: left.into(), right },
            (Divide, Double(left), Reg(right)) => Quick::DoubleDivide { to, right: right.into(), left },
            (_, Reg(left), Int(right)) if holds_if(op).is_some() => {
                Quick::CompareInt { holds_if: holds_if(op)?, to, left: left.into(), op, right }
            }
            (_, Reg(left), right) => {
                Quick::BinaryConstant { op, to, left: left.into(), right: self.heap.keep(plain(right)) }
            }
            (_, left, Reg(right)) => {
                Quick::ConstantBinary { op, to, right: right.into(), left: self.heap.keep(plain(left)) }
            }
            _ => match on_numbers(op, plain(left), plain(right)) {
                Value::Undefined => return None,
                value => Quick::Load { to, value: self.heap.keep(value) },
            },
        })
    }
}
