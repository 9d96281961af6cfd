//! Telling the optimizer which kinds of value an operator, an index, a loop or an interpolation has met.

use crate::compile::{HOST, Op, Operand, Reg};
use crate::lineage::Symbol;
use crate::runtime::{Routine, Value, holds_if};
use crate::syntax::ast::BinaryOp;
use crate::vm::Vm;
use crate::vm::names::protocols::PROTOCOLS;
use crate::vm::objects::members::has_protocol;

fn comparing_method(op: BinaryOp) -> Option<Symbol> {
    match op {
        BinaryOp::Equal | BinaryOp::NotEqual => Some(PROTOCOLS.equals),
        _ => holds_if(op).map(|_| PROTOCOLS.compare),
    }
}

/// The object's newest method of that name, if it has been called before. Finding it anew could run a script.
pub fn known_method<'gc>(value: Value<'gc>, name: Symbol) -> Option<&'gc Routine<'gc>> {
    let Value::Object(object) = value else { return None };
    let shape = object.shape.get();
    let member = shape.layout.public_members(name).find(|&member| !shape.is_removed(member))?;
    let is_hoisted = |&id: &usize| shape.layout.declaration(id).is_hoisted;
    shape.layout.definitions_named(name).iter().all(is_hoisted).then_some(())?;
    shape.class.linked().methods.borrow().get(&shape.layout.members[member].last()).copied()
}

impl<'gc> Vm<'gc> {
    /// Tells the optimizer what an operator, index or loop has met, which its quick form could not handle.
    pub(in crate::vm) fn generalize(&mut self, op: Op) {
        let [plus, minus, times, divide, negate] = PROTOCOLS.arithmetic;
        let (register, name) = match op {
            _ if !self.optimizer.is_on() => return,
            Op::Binary { op, left: Operand::Reg(left), .. } => (
                left,
                match op {
                    BinaryOp::Add => Some(plus),
                    BinaryOp::Subtract => Some(minus),
                    BinaryOp::Multiply => Some(times),
                    BinaryOp::Divide => Some(divide),
                    _ => comparing_method(op),
                },
            ),
            Op::Negate { from, .. } => (from, Some(negate)),
            Op::GetIndex { container, .. } => (container, Some(PROTOCOLS.get_item)),
            Op::SetIndex { container, .. } => (container, Some(PROTOCOLS.set_item)),
            Op::JumpCompare { op, left, .. } => (left, comparing_method(op)),
            Op::EachNext { state, .. } => (state, None),
            Op::Interpolate { first, count, .. } => return self.generalize_text(first, count),
            Op::Binary { .. } => (HOST, None),
            _ => return,
        };
        let subject = self.stack.get(register);
        match (subject, name) {
            (Value::Object(object), Some(name)) if has_protocol(subject, name) => {
                if let Some(method) = known_method(subject, name) {
                    match name == PROTOCOLS.equals || name == PROTOCOLS.compare {
                        true => self.site().met_comparison(op, object, name, method),
                        false => self.site().met_operator(op, (register, object), name, method),
                    }
                }
            }
            _ => self.site().met_other_kind(op, subject),
        }
    }

    fn generalize_text(&mut self, first: Reg, count: u16) {
        for register in first..first + count {
            if let piece @ Value::Object(object) = self.stack.get(register)
                && let Some(method) = known_method(piece, PROTOCOLS.to_string)
            {
                self.optimizer.met_text(&self.heap, object.shape.get(), PROTOCOLS.to_string, method);
            }
        }
    }
}
