//! Source text, ready to run.

use std::path::Path;
use std::rc::Rc;

use super::{Error, Result};
use crate::syntax::diagnostic::Diagnostic;
use crate::syntax::source::Source;

/// Source text and the name that errors call it by. A `&str` converts to one named `<script>`.
#[derive(Clone, Debug)]
pub struct Script(pub(super) Rc<Source>);

impl Script {
    /// Text with a name of the host's choice.
    pub fn new(name: &str, text: &str) -> Script {
        Script(Source::new(name, None, text))
    }

    /// Reads a UTF-8 or UTF-16 file, which needs no grant. Its imports are sought beside it.
    pub fn read(path: impl AsRef<Path>) -> Result<Script> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let bytes = std::fs::read(path).map_err(|error| {
            Diagnostic::error("io", format!("`{name}` cannot be read: {error}")).help("check its path and permissions")
        });
        bytes.and_then(|bytes| Source::decode(&name, Some(path.to_owned()), &bytes)).map(Script).map_err(Error::of)
    }
}

impl From<&str> for Script {
    fn from(text: &str) -> Script {
        Script::new("<script>", text)
    }
}

impl From<&String> for Script {
    fn from(text: &String) -> Script {
        text.as_str().into()
    }
}
