//! What is done with each value, which the rules judge once the whole file is known.

use super::callees::{CHANGERS, TAKE_TESTS};
use super::names::{FrameId, Origin};
use super::sorts::{Sort, method_call};
use super::walk::Finder;
use crate::compile::survey::name_of;
use crate::lineage::Builtin;
use crate::syntax::ast::{Argument, Expr, ExprKind};

/// What is done with a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It is a condition.
    Tested,
    /// It is the left side of an `or` that chooses a value.
    Preferred,
    /// It is compared with `nothing`, or asked for its type.
    Probed,
    /// It is computed with.
    Consumed,
    /// It is printed or thrown.
    Shown,
    /// Its member or element is taken.
    Owner,
    Callee,
    Stored,
    Returned,
    /// It is a statement, and nothing can reach its value.
    Dropped {
        is_last: bool,
    },
    /// It is a statement that needs no more judging.
    Alone,
    Type,
    Other,
}

impl Role {
    pub fn is_test(self) -> bool {
        matches!(self, Role::Tested | Role::Preferred | Role::Probed)
    }

    /// The role of the right side of an `and` or an `or` that has this one.
    pub fn of_alternative(self) -> Role {
        if self.is_test() { Role::Probed } else { Role::Other }
    }

    /// The role of the literal text in an interpolated string that has this one.
    pub fn of_piece(self) -> Role {
        if self == Role::Shown { self } else { Role::Other }
    }
}

pub struct Use<'a> {
    expr: &'a Expr,
    role: Role,
    frame: FrameId,
    steers_loop: bool,
}

impl<'a> Finder<'a> {
    pub(super) fn call(&mut self, call: &'a Expr, callee: &'a Expr, arguments: &'a [Argument]) {
        self.value(callee, Role::Callee);
        let (function, method) = (self.names.prelude_call(call), method_call(call));
        let role = match function {
            Some("print" | "println") => Role::Shown,
            Some("abs" | "sqrt" | "floor" | "ceil" | "round" | "int" | "double" | "string") => Role::Consumed,
            _ => Role::Other,
        };
        match (function, method) {
            (Some("script"), _) => self.note_script(None),
            (Some("print" | "println"), _) => self.check_format_string(arguments),
            (_, Some((_, "replace" | "split" | "find" | "contains" | "write"))) => self.fills_templates = true,
            (_, Some((receiver, name))) if CHANGERS.contains(&name) => self.note_element_change(receiver, call.span),
            _ => {}
        }
        for (position, Argument { name, value, .. }) in arguments.iter().enumerate() {
            name.iter().for_each(|name| self.names.change(&name.text, Sort::Unknown));
            match (&value.kind, method) {
                (ExprKind::Function(test), Some((_, name)))
                    if TAKE_TESTS.contains(&name) && self.sees_only_prelude(name) =>
                {
                    self.function(value, test, Role::Tested);
                }
                // Such as the body of `test.raises`.
                (ExprKind::Function(body), _) if body.parameters.is_empty() => {
                    self.may_be_failing(|this| this.value(value, role));
                }
                _ if position == 0 && function == Some("assert") => self.value(value, Role::Tested),
                _ => self.value(value, role),
            }
        }
    }

    pub(super) fn note_use(&mut self, expr: &'a Expr, role: Role) {
        use Role::*;
        let is_notable = match (&expr.kind, role) {
            (_, Callee | Type) => false,
            (_, Tested | Preferred | Dropped { .. }) | (ExprKind::Call(..), Probed | Consumed | Shown | Owner) => true,
            (ExprKind::Call(callee, _), _) => matches!(callee.kind, ExprKind::Member(..)),
            (ExprKind::Member(..), Consumed | Shown) => true,
            (ExprKind::Member(_, name), Returned) => matches!(&*name.text, "is_empty" | "len"),
            (ExprKind::Name(_), Shown) => true,
            _ => false,
        };
        if is_notable && !(self.at.may_fail && matches!(role, Consumed | Owner | Alone)) {
            self.uses.push(Use { expr, role, frame: self.at.frame, steers_loop: self.at.is_in_while_condition });
        }
    }

    pub(super) fn judge_uses(&mut self) {
        let mut uses = std::mem::take(&mut self.uses);
        // What is done with a variable that keeps its first value is done with that value.
        for variable in self.names.variables.iter().filter(|it| it.is_tested || it.is_consumed) {
            let Origin::Value(expr) = variable.origin else { continue };
            let role = if variable.is_tested { Role::Probed } else { Role::Consumed };
            if matches!(expr.kind, ExprKind::Call(..) | ExprKind::Member(..))
                && (variable.is_tested || self.names.is_fixed(variable))
            {
                uses.push(Use { expr, role, frame: variable.frame, steers_loop: false });
            }
        }
        for used in &uses {
            self.body_sifted(used.expr).into_iter().for_each(|body| self.names.frames[body].is_tested = true);
            match used.role {
                Role::Dropped { is_last } => self.judge_dropped(used.expr, used.frame, is_last),
                role if role.is_test() => {
                    self.body_called(used.expr).into_iter().for_each(|body| self.names.frames[body].is_tested = true);
                }
                _ => {}
            }
        }
        uses.iter().for_each(|used| self.judge_use(used));
        for body in 0..self.names.frames.len() {
            let frame = &self.names.frames[body];
            let result = frame.function.and_then(|function| function.result.as_ref());
            if result.is_some_and(|ty| name_of(ty).is_some_and(|name| name != "any" && Builtin::named(name).is_some()))
            {
                self.judge_paths(body, None);
            }
        }
    }

    fn judge_use(&mut self, &Use { expr, role, steers_loop, .. }: &Use<'a>) {
        match (&expr.kind, role) {
            (ExprKind::Call(..), _) => self.judge_call(expr, role),
            (_, Role::Tested) if self.is_function(expr) => {
                self.warn_of_uncalled(expr, "a function passes every condition")
            }
            (_, Role::Consumed | Role::Shown | Role::Returned) if self.is_query(expr) => {
                self.warn_of_uncalled(expr, "without `( )` this is the function itself, and not its result");
            }
            _ => {}
        }
        if matches!(role, Role::Tested | Role::Preferred) {
            self.judge_condition(expr, role == Role::Preferred, steers_loop);
        }
    }
}
