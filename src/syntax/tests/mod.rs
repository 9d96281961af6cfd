//! The syntax layer's tests, and the helpers that the formatter's tests share.

mod editors;
mod files;
mod generated;
mod grammar;
mod limits;
mod mistakes;
mod reports;
mod shape;

pub use generated::{program, seeded};
pub use shape::shape;

use super::diagnostic::Diagnostic;
use super::source::Source;

fn errors(text: &str) -> Vec<Diagnostic> {
    super::parse_recovering(&Source::new("test.yalo", None, text)).1
}

#[track_caller]
fn only_error(text: &str) -> Diagnostic {
    let mut errors = errors(text);
    assert_eq!(errors.len(), 1, "{}", errors.iter().map(|error| format!("{error}\n")).collect::<String>());
    errors.remove(0)
}
