//! Why a value could not cross between Rust and a script.

use std::fmt::Display;

use crate::runtime::Stop;
use crate::syntax::diagnostic::Diagnostic;

/// How deeply a value that crosses may be nested. Serde recurses, on the host's stack.
pub const MAX_EXCHANGE_DEPTH: usize = 128;
/// The characters that a message keeps of serde's words, which can quote a whole string.
const EXCERPT: usize = 200;

#[derive(Debug, thiserror::Error)]
pub enum Misfit {
    /// `path` leads to the part at fault, as in `[2].name`.
    #[error("{message}")]
    Value { kind: &'static str, message: String, path: String },
    /// The VM has to do something first, or has met a limit.
    #[error("the script has stopped")]
    Stopped(Stop),
}

impl Misfit {
    pub fn new(kind: &'static str, message: impl Display) -> Misfit {
        let mut message = message.to_string();
        if let Some((end, _)) = message.char_indices().nth(EXCERPT) {
            message.replace_range(end.., "...");
        }
        Misfit::Value { kind, message, path: String::new() }
    }

    pub fn too_deep() -> Misfit {
        Misfit::new("too-large", format_args!("it is nested more than {MAX_EXCHANGE_DEPTH} deep"))
    }

    /// The same fault, as seen from the container that holds the value at `step`.
    pub fn inside(mut self, step: impl Display) -> Misfit {
        if let Misfit::Value { path, .. } = &mut self
            && path.len() < EXCERPT
        {
            path.insert_str(0, &step.to_string());
        }
        self
    }

    /// `context` says what was being done.
    pub fn into_diagnostic(self, context: impl Display) -> Box<Diagnostic> {
        match self {
            Misfit::Value { kind, message, path } => {
                let at = if path.is_empty() || path.len() >= EXCERPT { String::new() } else { format!(" at `{path}`") };
                Diagnostic::error(kind, format!("{context}{at}: {message}"))
                    .help("change the value or its Rust type; a `Handle` can stand for any value of its own VM")
            }
            Misfit::Stopped(Stop::Error(error) | Stop::Halt(error)) => error,
            Misfit::Stopped(_) => Diagnostic::error("type-mismatch", format!("{context}: a key needs its own methods"))
                .help("let the script put such a key into the map"),
        }
    }

    /// As [`Self::into_diagnostic`], for code that the VM can start again.
    pub fn into_stop(self, context: impl Display) -> Stop {
        match self {
            Misfit::Stopped(stop) => stop,
            misfit => misfit.into_diagnostic(context).into(),
        }
    }
}

impl From<Stop> for Misfit {
    fn from(stop: Stop) -> Misfit {
        Misfit::Stopped(stop)
    }
}

impl serde::ser::Error for Misfit {
    fn custom<T: Display>(message: T) -> Misfit {
        Misfit::new("type-mismatch", message)
    }
}

impl serde::de::Error for Misfit {
    fn custom<T: Display>(message: T) -> Misfit {
        Misfit::new("type-mismatch", message)
    }
}
