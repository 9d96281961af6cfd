//! What a run tells `yalo test`, in a file of its own so that nothing printed can hide or forge it.
//!
//! Each run is a process, so there is one journal. Until it is opened, recording does nothing.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::OnceLock;

use serde_json::{Value, json};

use crate::syntax::diagnostic::Diagnostic;

/// The files in a run's folder: its standard output, its standard error and its journal.
pub const FILES: [&str; 3] = ["output", "errors", "journal"];

static OPEN: OnceLock<[File; 3]> = OnceLock::new();

/// How many bytes standard output and standard error hold.
pub type Lengths = [usize; 2];

#[derive(Debug, PartialEq)]
pub enum Entry {
    /// Cases nest, and take turns in fibers, so each has a number. They count from 0.
    Began {
        name: String,
        place: String,
        lengths: Lengths,
    },
    Ended {
        number: usize,
        fault: Option<String>,
        lengths: Lengths,
    },
    /// The filter left a case out.
    Skipped,
    /// A case or a suite did not run, or a suite has no cases.
    Neglected {
        name: String,
        why: String,
    },
    /// `exit` left statements that may have held cases.
    CutShort {
        why: String,
    },
    /// A warning, or the error that ended the run.
    Reported {
        is_warning: bool,
        kind: String,
        place: String,
        text: String,
    },
    /// The program is over, and nothing more will be recorded.
    Closed,
}

impl Entry {
    fn to_json(&self) -> Value {
        match self {
            Entry::Began { name, place, lengths } => json!(["began", name, place, lengths]),
            Entry::Ended { number, fault, lengths } => json!(["ended", number, fault, lengths]),
            Entry::Skipped => json!(["skipped"]),
            Entry::Neglected { name, why } => json!(["neglected", name, why]),
            Entry::CutShort { why } => json!(["cut-short", why]),
            Entry::Reported { is_warning, kind, place, text } => json!(["reported", is_warning, kind, place, text]),
            Entry::Closed => json!(["closed"]),
        }
    }

    /// Reads one line of a journal.
    pub fn parse(line: &str) -> Option<Entry> {
        let parts: Value = serde_json::from_str(line).ok()?;
        let text = |at: usize| parts[at].as_str().map(str::to_owned);
        let count = |value: &Value| usize::try_from(value.as_u64()?).ok();
        let lengths = || Some([count(&parts[3][0])?, count(&parts[3][1])?]);
        Some(match parts[0].as_str()? {
            "began" => Entry::Began { name: text(1)?, place: text(2)?, lengths: lengths()? },
            "ended" => Entry::Ended { number: count(&parts[1])?, fault: text(2), lengths: lengths()? },
            "skipped" => Entry::Skipped,
            "neglected" => Entry::Neglected { name: text(1)?, why: text(2)? },
            "cut-short" => Entry::CutShort { why: text(1)? },
            "reported" => {
                Entry::Reported { is_warning: parts[1].as_bool()?, kind: text(2)?, place: text(3)?, text: text(4)? }
            }
            "closed" => Entry::Closed,
            _ => return None,
        })
    }
}

/// `folder` holds the [`FILES`] already.
pub fn open(folder: &Path) -> io::Result<()> {
    let [output, errors, journal] = FILES.map(|name| File::options().read(true).append(true).open(folder.join(name)));
    OPEN.set([output?, errors?, journal?]).map_err(|_| io::Error::other("a journal is open already"))
}

pub fn is_open() -> bool {
    OPEN.get().is_some()
}

pub fn lengths() -> Lengths {
    let length = |stream: usize| usize::try_from(OPEN.get()?[stream].metadata().ok()?.len()).ok();
    [0, 1].map(|stream| length(stream).unwrap_or(0))
}

/// Ends the process if it cannot, since a lost entry might be a failure. The runner then misses [`Entry::Closed`].
pub fn record(entry: &Entry) {
    let Some(mut journal) = OPEN.get().map(|[.., journal]| journal) else { return };
    if let Err(error) = journal.write_all(format!("{}\n", entry.to_json()).as_bytes()) {
        let _ = writeln!(io::stderr(), "error[io]: cannot record the test's results: {error}");
        std::process::exit(1);
    }
}

pub fn record_report(diagnostic: &Diagnostic) {
    if is_open() {
        record(&Entry::Reported {
            is_warning: diagnostic.is_warning,
            kind: diagnostic.kind.to_string(),
            place: diagnostic.place.as_ref().map(ToString::to_string).unwrap_or_default(),
            text: diagnostic.render(false),
        });
    }
}
