//! Words that the language reads in its own way, though the file has given them another meaning.

use crate::syntax::ast::Catch;
use crate::syntax::source::Span;
use crate::tools::slips::Slip;
use crate::tools::slips::names::{FILE, Origin, is_data};
use crate::tools::slips::walk::Finder;

impl<'a> Finder<'a> {
    /// `self` after `self := ...`. In braces that defines an ordinary member, which is read through a `.`.
    pub fn check_reserved_value(&mut self, word: &str, span: Span) {
        let Some(variable) = self.names.find(word, self.at.frame).map(|id| &self.names.variables[id]) else { return };
        if !variable.is_member || variable.frame == FILE {
            let meaning = if word == "self" { "the object whose code is running" } else { "the built-in value" };
            let warning = Slip::ReservedWord
                .warning(format!("`{word}` is {meaning}, and not the variable"))
                .related(self.place(variable.span), "not this one")
                .note("a reserved word keeps its meaning, whatever is defined with its name")
                .help(format!("give the variable another name, such as `my_{word}`"));
            self.warn(span, warning);
        }
    }

    /// `remove(x)`, where there is a function of that name.
    pub fn check_reserved_call(&mut self, word: &str, span: Span) {
        if !self.source.slice(span).strip_prefix(word).is_some_and(|rest| rest.trim_start().starts_with('(')) {
            return;
        }
        let Some(variable) = self.names.find(word, self.at.frame).map(|id| &self.names.variables[id]) else { return };
        let is_method = variable.is_member && variable.frame != FILE;
        // A method that stands for the construct is often written with it, and `trap` has no other spelling.
        let is_construct = match variable.origin {
            Origin::Function(function) if word == "trap" => is_method || function.span.to(span) == function.span,
            Origin::Function(_) => false,
            _ => true,
        };
        if !is_construct {
            let help = match is_method {
                true => format!("write `self.{}`; for the statement, drop the parentheses", self.quote(span)),
                false => format!("give the function another name, such as `my_{word}`"),
            };
            let warning = Slip::ReservedWord
                .warning(format!("this is the language's `{word}`, and not a call"))
                .related(self.place(variable.span), "this is not called")
                .note("a reserved word keeps its meaning, whatever is defined with its name")
                .help(help);
            self.warn(span, warning);
        }
    }

    /// `catch SoldOut`, which names the error and not its type.
    pub fn check_catch(&mut self, catch: &Catch) {
        let (Some(name), None) = (&catch.name, &catch.ty) else { return };
        let word = &*name.text;
        let is_defined = self.names.find(word, self.at.frame).is_some_and(|id| !is_data(&self.names.variables[id]));
        // `catch Error` and `catch Exception` are meant to catch everything.
        let is_foreign =
            ["Error", "Exception"].iter().any(|end| word.strip_suffix(end).is_some_and(|it| !it.is_empty()));
        if word.starts_with(char::is_uppercase) && (is_defined || is_foreign) {
            let help = match is_defined {
                true => format!("write `catch e :: {word}`"),
                false => "write `catch e`, test `e.kind`, and `throw e` again if it is another".to_owned(),
            };
            let warning = Slip::UntypedCatch
                .warning(format!("this catches every error, and calls it `{word}`"))
                .note("the word after `catch` is a name for the error; its type follows a `::`")
                .help(help);
            self.warn(name.span, warning);
        }
    }
}
