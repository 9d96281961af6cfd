//! Puts each use of a value to the inference, and reports those that cannot succeed.

use std::cell::OnceCell;

use super::known::{Kinds, Known};
use super::members::Vocabulary;
use super::operators::{is_bitwise, is_ordering, protocol};
use super::{Inference, Site};
use crate::compile::survey::name_of;
use crate::syntax::ast::{BinaryOp, Definition, Expr, ExprKind, Form, Stmt, StmtKind, UnaryOp};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Span;
use crate::tools::check::analysis::Analysis;
use crate::tools::check::caught::Caught;
use crate::tools::check::index::Standing;

pub struct Judge<'i, 'a> {
    pub inference: Inference<'i, 'a>,
    pub vocabulary: Vocabulary<'a>,
    /// Only a program with a finding needs it.
    caught: OnceCell<Caught<'a>>,
    pub found: Vec<Diagnostic>,
}

/// The wrong members, arguments and operands in the program's own scripts.
pub fn check_values(analysis: &mut Analysis) -> Vec<Diagnostic> {
    let (index, scripts) = (analysis.index, &analysis.program.scripts);
    let is_own = |standing: Standing| {
        let script = &scripts[index.scopes[standing.scope].script];
        !script.is_library && script.errors.is_empty()
    };
    let is_judged = |standing: Standing| !standing.is_guarded && is_own(standing);
    let mut judge = Judge {
        inference: Inference::new(analysis),
        vocabulary: Vocabulary::default(),
        caught: OnceCell::new(),
        found: Vec::new(),
    };
    for reference in index.references.iter().filter(|it| !matches!(it.expr.kind, ExprKind::Name(_))) {
        if is_own(reference.standing) {
            judge.member(reference);
        }
    }
    for &(expr, standing) in index.operations.iter().filter(|(_, standing)| is_judged(*standing)) {
        judge.operation(expr, standing);
    }
    for &(stmt, standing) in index.statements.iter().filter(|(_, standing)| is_judged(*standing)) {
        judge.statement(stmt, standing);
    }
    judge.found
}

impl<'a> Judge<'_, 'a> {
    /// Whether a `trap` or a `try` may be waiting for the code to fail.
    pub fn is_excused(&self, standing: Standing) -> bool {
        self.caught.get_or_init(|| Caught::by(self.inference.analysis, |it| it.is_guarded)).excuses(standing)
    }

    pub fn report(&mut self, error: Box<Diagnostic>, span: Span, standing: Standing) {
        if !self.is_excused(standing) {
            self.found.push(*error.at(self.inference.analysis.place(standing.scope, span)));
        }
    }

    pub fn text(&self, (expr, scope): Site) -> String {
        self.inference.analysis.place(scope, expr.span).text().to_owned()
    }

    fn operation(&mut self, expr: &'a Expr, standing: Standing) {
        let scope = standing.scope;
        match &expr.kind {
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments, standing),
            ExprKind::New(template, arguments) => self.construction(expr, template, arguments, standing),
            ExprKind::Binary(op, left, right) => self.binary(*op, [left, right], expr.span, standing),
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                let known = self.inference.infer(operand, scope);
                if known != Known::NEVER && self.inference.negate(&known).is_none() {
                    let message = format!("`-` needs a number, not {}", self.inference.describe(&known));
                    let help =
                        if known.things().is_empty() { READ_A_NUMBER } else { "give it a method `negate :: fn()`" };
                    self.report(Diagnostic::error("type-mismatch", message).help(help), expr.span, standing);
                }
            }
            ExprKind::Index(items, position) => self.index(items, &[position], standing),
            ExprKind::Slice(items, from, to) => self.index(items, &[from, to], standing),
            _ => {}
        }
    }

    fn binary(&mut self, op: BinaryOp, operands: [&'a Expr; 2], span: Span, standing: Standing) {
        use BinaryOp::*;
        if matches!(op, And | Or | Xor | Equal | NotEqual | Same | NotSame) {
            return;
        }
        let [left, right] = operands.map(|operand| self.inference.infer(operand, standing.scope));
        if self.inference.operate(op, &left, &right).is_some() {
            return;
        }
        let has_string = [&left, &right].iter().any(|it| it.without(Kinds::NOTHING) == Known::of(Kinds::STRING));
        let help = match (op, protocol(op)) {
            _ if [&left, &right].contains(&&Known::of(Kinds::NOTHING)) => GIVES_NOTHING.to_owned(),
            (_, Some(name)) if left.is_only_objects() => format!("give the left one a method `{name} :: fn(other)`"),
            (Add, _) if has_string => {
                "put the value in the string with `\\(value)`, or convert it with `string(value)`".to_owned()
            }
            (Add, _) if left.kinds == Kinds::ARRAY => "`+` joins two arrays; add one element with `push`".to_owned(),
            (Multiply, _) if left.kinds.meets(Kinds::STRING | Kinds::ARRAY) => {
                "`*` repeats it an int number of times; `int(x)` makes one".to_owned()
            }
            _ if is_bitwise(op) => "it needs two ints; `div` divides to one, and `int(x)` makes one".to_owned(),
            _ if has_string => READ_A_NUMBER.to_owned(),
            _ if is_ordering(op) => "two numbers have an order, and so do two strings".to_owned(),
            _ => "it needs two numbers, or on its left an object that defines it".to_owned(),
        };
        let [left, right] = [left, right].map(|known| self.inference.describe(&known));
        let message = format!("`{}` cannot take {left} and {right}", op.symbol());
        self.report(Diagnostic::error("type-mismatch", message).help(help), span, standing);
    }

    fn index(&mut self, items: &'a Expr, positions: &[&'a Expr], standing: Standing) {
        let kinds = self.container(items, "indexed", standing);
        if kinds.meets(Kinds::MAP | Kinds::OTHER) || !kinds.meets(Kinds::STRING | Kinds::ARRAY) {
            return;
        }
        for position in positions {
            let help = "`int(text)` reads a number from a string, and a map, written `[=>]`, takes any key";
            self.number((position, standing.scope), "an index", help, standing);
        }
    }

    /// Gives whether it may be one.
    fn number(&mut self, (expr, scope): Site<'a>, what: &str, help: &str, standing: Standing) -> bool {
        let known = self.inference.infer(expr, scope);
        let may_be_number = known == Known::NEVER || known.kinds.meets(Kinds::NUMBER);
        if !may_be_number {
            let message = format!("{what} must be a number, not {}", self.inference.describe(&known));
            self.report(Diagnostic::error("type-mismatch", message).help(help.to_owned()), expr.span, standing);
        }
        may_be_number
    }

    /// Gives the kinds of a value that must hold others.
    fn container(&mut self, items: &'a Expr, verb: &str, standing: Standing) -> Kinds {
        let known = self.inference.infer(items, standing.scope);
        let kinds = known.broadly();
        if kinds != Kinds::NONE && !kinds.meets(Kinds::STRING | Kinds::ARRAY | Kinds::MAP | Kinds::OTHER) {
            let message = format!("{} cannot be {verb}", self.inference.describe(&known));
            let help = match kinds {
                Kinds::NOTHING => GIVES_NOTHING,
                _ => "an array, a string, a map or an object can; to count, write `for i in [1, n]`",
            };
            self.report(Diagnostic::error("type-mismatch", message).help(help), items.span, standing);
        }
        kinds
    }

    fn statement(&mut self, stmt: &'a Stmt, standing: Standing) {
        let scope = standing.scope;
        match &stmt.kind {
            StmtKind::Assign { targets, op: Some(op), value } => {
                targets.iter().for_each(|target| self.binary(*op, [target, value], stmt.span, standing));
            }
            StmtKind::Assign { targets, op: None, value } => {
                targets.last().into_iter().for_each(|target| self.assignment(target, value, standing));
            }
            StmtKind::Define(definition) => self.definition(definition, standing),
            StmtKind::ForEach { items, .. } => _ = self.container(items, "looped over", standing),
            StmtKind::ForRange { from, to, step, .. } => {
                let help = "to loop over two elements, write `([a, b])`; `int(text)` reads a number from a string";
                for bound in [from, to].into_iter().chain(step) {
                    if !self.number((bound, scope), "a bound of a range", help, standing) {
                        break;
                    }
                }
            }
            StmtKind::Return(Some(value)) => self.result(value, standing),
            _ => {}
        }
    }

    fn definition(&mut self, definition: &'a Definition, standing: Standing) {
        let (Form::Typed { ty, value: Some(value), .. }, [target]) = (&definition.form, &definition.targets[..]) else {
            return;
        };
        let (index, name) = (self.inference.index, &*target.name.text);
        let mut all = index.chain(standing.scope).filter_map(|(_, scope)| scope.names.get(name)?.last());
        // The type has a scope of its own, which the binding knows.
        let Some(&id) = all.find(|&&id| index.bindings[id].span == target.name.span) else { return };
        let wanted = self.inference.instances(ty, index.bindings[id].inner);
        self.store(&format!("`{name}` takes"), &wanted, value, standing);
    }

    fn assignment(&mut self, target: &'a Expr, value: &'a Expr, standing: Standing) {
        let Some(found) = self.inference.reached(target, standing.scope).filter(|it| !it.definitions().is_empty())
        else {
            return;
        };
        let mut wanted = Known::NEVER;
        for definition in found.definitions() {
            let name = self.inference.index.bindings[definition.variable].name;
            let is_replaced = self.inference.changes.customized.contains_key(name);
            let Some(stated) = self.inference.stated_values(definition.variable).filter(|_| !is_replaced) else {
                return;
            };
            wanted = wanted.or(&stated);
        }
        let name = name_of(target).map_or_else(|| self.text((target, standing.scope)), str::to_owned);
        self.store(&format!("`{name}` takes"), &wanted, value, standing);
    }

    fn result(&mut self, value: &'a Expr, standing: Standing) {
        let index = self.inference.index;
        let Some(scope) = self.inference.function_around(standing.scope) else { return };
        let Ok(at) = index.functions.binary_search_by_key(&scope, |(_, standing)| standing.scope) else { return };
        if let Some(ty) = &index.functions[at].0.result {
            let wanted = self.inference.instances(ty, scope);
            self.store("the function promises", &wanted, value, standing);
        }
    }

    fn store(&mut self, place: &str, wanted: &Known, value: &'a Expr, standing: Standing) {
        if let Some(error) = self.misfit(|| place.to_owned(), wanted, (value, standing.scope)) {
            self.report(error, value.span, standing);
        }
    }

    /// The refusal of a value by a typed place, whose name and verb `place` gives.
    pub fn misfit(
        &mut self,
        place: impl FnOnce() -> String,
        wanted: &Known,
        site: Site<'a>,
    ) -> Option<Box<Diagnostic>> {
        if *wanted == Known::ANYTHING {
            return None;
        }
        let given = self.inference.infer(site.0, site.1);
        let is_fraction = matches!(site.0.kind, ExprKind::Double(double) if double.fract() != 0.0);
        let refuses_fraction = is_fraction && !wanted.kinds.meets(Kinds::DOUBLE);
        if !refuses_fraction && self.inference.may_fit(&given, wanted) {
            return None;
        }
        let help = match given.kinds {
            Kinds::NOTHING if matches!(site.0.kind, ExprKind::Nothing) => "a type written `T?` also takes `nothing`",
            Kinds::NOTHING => GIVES_NOTHING,
            _ if wanted.kinds.meets(Kinds::INT) && is_fraction => "`round`, `floor` and `ceil` give an int",
            _ if wanted.kinds.meets(Kinds::STRING) => "convert it with `string(value)`",
            Kinds::STRING if wanted.kinds.meets(Kinds::NUMBER) => READ_A_NUMBER,
            _ => "give a value of that type, or widen the type with `or`",
        };
        let (wanted, given) = (self.inference.describe(wanted), self.inference.describe(&given));
        Some(Diagnostic::error("type-mismatch", format!("{} {wanted}, not {given}", place())).help(help))
    }
}

pub const GIVES_NOTHING: &str =
    "a function with no `return` gives `nothing`, and so do methods that change an array, such as `push` and `sort`";
const READ_A_NUMBER: &str = "read a number from a string with `int(text)` or `double(text)`";
