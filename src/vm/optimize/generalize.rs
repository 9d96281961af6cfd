//! An operator, index or loop starts out quick for numbers or arrays alone. When it meets anything
//! else, this gives it the form that handles what it has met.

use gc_arena::Gc;

use super::Site;
use super::members::Holding;
use super::select::{constant_operand, jump_if_double};
use crate::compile::{Op, Operand};
use crate::lineage::Symbol;
use crate::runtime::{EXACT, Object, OperatorSite, Quick, Routine, Value};

impl<'gc> Site<'_, 'gc> {
    /// `subject` is the left operand, the container, or what the loop visits.
    pub fn met_other_kind(&mut self, op: Op, subject: Value<'gc>) {
        // The member that a fused form stores into has changed its tag. The count keeps it from being fused again.
        if self.routine.code.get(self.position).is_some_and(|form| form.stores_ahead())
            && matches!(op, Op::Binary { .. })
        {
            self.routine.code.rewrites[self.position].update(|count| count.max(2));
            return self.reset();
        }
        self.rewrite(&[], |site| {
            Some(match op {
                _ if matches!(site.routine.code.get(site.position), Some(Quick::CompareObjects { .. })) => return None,
                Op::Binary { .. } | Op::SetIndex { .. } if matches!(subject, Value::Object(_)) => return None,
                Op::Binary { op, to, left: Operand::Reg(left), right: Operand::Reg(right) } => {
                    Quick::Binary { op, to: to.into(), left: left.into(), right: right.into() }
                }
                Op::Binary { op, to, left: Operand::Reg(left), right } => {
                    let right = site.keep_value(constant_operand(right));
                    Quick::BinaryConstant { op, to: to.into(), left: left.into(), right }
                }
                Op::JumpCompare { op, left, right: Operand::Int(right), when, target }
                    if matches!(subject, Value::Double(_)) && right.unsigned_abs() <= EXACT =>
                {
                    jump_if_double(op, left, right as f64, when, site.offset_to(target)?)?
                }
                Op::GetIndex { to, container, index } => match (to.into(), container.into(), index) {
                    (to, container, Operand::Reg(index)) => Quick::GetAnyIndex { to, container, index: index.into() },
                    (to, container, Operand::Int(index)) => Quick::GetAnyIndexInt { to, container, index },
                    _ => return None,
                },
                Op::SetIndex { container, index, value } => match (container.into(), index, value.into()) {
                    (container, Operand::Reg(index), value) => {
                        Quick::SetAnyIndex { container, index: index.into(), value }
                    }
                    (container, Operand::Int(index), value) => Quick::SetAnyIndexInt { container, value, index },
                    _ => return None,
                },
                Op::EachNext { state, has_key, body } => Quick::EachNextOfAny {
                    is_compiled: false,
                    has_key,
                    state: state.into(),
                    offset: site.offset_to(body)?,
                },
                _ => return None,
            })
        });
    }

    /// The operator or index is one that `object` defines, as the method `name`.
    pub fn met_operator(
        &mut self,
        op: Op,
        (register, object): Holding<Gc<'gc, Object<'gc>>>,
        name: Symbol,
        method: &'gc Routine<'gc>,
    ) {
        let (shape, top) = (object.shape.get(), self.top());
        let has_form = matches!(self.routine.code.get(self.position), Some(Quick::CallOperator { .. }));
        if !self.optimizer.share_protocol(shape, name, method) || has_form {
            return;
        }
        self.rewrite(&[], |site| {
            let (to, operands) = match op {
                Op::Binary { to, right: operand, .. } | Op::GetIndex { to, index: operand, .. } => {
                    (to.into(), vec![operand])
                }
                Op::Negate { to, .. } => (to.into(), Vec::new()),
                Op::SetIndex { index, value, .. } => (top, vec![index, Operand::Reg(value)]),
                _ => return None,
            };
            let placed = |operand: Operand| match operand {
                Operand::Reg(register) => Ok(register.into()),
                constant => Err(constant_operand(constant)),
            };
            let site = site.heap.keep(OperatorSite { name, operands: operands.into_iter().map(placed).collect() });
            Some(Quick::CallOperator { to, object: register.into(), top, site })
        });
    }
}
