//! The one error type of the embedding API.

use crate::syntax::diagnostic::Diagnostic;

/// The result of anything that a [`Vm`](crate::Vm) does.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a piece of work gave no result. It displays as the `yalo` command would print it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{rendered}")]
pub struct Error {
    kind: Box<str>,
    message: Box<str>,
    place: Option<Place>,
    rendered: Box<str>,
    exit_status: Option<i32>,
}

/// A position in a script.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The script's path, or the name that it was given.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
}

impl Error {
    /// The word in `error[kind]`, such as `syntax`, `type-mismatch` or `limit`.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// What went wrong, without the place or the advice.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it happened, if that was in a script.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// The status that the script gave to `exit`, if the kind is `exit`.
    pub fn exit_status(&self) -> Option<i32> {
        self.exit_status
    }

    pub(super) fn of(diagnostic: Box<Diagnostic>) -> Error {
        let place = diagnostic.place.as_ref().map(|place| {
            let (line, column) = place.source.line_column(place.span.start);
            Place { file: place.source.name.clone(), line, column }
        });
        let rendered = diagnostic.to_string().into();
        Error { kind: diagnostic.kind.into(), message: diagnostic.message.into(), place, rendered, exit_status: None }
    }

    pub(super) fn exited(status: i32) -> Error {
        let error = Error::of(Diagnostic::error("exit", format!("the script exited with status {status}")));
        Error { exit_status: Some(status), ..error }
    }
}
