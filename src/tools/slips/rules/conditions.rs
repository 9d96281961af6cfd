//! Conditions that have only one answer.

use crate::compile::survey::name_of;
use crate::lineage::Builtin;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind};
use crate::tools::slips::Slip;
use crate::tools::slips::names::Origin;
use crate::tools::slips::sorts::{Sort, is_literal, method_call, written_int};
use crate::tools::slips::walk::Finder;

impl<'a> Finder<'a> {
    /// `is_preferred`: it is the left side of an `or` that chooses a value.
    pub fn judge_condition(&mut self, condition: &'a Expr, is_preferred: bool, steers_loop: bool) {
        let counted_down = || {
            let parameter = self.names.meaning(condition).filter(|it| matches!(it.origin, Origin::Parameter(None)));
            parameter.filter(|it| steers_loop && it.sort == Sort::Number).map(|it| it.sort)
        };
        let sort = counted_down().unwrap_or_else(|| self.names.sort_of(condition));
        // `while 1` does what it would anywhere, and `int or string` is a type.
        let is_endless = steers_loop && written_int(condition).is_some_and(|int| int != 0);
        if is_endless || name_of(condition).and_then(Builtin::named).is_some() && is_preferred {
            return;
        }
        let code = self.quote(condition.span);
        let (noun, blank, test) = match sort {
            Sort::Number if matches!(condition.kind, ExprKind::Int(_)) && !is_preferred => {
                ("a number", "0", "false".into())
            }
            Sort::Number => ("a number", "0", format!("{code} /= 0")),
            Sort::Text => ("a string", "`\"\"`", format!("{code} /= \"\"")),
            Sort::Array => ("an array", "an empty one", format!("not {code}.is_empty()")),
            Sort::Map => ("a map", "an empty one", format!("not {code}.is_empty()")),
            Sort::Kept | Sort::Unknown => return,
        };
        let (message, help) = match is_preferred {
            true => ("so `or` never gives its other side", format!("write `{test} and {code} or ...`")),
            false if test == "false" => ("so it always passes", "write `true` or `false`".to_owned()),
            false => ("so it always passes", format!("test `{test}`")),
        };
        let warning = Slip::ConstantCondition
            .warning(format!("this is {noun}, {message}"))
            .note(format!("only `false` and `nothing` fail a condition, and {blank} passes"))
            .help(help);
        self.warn(condition.span, warning);
    }

    /// `x == 1 or 2`, and `x == (1 or 2)`.
    pub fn check_alternatives(&mut self, whole: &Expr, op: BinaryOp, left: &Expr, right: &Expr) {
        use BinaryOp::*;
        let (subject, comparison, first, join, second) = match (op, &left.kind, &right.kind) {
            (Or | And, ExprKind::Binary(comparison, subject, first), _) => {
                (&**subject, *comparison, &**first, op, right)
            }
            (Equal | NotEqual, _, ExprKind::Binary(Or | And, first, second)) => {
                (left, op, &**first, if op == Equal { Or } else { And }, &**second)
            }
            _ => return,
        };
        // `x == 1 and 2 or 3` chooses a value.
        let is_list = matches!((comparison, join), (Equal, Or)) || op == NotEqual;
        if !is_list || !is_literal(first) || !is_literal(second) {
            return;
        }
        let sort = self.names.sort_by_form(first);
        if sort != Sort::Unknown && sort == self.names.sort_by_form(second) {
            let [subject, first, second] = [subject, first, second].map(|expr| self.quote(expr.span));
            let (comparison, join) = (comparison.symbol(), join.symbol());
            let warning = Slip::ConstantCondition
                .warning(format!("`{subject}` is never compared with `{second}`"))
                .note("`or` and `and` join whole conditions, and any number or string passes as one")
                .help(format!("write `{subject} {comparison} {first} {join} {subject} {comparison} {second}`"));
            self.warn(whole.span, warning);
        }
    }

    pub fn check_comparison(&mut self, whole: &'a Expr, op: BinaryOp, left: &'a Expr, right: &Expr) {
        self.check_search_result(whole, op, left, right);
        if matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) && written_int(right).is_some() && !is_literal(left) {
            self.doubts.comparisons.push((whole, left));
        }
    }

    /// `input() == 42`
    pub fn judge_comparisons(&mut self) {
        for (whole, left) in std::mem::take(&mut self.doubts.comparisons) {
            let variable = self.names.meaning(left).filter(|variable| !variable.is_assigned);
            let value = match variable.map(|variable| variable.origin) {
                Some(Origin::Value(value)) => value,
                _ => left,
            };
            let is_typed_in =
                self.names.prelude_call(value) == Some("input") && variable.is_none_or(|it| self.names.is_fixed(it));
            if is_typed_in || self.names.sort_of(left) == Sort::Text {
                let code = self.quote(left.span);
                let warning = Slip::ConstantCondition
                    .warning(format!("`{code}` is a string, and never equals a number"))
                    .note("`==` converts nothing")
                    .help(format!("compare `int({code})`, or put the number in quotes"));
                self.warn(whole.span, warning);
            }
        }
    }

    /// `text.find(part) == -1`
    fn check_search_result(&mut self, whole: &'a Expr, op: BinaryOp, search: &'a Expr, bound: &Expr) {
        let Some((_, name @ ("find" | "find_last" | "index_of"))) = method_call(search) else { return };
        let ExprKind::Call(_, arguments) = &search.kind else { return };
        // An array's `find` gives an element, which may well be -1.
        let gives_index =
            name != "find" || arguments.first().is_some_and(|it| self.names.sort_by_form(&it.value) == Sort::Text);
        let is_found = match (op, written_int(bound)) {
            (BinaryOp::Equal, Some(-1)) | (BinaryOp::Less, Some(0)) => false,
            (BinaryOp::NotEqual | BinaryOp::Greater, Some(-1)) | (BinaryOp::GreaterEqual, Some(0)) => true,
            _ => return,
        };
        if gives_index && self.sees_only_prelude(name) {
            let warning = Slip::ConstantCondition
                .warning(format!("`{name}` never gives -1"))
                .note("a search that finds nothing gives `nothing`")
                .help(format!("write `{} {} nothing`", self.quote(search.span), if is_found { "/=" } else { "==" }));
            self.warn(whole.span, warning);
        }
    }
}
