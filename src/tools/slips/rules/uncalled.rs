//! Functions that are not called where they seem to be.

use crate::syntax::ast::{Expr, ExprKind};
use crate::tools::slips::Slip;
use crate::tools::slips::names::{Origin, Spelling, Variable};
use crate::tools::slips::walk::Finder;

/// What Yalo calls the method that another language would call on its own under this name.
fn protocol_for(name: &str) -> Option<&'static str> {
    Some(match name {
        "__init__" | "constructor" => "init",
        "__str__" | "__repr__" | "__tostring" | "toString" | "tostring" | "to_s" => "to_string",
        "__eq__" | "__eq" => "equals",
        "__lt__" | "__lt" | "compareTo" => "compare",
        "__add__" | "__add" => "plus",
        "__sub__" | "__sub" => "minus",
        "__mul__" | "__mul" => "times",
        "__getitem__" => "get_item",
        "__setitem__" => "set_item",
        "__iter__" => "iterate",
        "__getattr__" | "method_missing" => "not_understood",
        _ => return None,
    })
}

impl<'a> Finder<'a> {
    pub fn judge_method_names(&mut self) {
        let foreign = |spelling: &Spelling| {
            let method = &self.names.variables[spelling.last_method?];
            Some((method.name, protocol_for(method.name)?, method.span, spelling.methods))
        };
        let methods = self.names.all_spellings().iter().filter_map(foreign);
        for (name, protocol, span, definitions) in methods.collect::<Vec<_>>() {
            if self.source.text.matches(name).count() == definitions as usize {
                let warning = Slip::ForeignMethod
                    .warning(format!("nothing calls `{name}`"))
                    .note("that name has a meaning in another language, and none in Yalo")
                    .help(format!("write `{protocol} :: fn(...)`"));
                self.warn(span, warning);
            }
        }
    }

    pub fn warn_of_uncalled(&mut self, function: &Expr, note: &str) {
        let code = self.quote(function.span);
        let warning = Slip::UncalledFunction.warning(format!("`{code}` is not called"));
        self.warn(function.span, warning.note(note).help(format!("write `{code}()`")));
    }

    pub fn is_prelude_function(&self, expr: &Expr, name: &str) -> bool {
        matches!(name, "print" | "println" | "exit" | "input" | "yield")
            && self.names.meaning(expr).is_none()
            && self.names.spelling(name).data == 0
    }

    /// Whether a name or a member surely is a function.
    pub fn is_function(&self, expr: &'a Expr) -> bool {
        match &expr.kind {
            ExprKind::Member(owner, name) if self.names_library_method(owner, &name.text) => true,
            _ => self.function_named(expr).is_some(),
        }
    }

    /// Whether it is a function that can be called with no arguments, and so reads like data.
    pub fn is_query(&self, expr: &'a Expr) -> bool {
        let takes_none = |variable: &Variable| match variable.origin {
            Origin::Function(Expr { kind: ExprKind::Function(function), .. }) => function.parameters.is_empty(),
            _ => false,
        };
        self.is_function(expr) && self.function_named(expr).is_none_or(takes_none)
    }
}
