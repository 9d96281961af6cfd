//! What the form of an expression says about its value.

use super::names::{FILE, Names, Origin, Variable};
use crate::compile::survey::name_of;
use crate::lineage::Builtin;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Stmt, StmtKind, UnaryOp};
use crate::syntax::with_stack;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    /// Or what an object's own operator gives.
    Number,
    Text,
    Array,
    Map,
    /// Of an assigned value: whatever the variable held, as after `+=`.
    Kept,
    Unknown,
}

impl Sort {
    /// What two values of one variable have in common.
    pub fn and(self, other: Sort) -> Sort {
        match (self, other) {
            (Sort::Kept, sort) | (sort, Sort::Kept) => sort,
            _ if self == other => self,
            _ => Sort::Unknown,
        }
    }

    pub fn of_type(ty: &Expr) -> Sort {
        match name_of(ty).and_then(Builtin::named) {
            None | Some(Builtin::Any | Builtin::Nothing | Builtin::Bool | Builtin::Function) => Sort::Unknown,
            Some(Builtin::String) => Sort::Text,
            Some(Builtin::Array) => Sort::Array,
            Some(Builtin::Map) => Sort::Map,
            Some(_) => Sort::Number,
        }
    }
}

/// The value of a whole number that is written out.
pub fn written_int(expr: &Expr) -> Option<i64> {
    match &expr.kind {
        ExprKind::Int(int) => Some(*int),
        ExprKind::Unary(UnaryOp::Negate, operand) => match operand.kind {
            ExprKind::Int(int) => int.checked_neg(),
            _ => None,
        },
        _ => None,
    }
}

pub fn is_literal(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(expr.kind, Nothing | Bool(_) | Double(_) | Str(_)) || written_int(expr).is_some()
}

pub fn is_comparison(op: BinaryOp) -> bool {
    use BinaryOp::*;
    matches!(op, Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual | Same | NotSame)
}

/// The receiver and the name, if `expr` calls a method.
pub fn method_call(expr: &Expr) -> Option<(&Expr, &str)> {
    let ExprKind::Call(callee, _) = &expr.kind else { return None };
    let ExprKind::Member(receiver, name) = &callee.kind else { return None };
    Some((receiver, &name.text))
}

impl<'a> Names<'a> {
    /// The name of the prelude's function that `expr` calls.
    pub fn prelude_call<'e>(&self, expr: &'e Expr) -> Option<&'e str> {
        let ExprKind::Call(callee, _) = &expr.kind else { return None };
        name_of(callee).filter(|_| self.meaning(callee).is_none())
    }

    /// It trusts no variable, so it can be asked while assignments are still to come.
    pub fn sort_by_form(&self, expr: &Expr) -> Sort {
        use BinaryOp::*;
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Double(_) | ExprKind::Unary(UnaryOp::Negate, _) => Sort::Number,
            ExprKind::Str(_) | ExprKind::Interpolation(_) => Sort::Text,
            ExprKind::Array(_) => Sort::Array,
            ExprKind::Map(_) => Sort::Map,
            ExprKind::Binary(op @ (Add | Multiply), left, right) => match with_stack(|| self.sort_by_form(left)) {
                Sort::Unknown if *op == Add => with_stack(|| self.sort_by_form(right)),
                Sort::Unknown => Sort::Number,
                sort => sort,
            },
            ExprKind::Binary(op, ..) if !is_comparison(*op) && !matches!(op, And | Or | Xor) => Sort::Number,
            ExprKind::Call(..) => match (self.prelude_call(expr), method_call(expr)) {
                (Some("top" | "int" | "double" | "abs" | "floor" | "ceil" | "round" | "sqrt"), _) => Sort::Number,
                (Some("string"), _) => Sort::Text,
                (_, Some((_, "len"))) => Sort::Number,
                (_, None) => Sort::Unknown,
                (_, Some((_, name))) if self.has_unknown_code || self.spelling(name).is_member() => Sort::Unknown,
                (_, Some((_, "count" | "sum" | "code_point"))) => Sort::Number,
                (_, Some((_, "trim" | "upper" | "lower" | "join" | "replace"))) => Sort::Text,
                (_, Some((_, "split" | "keys" | "values" | "filter" | "map" | "unique"))) => Sort::Array,
                _ => Sort::Unknown,
            },
            _ => Sort::Unknown,
        }
    }

    /// The sort of a value that is assigned to the variable or member `name`.
    pub fn assigned_sort(&self, name: &str, value: &Expr) -> Sort {
        match &value.kind {
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Multiply, left, _)
                if name_of(left) == Some(name) || matches!(left.kind, ExprKind::That) =>
            {
                Sort::Kept
            }
            _ => self.sort_by_form(value),
        }
    }

    /// For after the walk, when every assignment is known.
    pub fn sort_of(&self, expr: &Expr) -> Sort {
        match &expr.kind {
            ExprKind::Name(_) => self.meaning(expr).map_or(Sort::Unknown, |variable| self.sort_held(variable)),
            ExprKind::Member(owner, name) => match self.member_of(owner, &name.text) {
                Some(member) => self.sort_held(member),
                None => Sort::Unknown,
            },
            _ => self.sort_by_form(expr),
        }
    }

    pub fn sort_held(&self, variable: &Variable) -> Sort {
        let spelling = self.spelling_of(variable);
        match variable.origin {
            Origin::Parameter(_) if self.refines_headings => Sort::Unknown,
            Origin::Parameter(Some(ty)) | Origin::Typed { ty, .. } => Sort::of_type(ty),
            Origin::Parameter(None) => Sort::Unknown,
            _ if self.writes_back => Sort::Unknown,
            _ if !variable.is_member => variable.sort,
            // Another layer may replace it.
            _ if spelling.data > u32::from(variable.frame != FILE) => Sort::Unknown,
            _ => variable.sort.and(spelling.changed.unwrap_or(Sort::Kept)),
        }
    }
}

pub fn expression(stmt: &Stmt) -> Option<&Expr> {
    match &stmt.kind {
        StmtKind::Expr(expr) => Some(expr),
        _ => None,
    }
}
