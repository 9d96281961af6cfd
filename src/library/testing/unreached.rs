//! Reads a test file for the cases that it plainly means to run, and finds those that did not.
//!
//! Code in an `if` or a loop, or after a `return`, may be left out on purpose. So may a function that only
//! such code names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::journal::Entry;
use super::{Progress, TestFile};
use crate::syntax::ast::{Argument, Expr, ExprKind, Form, Function, Stmt, StmtKind};
use crate::syntax::source::{Place, Span};
use crate::syntax::visit::{Visitor, walk_block, walk_expr, walk_stmt};

/// `in_suites` are the names of the cases that suites answer for.
pub fn cases(file: &TestFile, progress: &Progress, in_suites: &FxHashSet<&str>) -> Vec<Entry> {
    let mut due = Due { file, mentions: Mentions::default(), entered: FxHashSet::default(), found: Vec::new() };
    walk_block(&mut due.mentions, file.statements);
    walk_block(&mut due, file.statements);
    let places = progress.cases.iter().filter_map(|case| case.place.as_ref()).filter(|place| file.holds(place));
    let reached: FxHashSet<u32> = places.map(|place| place.span.start).collect();
    // A runner of the file's own may find a function by reflection, and name the case after it.
    let is_named = |function: &str| {
        let words = function.trim_start_matches("test_").replace('_', " ");
        progress.cases.iter().any(|case| case.name.replace('_', " ").contains(&words))
    };
    let missed = due.found.into_iter().filter_map(|found| match found {
        Found::Call(name, span) if !reached.contains(&span.start) => {
            Some((name, span, "the run never reached this case\ncall its function, or resume its fiber to the end"))
        }
        Found::Function(name, span) if !in_suites.contains(name) && !is_named(name) => {
            Some((name, span, "nothing ran this function\ngive it to `test.case`, or run it in a `test.Suite`"))
        }
        _ => None,
    });
    let entries = missed.filter(|(name, ..)| name.contains(file.filter)).map(|(name, span, why)| Entry::Neglected {
        name: name.lines().collect::<Vec<_>>().join(" "),
        why: format!("at {}\n{why}", Place::new(file.source, span)),
    });
    entries.collect()
}

/// The names `S` for which an `if` holds `S.run()`.
pub fn run_on_condition(statements: &[Stmt]) -> FxHashSet<&str> {
    let mut mentions = Mentions::default();
    walk_block(&mut mentions, statements);
    mentions.run_on_condition
}

enum Found<'a> {
    /// A call of `test.case`, with the name that it gives. A computed one is empty.
    Call(&'a str, Span),
    /// A function that is named as a case is, and that nothing mentions.
    Function(&'a str, Span),
}

fn defined_function(statement: &Stmt) -> Option<(&str, &Function)> {
    let StmtKind::Define(definition) = &statement.kind else { return None };
    let (Form::Value(value) | Form::Typed { ty: value, .. }) = &definition.form else { return None };
    let ExprKind::Function(function) = &value.kind else { return None };
    Some((&definition.targets.first()?.name.text, function))
}

#[derive(Default)]
struct Mentions<'a> {
    names: FxHashSet<&'a str>,
    /// A name that several functions have is `None`.
    functions: FxHashMap<&'a str, Option<&'a Function>>,
    run_on_condition: FxHashSet<&'a str>,
    open_ifs: usize,
    has_return: bool,
}

impl<'a> Visitor<'a> for Mentions<'a> {
    fn stmt(&mut self, statement: &'a Stmt) {
        if let Some((name, function)) = defined_function(statement) {
            self.functions.entry(name).and_modify(|earlier| *earlier = None).or_insert(Some(function));
        }
        self.has_return |= matches!(statement.kind, StmtKind::Return(_));
        let is_if = usize::from(matches!(statement.kind, StmtKind::If { .. }));
        self.open_ifs += is_if;
        walk_stmt(self, statement);
        self.open_ifs -= is_if;
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(name) | ExprKind::Str(name) => _ = self.names.insert(name),
            ExprKind::Super(name) => _ = self.names.insert(&name.text),
            ExprKind::Member(owner, name) => {
                self.names.insert(&name.text);
                if let (ExprKind::Name(suite), "run", 1..) = (&owner.kind, &*name.text, self.open_ifs) {
                    self.run_on_condition.insert(suite);
                }
            }
            _ => {}
        }
        let had_return = self.has_return;
        walk_expr(self, expr);
        if let ExprKind::Function(_) = expr.kind {
            self.has_return = had_return;
        }
    }
}

/// Walks the code that is due to run whatever happens.
struct Due<'a> {
    file: &'a TestFile<'a>,
    mentions: Mentions<'a>,
    /// Where each function that has been walked starts.
    entered: FxHashSet<u32>,
    found: Vec<Found<'a>>,
}

impl<'a> Due<'a> {
    fn enter(&mut self, function: &'a Function) {
        if !self.entered.insert(function.span.start) {
            return;
        }
        for statement in function.body.iter().flatten() {
            self.stmt(statement);
            let mut inside = Mentions::default();
            inside.stmt(statement);
            if inside.has_return {
                break;
            }
        }
    }

    fn call(&mut self, callee: &'a Expr) {
        let function = match &callee.kind {
            ExprKind::Function(function) => Some(&**function),
            ExprKind::Name(name) => self.mentions.functions.get(&**name).copied().flatten(),
            _ => None,
        };
        function.into_iter().for_each(|function| self.enter(function));
    }
}

impl Due<'_> {
    fn is_case(&self, callee: &str) -> bool {
        let uses_test = |statement: &Stmt| matches!(&statement.kind, StmtKind::Use(used) if self.file.source.slice(used.span) == "test");
        callee == "test.case"
            || callee == "case"
                && !self.mentions.functions.contains_key("case")
                && self.file.statements.iter().any(uses_test)
    }
}

impl<'a> Visitor<'a> for Due<'a> {
    fn stmt(&mut self, statement: &'a Stmt) {
        match (&statement.kind, defined_function(statement)) {
            (_, Some((name, _))) if self.mentions.names.contains(name) => {}
            (_, Some((name, function))) if name.starts_with("test_") => {
                let is_case = function.parameters.is_empty() && function.body.is_some();
                self.found.extend(is_case.then_some(Found::Function(name, statement.span)));
            }
            (_, Some((_, function))) => self.enter(function),
            (StmtKind::Try { body, .. }, _) => walk_block(self, body),
            (StmtKind::Expr(_) | StmtKind::Define(_) | StmtKind::Assign { .. } | StmtKind::Return(_), _) => {
                walk_stmt(self, statement);
            }
            _ => {}
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        let text = |part: &Expr| self.file.source.slice(part.span);
        match &expr.kind {
            // The right side of `and` and `or` is conditional.
            ExprKind::Function(_) | ExprKind::Binary(..) => return,
            ExprKind::Braces(braces) => return walk_block(self, &braces.constructor),
            ExprKind::Call(callee, arguments) if self.is_case(text(callee)) => {
                let name = match arguments.first() {
                    Some(Argument { value: Expr { kind: ExprKind::Str(name), .. }, .. }) => &**name,
                    _ => "",
                };
                self.found.push(Found::Call(name, expr.span));
            }
            ExprKind::Call(callee, _) => self.call(callee),
            ExprKind::New(kind, arguments) if text(kind) == "Fiber" => {
                arguments.iter().for_each(|body| self.call(&body.value));
            }
            _ => {}
        }
        walk_expr(self, expr);
    }
}
