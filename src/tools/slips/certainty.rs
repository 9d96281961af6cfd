//! The sort of a value, where neither another file nor an object's own operator can make it something else.

use super::Reading;
use super::names::{FILE, FrameId, Origin, Variable};
use super::sorts::Sort;
use super::walk::Finder;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Stmt, StmtKind, UnaryOp};

impl<'a> Finder<'a> {
    pub fn certain_sort(&self, expr: &'a Expr) -> Sort {
        let variable = match &expr.kind {
            ExprKind::Member(owner, name) => self.names.member_of(owner, &name.text),
            _ => self.names.meaning(expr),
        };
        let is_doubtful = match variable.map(|variable| (variable, variable.origin)) {
            Some((variable, Origin::Value(value))) => self.is_exposed(variable) || self.may_be_overloaded(value),
            Some(_) => false,
            None => self.may_be_overloaded(expr),
        };
        match self.body_called(expr) {
            Some(body) => self.sort_returned(expr, body),
            None if is_doubtful => Sort::Unknown,
            None => self.names.sort_of(expr),
        }
    }

    /// Whether an importer, or a later entry, may give it another value before it is read.
    fn is_exposed(&self, variable: &Variable) -> bool {
        let has_later_code = match self.reading {
            Reading::File => !self.names.frames[FILE].has_effects,
            Reading::Entry => variable.frame != FILE || variable.is_captured,
        };
        variable.is_member && !variable.is_private && has_later_code
    }

    /// Whether it may be what an object's own operator gives.
    fn may_be_overloaded(&self, mut expr: &'a Expr) -> bool {
        loop {
            let (method, operand) = match &expr.kind {
                ExprKind::Binary(BinaryOp::Add, left, _) => ("plus", left),
                ExprKind::Binary(BinaryOp::Subtract, left, _) => ("minus", left),
                ExprKind::Binary(BinaryOp::Multiply, left, _) => ("times", left),
                ExprKind::Binary(BinaryOp::Divide, left, _) => ("divide", left),
                ExprKind::Unary(UnaryOp::Negate, operand) => ("negate", operand),
                _ => return false,
            };
            let may_be_defined = self.meets_foreign_objects() || self.names.spelling(method).is_member();
            if may_be_defined && self.names.sort_of(operand) == Sort::Unknown {
                return true;
            }
            expr = operand;
        }
    }

    fn sort_returned(&self, call: &'a Expr, body: FrameId) -> Sort {
        let (frame, ExprKind::Call(callee, _)) = (&self.names.frames[body], &call.kind) else { return Sort::Unknown };
        let may_be_replaced = || self.function_named(callee).is_none_or(|function| self.is_exposed(function));
        match (frame.function.and_then(|function| function.result.as_ref()), frame.statements) {
            (Some(ty), _) => Sort::of_type(ty),
            (None, [Stmt { kind: StmtKind::Return(Some(result)), .. }])
                if !may_be_replaced() && !self.may_be_overloaded(result) =>
            {
                self.names.sort_by_form(result)
            }
            _ => self.names.sort_by_form(call),
        }
    }
}
