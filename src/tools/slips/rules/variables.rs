//! Names that mean another variable than they seem to, and assignments that reach nothing.

use crate::compile::survey::name_of;
use crate::lineage::Builtin;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind, Form, Stmt, StmtKind};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::{Place, Span};
use crate::tools::slips::bindings::{Crossing, Local};
use crate::tools::slips::names::{FILE, FrameId, Origin, Variable, VariableId, is_data};
use crate::tools::slips::sorts::{Sort, is_literal, written_int};
use crate::tools::slips::walk::Finder;
use crate::tools::slips::{Reading, Slip};

/// Whether it is a place that is the same each time that it is named.
fn is_steady(mut place: &Expr) -> bool {
    loop {
        match &place.kind {
            ExprKind::Member(owner, _) => place = owner,
            ExprKind::Index(items, index) if is_literal(index) || name_of(index).is_some() => place = items,
            other => return matches!(other, ExprKind::Name(_) | ExprKind::SelfObject),
        }
    }
}

/// Whether it starts with the kind of value that only waits to be replaced.
fn starts_blank(variable: &Variable) -> bool {
    match variable.origin {
        Origin::Value(value) | Origin::Typed { value: Some(value), .. } => match &value.kind {
            ExprKind::Str(text) => text.is_empty(),
            other => {
                matches!(other, ExprKind::Nothing | ExprKind::Bool(_)) || matches!(written_int(value), Some(-1 | 0))
            }
        },
        Origin::Typed { ty, .. } => name_of(ty).and_then(Builtin::named).is_some(),
        _ => false,
    }
}

/// The warning for a bare name that means an inherited member, though a variable around the braces has it too.
pub fn hidden_by_member(name: &str, variable: Place, member: Place) -> Box<Diagnostic> {
    Slip::HiddenVariable
        .warning(format!("this `{name}` is the inherited member, and not the variable"))
        .related(member, "it means this")
        .related(variable, "and not this")
        .note("in a layer, an inherited member comes before the names around the braces")
        .help(format!("give the variable another name, such as `new_{name}`, or customize: `Base({name} = {name})`"))
}

impl<'a> Finder<'a> {
    /// Gives whether it warned.
    pub fn check_self_assignment(&mut self, stmt: &Stmt, targets: &[Expr], value: &Expr) -> bool {
        let [target] = targets else { return false };
        if self.source.slice(target.span) != self.source.slice(value.span) || !is_steady(target) || self.at.may_fail {
            return false;
        }
        let name = self.quote(target.span);
        let variable = name_of(target).and_then(|name| self.names.find(name, self.at.frame));
        let variable = variable.map(|id| &self.names.variables[id]);
        let (note, help) = match variable {
            Some(own) if matches!(own.origin, Origin::Parameter(_)) && own.frame == self.at.frame => (
                "both sides are the parameter, which hides any member of that name",
                format!("write `self.{name} = {name}`"),
            ),
            _ if name_of(target).is_some() && self.names.frames[self.at.frame].parent.is_some() => (
                "the name means the same thing on both sides, and a member comes before a variable further out",
                format!("give one of the two another name, as in `{name} = new_{name}`"),
            ),
            _ => (
                "both sides are the same place",
                "put the value that was meant on the right, or remove the line".into(),
            ),
        };
        self.warn(
            stmt.span,
            Slip::SelfAssignment.warning(format!("`{name}` is assigned to itself")).note(note).help(help),
        );
        true
    }

    /// `{x, y} = [x, y]`
    pub fn check_self_unpacking(&mut self, stmt: &Stmt, targets: &[Expr], parts: &[&Expr]) {
        let is_same = |(target, part): (&Expr, &&Expr)| {
            is_steady(target) && self.source.slice(target.span) == self.source.slice(part.span)
        };
        if targets.len() != parts.len() || !targets.iter().zip(parts).all(is_same) || self.at.may_fail {
            return;
        }
        let help = match self.unpacking_to_members(stmt, self.at.frame) {
            Some(instead) => format!("write `{instead}`"),
            None => "put the values in the order that was meant, or remove the line".to_owned(),
        };
        let warning = Slip::SelfAssignment.warning("each of these is assigned to itself");
        self.warn(stmt.span, warning.note("both sides list the same places in the same order").help(help));
    }

    /// `stmt` with `self.` before each target that is a parameter which hides a member, if it has such a target.
    fn unpacking_to_members(&self, stmt: &Stmt, frame: FrameId) -> Option<String> {
        let StmtKind::Unpack { targets, value, .. } = &stmt.kind else { return None };
        let hides = |target: &Expr| {
            let is_it = |it: &&Variable| it.frame == frame && name_of(target) == Some(it.name);
            let variable = self.names.variables.iter().find(is_it);
            variable.is_some_and(|it| matches!(it.origin, Origin::Parameter(_)) && self.hides_member(it))
        };
        let place = |target: &Expr| format!("{}{}", if hides(target) { "self." } else { "" }, self.quote(target.span));
        let places = targets.iter().map(place).collect::<Vec<_>>().join(", ");
        targets.iter().any(hides).then(|| format!("{{{places}}} = {}", self.quote(value.span)))
    }

    /// What to write for an assignment to `parameter` that was meant for the member that it hides.
    fn assignment_to_member(&self, parameter: &Variable<'a>, stmt: &Stmt) -> String {
        let name = parameter.name;
        match &stmt.kind {
            StmtKind::Assign { op: None, value, .. } if self.quote(value.span).strip_prefix("self.") == Some(name) => {
                format!("self.{name} = {name}")
            }
            _ => self
                .unpacking_to_members(stmt, parameter.frame)
                .unwrap_or_else(|| format!("self.{}", self.quote(stmt.span).replacen(":=", "=", 1))),
        }
    }

    pub fn judge_variables(&mut self) {
        let mut found: Vec<(Span, Box<Diagnostic>)> = self.hidden_by_inherited();
        found.extend(self.doubts.locals.iter().filter_map(|local| self.hidden_by_local(local)));
        found.extend(self.doubts.tops.iter().filter_map(|&(span, id)| self.hidden_by_top(span, id)));
        for variable in &self.names.variables {
            found.extend(variable.unread_assignment.and_then(|stmt| self.lost_assignment(variable, stmt)));
            found.extend(variable.changed_element.and_then(|change| self.shared_element(variable, change)));
        }
        found.into_iter().for_each(|(span, warning)| self.warn(span, warning));
    }

    /// Also counts the reads that do reach their variable.
    fn hidden_by_inherited(&mut self) -> Vec<(Span, Box<Diagnostic>)> {
        let mut hidden = Vec::new();
        for Crossing { span, frame, variable: id } in std::mem::take(&mut self.doubts.crossings) {
            let Variable { name, frame: home, .. } = self.names.variables[id];
            match self.names.inherited(name, frame, home) {
                Some(member) => hidden.push((span, frame, id, member.span)),
                None => self.names.variables[id].last_read = self.names.variables[id].last_read.max(Some(span.start)),
            }
        }
        let judge = |(span, frame, id, member): (Span, FrameId, VariableId, Span)| {
            let (variable, frame) = (&self.names.variables[id], &self.names.frames[frame]);
            let is_copied = |stmt: &Stmt| match &stmt.kind {
                StmtKind::Define(definition) => {
                    let value = match &definition.form {
                        Form::Value(value) | Form::Typed { value: Some(value), .. } => value,
                        _ => return false,
                    };
                    value.span == span && &*definition.targets[0].name.text == variable.name
                }
                StmtKind::Refine(it) => it.value.as_ref().is_some_and(|value| value.span == span),
                _ => false,
            };
            let is_unused = !variable.is_member && variable.last_read.is_none();
            (is_unused || !frame.is_function && frame.statements.iter().any(is_copied))
                .then(|| (span, hidden_by_member(variable.name, self.place(variable.span), self.place(member))))
        };
        hidden.into_iter().filter_map(judge).collect()
    }

    fn hidden_by_local(&self, local: &Local<'a>) -> Option<(Span, Box<Diagnostic>)> {
        let (names, new) = (&self.names, &self.names.variables[local.id]);
        let around = local.hidden.map(|id| &names.variables[id]);
        let inherited = || names.inherited(new.name, new.frame, around.map_or(FILE, |around| around.frame));
        let old = inherited().or(around).filter(|old| is_data(old))?;
        let is_waiting = names.is_fixed(old) && old.last_read.is_some();
        let is_meant_for_old = match old.frame == new.frame {
            _ if old.frame == FILE && old.span.start > new.span.start => false,
            _ if new.last_read.is_none() => true,
            true => {
                let is_read_later = old.last_read > Some(local.stmt.span.end) || old.is_captured;
                let is_read_again = is_read_later || old.steers_loop && new.loops > old.loops;
                is_waiting && is_read_again && (local.is_update || starts_blank(old))
            }
            false => is_waiting && local.is_update && starts_blank(old),
        };
        if !is_meant_for_old {
            return None;
        }
        let (name, lasts) = (new.name, if old.frame == new.frame { "its block" } else { "the call" });
        let instead = match (&local.stmt.kind, new.origin) {
            (StmtKind::Define(_), Origin::Value(value) | Origin::Typed { value: Some(value), .. }) => {
                format!("{name} = {}", self.quote(value.span))
            }
            _ => self.quote(local.stmt.span).replacen(":=", "=", 1),
        };
        let warning = Slip::HiddenVariable
            .warning(format!("this makes a new `{name}`, and leaves the other as it was"))
            .marked(format!("gone when {lasts} ends"))
            .related(self.place(old.span), "the other one")
            .note("a definition makes a variable, and only `=` changes one from further out")
            .help(format!("write `{instead}`"));
        Some((local.stmt.span, warning))
    }

    fn hidden_by_top(&self, span: Span, id: VariableId) -> Option<(Span, Box<Diagnostic>)> {
        let variable = &self.names.variables[id];
        // `top := stack[top]` holds an element, and is no index.
        let may_be_index = match variable.origin {
            Origin::Parameter(None) | Origin::Loop => true,
            Origin::Value(value) => self.names.sort_by_form(value) == Sort::Number || variable.last_read.is_none(),
            Origin::Other if !variable.is_member && variable.last_read.is_none() => true,
            _ => self.names.sort_held(variable) == Sort::Number,
        };
        may_be_index.then(|| {
            let warning = Slip::HiddenVariable
                .warning("in an index, `top` is the last position, and not the variable")
                .related(self.place(variable.span), "not this one")
                .note("inside `[ ]` after a value, `top` always stands for that value's length")
                .help("give the variable another name, such as `last`; for the last position, write `items.len()`");
            (span, warning)
        })
    }

    fn lost_assignment(&self, variable: &Variable<'a>, stmt: &Stmt) -> Option<(Span, Box<Diagnostic>)> {
        let (name, frame) = (variable.name, &self.names.frames[variable.frame]);
        if variable.is_captured {
            return None;
        }
        let (note, help) = match variable.origin {
            Origin::Loop => (
                "each pass has its own copy, so neither the collection nor the loop's count changes",
                format!(
                    "to change an element, write `for i, {name} in items` and `items[i] = ...`; to skip, use `while`"
                ),
            ),
            Origin::Parameter(_) if frame.reads_args => return None,
            Origin::Parameter(_) if self.hides_member(variable) => (
                "the parameter hides the member of that name",
                format!("write `{}`", self.assignment_to_member(variable, stmt)),
            ),
            Origin::Parameter(_) if frame.result.is_none() && !frame.has_effects => (
                "a parameter is the function's own, so the caller's variable does not change",
                format!("`return {name}`, and assign the result where the function is called"),
            ),
            _ => return None,
        };
        let warning = Slip::LostAssignment.warning(format!("nothing reads `{name}` after this assignment"));
        Some((stmt.span, warning.note(note).help(help)))
    }

    /// Whether a parameter has the name of a data member of its function's object.
    pub fn hides_member(&self, parameter: &Variable<'a>) -> bool {
        let own = parameter.previous.map(|id| &self.names.variables[id]).filter(|it| it.is_member && it.frame != FILE);
        own.or_else(|| self.names.inherited(parameter.name, parameter.frame, FILE)).is_some_and(is_data)
    }

    /// `[[0] * 3] * 3`, whose rows are one array.
    fn shared_element(&self, variable: &Variable<'a>, change: Span) -> Option<(Span, Box<Diagnostic>)> {
        let value = match variable.origin {
            _ if variable.is_member && self.names.spelling_of(variable).changed.is_some() => return None,
            _ if variable.is_assigned => variable.only_assigned?,
            Origin::Value(value) | Origin::Typed { value: Some(value), .. } => value,
            _ => return None,
        };
        let ExprKind::Binary(BinaryOp::Multiply, repeated, count) = &value.kind else { return None };
        let ExprKind::Array(elements) = &repeated.kind else { return None };
        let [element] = &elements[..] else { return None };
        let may_be_refilled = variable.replaces_element || variable.is_member && self.reading == Reading::Entry;
        if may_be_refilled || written_int(count).is_some_and(|count| count < 2) {
            return None;
        }
        let is_container = matches!(self.names.sort_of(element), Sort::Array | Sort::Map);
        (is_container || matches!(element.kind, ExprKind::New(..) | ExprKind::Braces(_))).then(|| {
            let is_kept = is_steady(element);
            let (element, count) = (self.quote(element.span), self.quote(count.span));
            let fresh = if is_kept { format!("copy({element})") } else { element.to_owned() };
            let warning = Slip::SharedElement
                .warning(format!("every element of `{}` is the same `{element}`", variable.name))
                .related(self.place(change), "so this changes all of them")
                .note("`*` repeats a value, and does not copy it")
                .help(format!("write `([0] * {count}).map(fn(_) => {fresh})`"));
            (value.span, warning)
        })
    }
}
