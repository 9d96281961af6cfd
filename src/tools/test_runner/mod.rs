//! Runs test files, for `yalo test` and for this package's own `cargo test`.
//!
//! Every run is a process of its own, so a test that never ends, changes its folder or exhausts
//! memory cannot affect the others.

mod expectations;
mod process;
mod suite;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use expectations::Expectations;

use crate::syntax::source::Source;

/// How test files are run.
pub struct Runner {
    /// The `yalo` executable.
    pub yalo: PathBuf,
    /// Flags for every `yalo run`.
    pub flags: Vec<String>,
    /// For each run of a file.
    pub timeout: Duration,
    /// Only tests whose path or name contains this are run.
    pub filter: Option<String>,
}

/// The result of one test: a file with expectations, or a case in a suite.
#[derive(Debug)]
pub struct Verdict {
    /// The file's path, and in a suite, the case's name after it.
    pub name: String,
    /// What went wrong, as lines of text. A test that passed has none.
    pub fault: Option<String>,
}

/// Whether the file is only there for tests to import.
pub fn is_helper(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"_"))
}

/// Whether a program's text states any results in comments.
pub fn has_expectations(text: &str) -> bool {
    !Expectations::read(text).is_empty()
}

impl Runner {
    /// A verdict for each test in the file that the filter lets through.
    pub fn run_file(&self, path: &Path) -> Vec<Verdict> {
        let name = path.display().to_string();
        let case_filter = self.filter.as_deref().filter(|filter| !name.contains(filter));
        let expectations = read_expectations(path, &name);
        let fault = match expectations {
            Ok(expectations) if expectations.is_empty() => match self.run(path, None, case_filter) {
                Ok(run) => return suite::verdicts(&name, &run, case_filter.is_some()),
                Err(fault) => Some(fault),
            },
            _ if case_filter.is_some() => return Vec::new(),
            Ok(expectations) => self.check(path, &expectations),
            Err(fault) => Some(fault),
        };
        vec![Verdict { name, fault }]
    }

    fn check(&self, path: &Path, expectations: &Expectations) -> Option<String> {
        let fault_under = |model: Option<&str>| {
            let fault = self.run(path, model, None).map_or_else(Some, |run| expectations.fault(path, model, &run))?;
            Some(model.map(|model| format!("under {model}:\n")).unwrap_or_default() + &fault)
        };
        let faults: Vec<String> = expectations.models().filter_map(fault_under).collect();
        (!faults.is_empty()).then(|| faults.join("\n"))
    }

    fn run(&self, path: &Path, model: Option<&str>, argument: Option<&str>) -> Result<process::Run, String> {
        let flags = self.flags.iter().cloned().chain(model.map(|model| format!("--semantics={model}")));
        let mut words: Vec<OsString> = std::iter::once("run".into()).chain(flags.map(OsString::from)).collect();
        words.extend(["--".into(), path.into()]);
        words.extend(argument.map(OsString::from));
        process::run(&self.yalo, &words, self.timeout).map_err(|error| format!("it could not be run: {error}"))
    }
}

fn read_expectations(path: &Path, name: &str) -> Result<Expectations, String> {
    let bytes = std::fs::read(path).map_err(|error| format!("it cannot be read: {error}"))?;
    let source = Source::decode(name, None, &bytes).map_err(|error| error.to_string())?;
    Ok(Expectations::read(&source.text))
}
