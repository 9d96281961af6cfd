//! Tokens to a tree, with nom.
//!
//! Every choice is made by looking at the next token or two, so nothing is parsed twice. A parser
//! gives `nom::Err::Error` only from its first token, to say "not mine"; a mistake is a
//! `nom::Err::Failure`, which the nearest list of statements records before it goes on.

mod advice;
mod block;
mod bracket;
mod control;
mod declaration;
mod definition;
mod expression;
mod function;
mod input;
mod literal;
mod operand;
mod recovery;
mod scope;
mod statement;

use std::rc::Rc;

use super::ast::Braces;
use super::diagnostic::Diagnostic;
use super::source::{Source, Span};
use input::{Context, Tokens};

/// The most brackets, blocks and functions that may stand one inside another.
pub const MAX_NESTING: u16 = 256;
/// The most operations that may each be an operand of the next.
pub const MAX_DEPTH: u16 = 2000;

/// The tree of a file, or its first error.
pub fn parse(source: &Rc<Source>) -> Result<Braces, Box<Diagnostic>> {
    let (file, errors) = parse_recovering(source);
    errors.into_iter().next().map_or(Ok(file), |error| Err(Box::new(error)))
}

/// The statements that could be read, and the errors in source order, at most one a line.
pub fn parse_recovering(source: &Rc<Source>) -> (Braces, Vec<Diagnostic>) {
    let context = Context::new(source);
    let constructor = block::file(Tokens::new(&context));
    let span = Span { start: 0, end: source.text.len() as u32 };
    (Braces { constructor, body: None, span }, context.errors.into_inner().into_diagnostics())
}

/// Whether all that is wrong with `text` is that it stops too soon.
pub fn is_incomplete(text: &str) -> bool {
    let context = Context::new(&Source::new("", None, text));
    block::file(Tokens::new(&context));
    context.errors.into_inner().only_want_more_text()
}
