//! `yalo compare`, `yalo explain`, `--trace` and the lessons, as a user meets them.

mod browser;
mod compare;
mod explain;
mod lessons;
mod trace;

use std::time::Duration;

use assert_cmd::Command;
use tempfile::TempDir;

/// A folder that holds `main.yalo`.
struct Program(TempDir);

struct Answer {
    status: i32,
    output: String,
    errors: String,
}

impl Program {
    fn new(text: &str) -> Program {
        Program(tempfile::tempdir().unwrap()).with("main.yalo", text)
    }

    fn with(self, name: &str, text: &str) -> Program {
        std::fs::write(self.0.path().join(name), text).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run(&self, words: &str) -> Answer {
        yalo_in(self.0.path(), words)
    }

    fn output(&self, words: &str) -> String {
        self.run(words).succeeded()
    }
}

impl Answer {
    fn succeeded(self) -> String {
        assert_eq!(self.status, 0, "{}", self.errors);
        self.output
    }
}

fn yalo_in(folder: &std::path::Path, words: &str) -> Answer {
    let mut command = Command::new(env!("CARGO_BIN_EXE_yalo"));
    let run = command.args(words.split(' ')).current_dir(folder).timeout(Duration::from_secs(300)).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Answer { status: run.status.code().unwrap(), output: text(run.stdout), errors: text(run.stderr) }
}

/// Looks for a phrase whatever the columns and line breaks around its words.
#[track_caller]
fn assert_says(text: &str, phrase: &str) {
    let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains(phrase), "`{phrase}` is not in:\n{text}");
}

#[track_caller]
fn assert_fits(text: &str) {
    for line in text.lines() {
        assert!(unicode_width::UnicodeWidthStr::width(line) <= 80, "too wide: {line}");
        assert!(!line.contains(char::is_control), "has a control character: {line:?}");
    }
}
