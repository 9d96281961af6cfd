//! Statements that end, or leave, somewhere else than they seem to.

use crate::compile::survey::{is_plain_function, mentions};
use crate::syntax::ast::{Braces, Expr, ExprKind, Form, Function, Stmt, StmtKind};
use crate::syntax::source::Span;
use crate::tools::slips::sorts::{expression, is_literal};
use crate::tools::slips::walk::Finder;
use crate::tools::slips::{Reading, Slip};

fn is_place(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Name(_) | ExprKind::Member(..) | ExprKind::Index(..))
}

/// The target, the sign and the value of `x = v` or `x := v`.
fn binding(stmt: &Stmt) -> Option<(Span, &'static str, &Expr)> {
    match &stmt.kind {
        StmtKind::Assign { targets, op: None, value } => Some((targets[0].span, "=", value)),
        StmtKind::Define(definition) => match &definition.form {
            Form::Value(value) => Some((stmt.span.to(definition.targets[0].name.span), ":=", value)),
            _ => None,
        },
        _ => None,
    }
}

/// `1,000` as `1000`.
fn without_thousands_commas(values: &str) -> Option<String> {
    let (whole, fraction) = values.split_once('.').unwrap_or((values, ""));
    let (first, groups) = whole.trim_start_matches('-').split_once(',')?;
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = (1..=3).contains(&first.len()) && groups.split(',').all(|it| it.len() == 3 && is_digits(it));
    (is_grouped && is_digits(first) && is_digits(fraction)).then(|| values.replace(',', ""))
}

fn jump_word(stmt: &Stmt) -> Option<&'static str> {
    Some(match stmt.kind {
        StmtKind::Return(_) => "return",
        StmtKind::Throw(_) => "throw",
        StmtKind::Break => "break",
        StmtKind::Continue => "continue",
        _ => return None,
    })
}

impl<'a> Finder<'a> {
    fn between(&self, earlier: Span, later: Span) -> &'a str {
        self.source.slice(Span { start: earlier.end, end: later.start.max(earlier.end) })
    }

    fn has_comma_between(&self, earlier: &Stmt, later: &Stmt) -> bool {
        self.between(earlier.span, later.span).trim_matches([' ', '\t']) == ","
    }

    pub fn check_sequence(&mut self, block: &'a [Stmt]) {
        for (position, stmt) in block.iter().enumerate() {
            let (before, after) = (&block[..position], &block[position + 1..]);
            if let (Some(word), [_, ..]) = (jump_word(stmt), after) {
                return self.check_after_jump(stmt, word, after);
            }
            let is_listed = |other: Option<&Stmt>| other.is_some_and(|other| expression(other).is_some());
            if is_listed(before.last()) || is_listed(after.first()) {
                self.check_comma_list(before, stmt, after);
                self.check_arrow_list(stmt, after);
            }
        }
    }

    /// The expressions that commas join to the end of `stmt`.
    fn listed_after(&self, stmt: &'a Stmt, after: &'a [Stmt]) -> &'a [Stmt] {
        let pairs = std::iter::once(stmt).chain(after).zip(after);
        let is_listed =
            |&(earlier, later): &(&Stmt, &Stmt)| expression(later).is_some() && self.has_comma_between(earlier, later);
        &after[..pairs.take_while(is_listed).count()]
    }

    fn check_after_jump(&mut self, jump: &'a Stmt, word: &str, after: &'a [Stmt]) {
        if let (StmtKind::Return(Some(first)), [.., last]) = (&jump.kind, self.listed_after(jump, after)) {
            let values = self.quote(Span { start: jump.span.start + word.len() as u32, end: last.span.end }).trim();
            let help = match without_thousands_commas(values) {
                Some(number) => format!("write `return {number}`, or for several values, `return [{values}]`"),
                None => format!("write `return [{values}]`, and take the result apart with `{{a, b}} := ...`"),
            };
            let warning = Slip::CommaList
                .warning(format!("this returns only `{}`", self.quote(first.span)))
                .note("a comma ends a statement, so the other values are never reached")
                .help(help);
            return self.warn(jump.span.to(last.span), warning);
        }
        let is_function = |stmt: &&Stmt| match &stmt.kind {
            StmtKind::Define(definition) => matches!(&definition.form, Form::Typed { ty, .. } if is_plain_function(ty)),
            _ => false,
        };
        // A second jump changes nothing, and other languages ask for some of them.
        let is_idle = |stmt: &&Stmt| matches!(stmt.kind, StmtKind::Break | StmtKind::Return(None)) || is_function(stmt);
        let Some(first) = after.iter().find(|stmt| !is_idle(stmt)).filter(|_| !self.expects_error(jump.span)) else {
            return;
        };
        let help = match (&jump.kind, expression(first)) {
            (StmtKind::Return(None), Some(value)) => format!("write `return {}` on one line", self.quote(value.span)),
            _ => format!("move it above the `{word}`, put the `{word}` in an `if`, or remove it"),
        };
        let warning = Slip::UnreachableCode
            .warning("this never runs")
            .related(self.place(jump.span), "the block is left here")
            .note(format!("nothing that follows a `{word}` in its block is reached"))
            .help(help);
        self.warn(first.span, warning);
    }

    /// `a, b = b, a`, `a, b := pair` and `point := 1, 2`.
    fn check_comma_list(&mut self, before: &'a [Stmt], stmt: &'a Stmt, after: &'a [Stmt]) {
        let Some((target, sign, value)) = binding(stmt) else { return };
        let pairs = before.iter().rev().zip(std::iter::once(stmt).chain(before.iter().rev()));
        let is_target = |&(earlier, later): &(&Stmt, &Stmt)| {
            expression(earlier).is_some_and(is_place) && self.has_comma_between(earlier, later)
        };
        let targets = &before[before.len() - pairs.take_while(is_target).count()..];
        let mut values = self.listed_after(stmt, after);
        let is_call = |stmt: &Stmt| {
            use ExprKind::*;
            expression(stmt).is_some_and(|it| matches!(it.kind, Call(..) | Trap(_) | New(..) | Binary(..) | Join(..)))
        };
        if targets.is_empty() {
            values = &values[..values.iter().take_while(|value| !is_call(value)).count()];
        }
        let frame = &self.names.frames[self.at.frame];
        let is_result = self.reading == Reading::Entry && frame.parent.is_none() && values.len() == after.len();
        let is_slip = match (targets.len(), values.len()) {
            (0, 0) => false,
            // In braces, an expression on its own is a member.
            (targets, values) if !frame.is_function && frame.parent.is_some() => sign == "=" && targets == values,
            (0, _) => !is_result && !self.at.may_fail,
            _ => true,
        };
        if !is_slip {
            return;
        }
        let whole = targets.first().unwrap_or(stmt).span.to(values.last().unwrap_or(stmt).span);
        let left = self.quote(whole.to(target));
        let right = self.quote(Span { start: target.end, end: whole.end }).trim_start().trim_start_matches(sign).trim();
        let instead = match (targets, values) {
            ([], _) => format!("{left} {sign} {}", without_thousands_commas(right).unwrap_or(format!("[{right}]"))),
            (_, []) => format!("{{{left}}} {sign} {right}"),
            _ => format!("{{{left}}} {sign} [{right}]"),
        };
        let warning = Slip::CommaList
            .warning(format!("this only does `{} {sign} {}`", self.quote(target), self.quote(value.span)))
            .note("a comma ends a statement, so each part stands on its own")
            .help(format!("write `{instead}`"));
        self.warn(whole, warning);
    }

    /// `bounds :: fn() => 1, 9`
    fn check_arrow_list(&mut self, stmt: &'a Stmt, after: &'a [Stmt]) {
        let StmtKind::Define(definition) = &stmt.kind else { return };
        let Form::Typed { ty: Expr { kind: ExprKind::Function(function), .. }, .. } = &definition.form else { return };
        let Some([result]) =
            function.body.as_deref().filter(|body| body.last().is_some_and(|it| it.span.end == stmt.span.end))
        else {
            return;
        };
        let is_value = |stmt: &Stmt| {
            expression(stmt).is_some_and(|it| is_literal(it) || is_place(it) || matches!(it.kind, ExprKind::Binary(..)))
        };
        let (values, frame) = (self.listed_after(stmt, after), &self.names.frames[self.at.frame]);
        // Braces may list values as members, but hardly their own members again.
        let reads_member = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Expr(value) | StmtKind::Return(Some(value)) => {
                mentions(value, |name| self.names.member(self.at.frame, name).is_some())
            }
            _ => false,
        };
        let may_list = !frame.is_function && (frame.parent.is_some() || self.reading == Reading::Entry);
        let may_be_meant = may_list && !(values.iter().any(reads_member) && reads_member(result));
        if let Some(last) = values.last().filter(|_| !may_be_meant && values.iter().all(is_value)) {
            let whole = result.span.to(last.span);
            let warning = Slip::CommaList
                .warning(format!("this function gives only `{}`", self.quote(result.span)))
                .note("a comma ends a statement, so the other values are no part of the function")
                .help(format!("write `=> [{}]`", self.quote(whole)));
            self.warn(whole, warning);
        }
    }

    pub fn check_finally_jump(&mut self, jump: &Stmt) {
        let is_return = matches!(jump.kind, StmtKind::Return(_));
        if let Some(word) = jump_word(jump)
            && self.at.finally_loops.is_some_and(|loops| is_return || loops == self.at.loops)
        {
            let warning = Slip::FinallyJump
                .warning(format!("this `{word}` drops any error that is on its way out"))
                .note("leaving a `finally` early cancels the error, or the `return`, that it was run for")
                .help(format!("move `{}` below the `end try`; to drop errors, write a `catch`", self.quote(jump.span)));
            self.warn(jump.span, warning);
        }
    }

    /// A `;` that was meant to end a statement, and starts a function's body.
    pub fn check_semicolon(&mut self, braces: &'a Braces) {
        let (Some(body), Some(last)) = (&braces.body, braces.constructor.last()) else { return };
        let gap = self.between(last.span, Span { start: braces.span.end, end: braces.span.end });
        let Some(rest) = gap.trim_start_matches([' ', '\t']).strip_prefix(';') else { return };
        let defines = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Define(definition) => definition.targets[0].owner.is_none(),
            other => matches!(other, StmtKind::Invariant(_)),
        };
        let sets = |stmt: &Stmt| matches!(&stmt.kind, StmtKind::Assign { op: None, value, .. } if is_literal(value));
        // A body that ends in a definition computes nothing.
        let is_more_members = body.last().is_none_or(defines)
            || (sets(last) || body.iter().any(defines)) && body.iter().all(|stmt| sets(stmt) || defines(stmt));
        let is_code = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Return(_)) || expression(stmt).is_some();
        if is_more_members && !body.iter().any(is_code) && !self.source.slice(braces.span).contains("args") {
            let start = braces.span.end - rest.len() as u32 - 1;
            let warning = Slip::StraySemicolon
                .warning("this `;` ends the object's members, and makes it a function")
                .note("in braces, what follows a `;` is a body that runs only when the object is called")
                .help("end the statement with a line break or `,`; to start a body, write `code`");
            self.warn_for(Span { start, end: braces.span.end }, Span { start, end: start + 1 }, warning);
        }
    }

    /// `fn(x) => { x * 2 }`, which gives an object.
    pub fn check_arrow_braces(&mut self, function: &'a Function) {
        let Some([Stmt { kind: StmtKind::Return(Some(result)), span }]) = function.body.as_deref() else { return };
        let ExprKind::Braces(braces) = &result.kind else { return };
        let (None, Some((last, others))) = (&braces.body, braces.constructor.split_last()) else { return };
        let is_computed = |value: &&Expr| {
            matches!(
                value.kind,
                ExprKind::Binary(..) | ExprKind::Unary(..) | ExprKind::Is(..) | ExprKind::Interpolation(_)
            )
        };
        let Some(value) = expression(last).filter(is_computed) else { return };
        if *span == result.span && others.iter().all(|stmt| binding(stmt).is_some()) {
            let value = self.quote(value.span);
            let instead = if others.is_empty() { format!("=> {value}") } else { format!("{{ ..., return {value} }}") };
            let warning = Slip::ArrowBraces
                .warning(format!("this gives an object that holds `{value}`, and not the value"))
                .note("after `=>`, braces build an object; a function's body follows its heading with no arrow")
                .help(format!("write `fn(...) {instead}`"));
            self.warn_for(Span { start: span.start, end: span.start + 1 }, *span, warning);
        }
    }
}
