//! Ranges and indices that are counted as in another language.

use crate::compile::survey::name_of;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Stmt, StmtKind};
use crate::tools::slips::Slip;
use crate::tools::slips::sorts::{Sort, method_call, written_int};
use crate::tools::slips::walk::Finder;

impl<'a> Finder<'a> {
    pub fn note_index(&mut self, items: &'a Expr, indices: &[&'a Expr]) {
        if written_int(indices[0]).is_some_and(|index| index < 1) && !self.at.may_fail {
            self.doubts.low_indices.push((items, indices[0]));
        }
    }

    pub fn judge_counting(&mut self) {
        for (items, index) in std::mem::take(&mut self.doubts.low_indices) {
            if matches!(self.names.sort_of(items), Sort::Array | Sort::Text) {
                let (meant, instead) = match written_int(index).unwrap_or_default() {
                    0 => ("the first", "1".to_owned()),
                    -1 => ("the last", "top".to_owned()),
                    back => ("counting from the end", format!("top - {}", back.unsigned_abs() - 1)),
                };
                let warning = Slip::ZeroIndex
                    .warning(format!("`{}` has no index {}", self.quote(items.span), self.quote(index.span)))
                    .note("indices run from 1 to `top`")
                    .help(format!("for {meant}, write `{instead}` here"));
                self.warn(index.span, warning);
            }
        }
        std::mem::take(&mut self.doubts.ranges).into_iter().for_each(|range| self.judge_range(range));
    }

    fn judge_range(&mut self, stmt: &'a Stmt) {
        let StmtKind::ForRange { variable, from, to, step, .. } = &stmt.kind else { return };
        let is_element = |bound: &'a Expr| {
            matches!(bound.kind, ExprKind::Bool(_))
                || matches!(self.names.sort_of(bound), Sort::Text | Sort::Array | Sort::Map)
                || !self.names.ancestry(&[bound]).layers.is_empty()
        };
        let is_length = |bound: &Expr| {
            let bound = if let ExprKind::Binary(BinaryOp::Subtract, left, _) = &bound.kind { left } else { bound };
            self.names.prelude_call(bound) == Some("top") || method_call(bound).is_some_and(|(_, name)| name == "len")
        };
        let falls = match (written_int(from), written_int(to)) {
            (Some(from), Some(to)) if from != to => Some(from > to),
            (None, Some(0 | 1)) if is_length(from) => Some(true),
            (None, Some(1)) if name_of(from).is_some() => Some(true),
            _ => None,
        };
        let steps_down = step.as_ref().map_or(Some(false), |step| written_int(step).map(|step| step < 0));
        let (name, bounds) = (&variable.text, from.span.to(to.span));
        let (first, last) = (self.quote(from.span), self.quote(to.span));
        let warning = match falls.zip(steps_down) {
            _ if is_element(from) || is_element(to) => Slip::MisreadRange
                .warning("these are the bounds of a range, and not two elements")
                .note("after `in`, square brackets always count from one number to another")
                .help(format!("write `for {name} in ([{first}, {last}])`")),
            Some((true, false)) => Slip::MisreadRange
                .warning(format!("this loop never counts down from `{first}` to {last}"))
                .note("a range counts up unless its step is negative, and is empty if it starts past its end")
                .help(format!(
                    "write `for {name} in [{first}, {last}] step -1`; for just the two, `([{first}, {last}])`"
                )),
            Some((false, true)) => Slip::MisreadRange
                .warning("this loop never runs")
                .note("a range starts at its first bound, whichever way it counts")
                .help(format!("write the bounds as `[{last}, {first}]`")),
            _ => return,
        };
        self.warn(bounds, warning);
    }
}
