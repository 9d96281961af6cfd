//! An operator, index or loop starts out quick for numbers or arrays alone. When it meets anything
//! else, this gives it the form that handles what it has met.

use super::call::Callable;
use super::fast::OperatorSite;
use super::lower::{EXACT, jump_if_double, offset};
use super::quick::Quick;
use super::{Outcome, Vm};
use crate::compile::{Op, Operand, Reg};
use crate::heap::Value;
use crate::lineage::Symbol;
use crate::syntax::ast::BinaryOp;

impl<'gc> Vm<'gc> {
    pub(super) fn widen(&mut self, op: Op) -> Outcome<()> {
        let [plus, minus, times, divide, negate] = self.words.arithmetic;
        let is_object = |register: Reg| matches!(self.get(register), Value::Object(_));
        let quick = match op {
            Op::Binary { op, to, left: Operand::Reg(left), right } if is_object(left) => {
                let name = match op {
                    BinaryOp::Add => plus,
                    BinaryOp::Subtract => minus,
                    BinaryOp::Multiply => times,
                    BinaryOp::Divide => divide,
                    _ => return Ok(()),
                };
                return self.widen_to_method(Some(to), left, name, &[right]);
            }
            Op::Negate { to, from } if is_object(from) => return self.widen_to_method(Some(to), from, negate, &[]),
            Op::GetIndex { to, container, index } if self.has_protocol(self.get(container), self.words.get_item) => {
                return self.widen_to_method(Some(to), container, self.words.get_item, &[index]);
            }
            Op::SetIndex { container, index, value } if is_object(container) => {
                return self.widen_to_method(None, container, self.words.set_item, &[index, Operand::Reg(value)]);
            }
            // The member that a fused instruction stores into has changed its tag.
            Op::Binary { .. }
                if self.frame().routine.quick_at(self.frame().position()).is_some_and(|quick| quick.stores_ahead()) =>
            {
                self.unfuse();
                None
            }
            Op::Binary { op, to, left: Operand::Reg(left), right: Operand::Reg(right) } => {
                Some(Quick::Binary { op, to: to.into(), left: left.into(), right: right.into() })
            }
            Op::Binary { op, to, left: Operand::Reg(left), right } => {
                let right = self.operand(right);
                self.rewrite(|vm| {
                    Some(Quick::BinaryConstant { op, to: to.into(), left: left.into(), right: vm.keep(right) })
                });
                None
            }
            Op::JumpCompare { op, left, right: Operand::Int(right), when, target }
                if matches!(self.get(left), Value::Double(_)) =>
            {
                jump_if_double(op, left, right as f64, when, offset(self.position(), target))
                    .filter(|_| right.unsigned_abs() <= EXACT)
            }
            Op::GetIndex { to, container, index } => match (to.into(), container.into(), index) {
                (to, container, Operand::Reg(index)) => Some(Quick::GetAnyIndex { to, container, index: index.into() }),
                (to, container, Operand::Int(index)) => Some(Quick::GetAnyIndexInt { to, container, index }),
                _ => None,
            },
            Op::SetIndex { container, index, value } => match (container.into(), index, value.into()) {
                (container, Operand::Reg(index), value) => {
                    Some(Quick::SetAnyIndex { container, index: index.into(), value })
                }
                (container, Operand::Int(index), value) => Some(Quick::SetAnyIndexInt { container, value, index }),
                _ => None,
            },
            Op::EachNext { state, has_key, body } => {
                Some(Quick::EachNextOfAny { has_key, state: state.into(), offset: offset(self.position(), body) })
            }
            _ => None,
        };
        if quick.is_some() {
            self.rewrite(|_| quick);
        }
        Ok(())
    }

    /// Without `to`, the result is dropped.
    fn widen_to_method(&mut self, to: Option<Reg>, register: Reg, name: Symbol, operands: &[Operand]) -> Outcome<()> {
        let Value::Object(object) = self.get(register) else { return Ok(()) };
        let shape = object.shape.get();
        // The cache is shared with `object.name()`, which has invariants to check and may find another member.
        let is_plain = !shape.has_invariants && shape.added.is_empty() && self.host.trace.is_none();
        let is_plain =
            is_plain && shape.layout.definitions_named(name).iter().all(|&id| shape.layout.declaration(id).is_hoisted);
        if let (true, Some(Callable::Routine { routine, .. })) = (is_plain, self.protocol(Value::Object(object), name)?)
        {
            self.caches.calls.set(shape, name, (Some(routine), 0));
            let position = self.above_frame(to);
            self.rewrite(|vm| {
                let operand = |&operand: &Operand| {
                    if let Operand::Reg(register) = operand { Ok(register.into()) } else { Err(vm.operand(operand)) }
                };
                let site = vm.keep(OperatorSite { name, operands: operands.iter().map(operand).collect() });
                Some(Quick::CallOperator {
                    to: position.to.into(),
                    object: register.into(),
                    top: position.base.into(),
                    site,
                })
            });
        }
        Ok(())
    }
}
