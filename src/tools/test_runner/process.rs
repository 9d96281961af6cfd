//! One run of `yalo`, with a bound on its time and on its output.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use crate::syntax::decode::normalize_line_ends;

const MOST_OUTPUT_MEGABYTES: u64 = 64;
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// The lines of standard error that a report shows.
const SHOWN_ERROR_LINES: usize = 40;

pub struct Run {
    /// How it ended, or why it was stopped.
    pub status: Result<ExitStatus, String>,
    pub output: String,
    pub errors: String,
}

impl Run {
    pub fn exited_with(&self, code: i32) -> bool {
        self.status.as_ref().is_ok_and(|status| status.code() == Some(code))
    }

    /// How it ended, and the last of what it wrote to standard error.
    pub fn describe_ending(&self) -> String {
        let ending = match &self.status {
            Ok(status) if status.success() => "it ended without an error".to_owned(),
            Ok(status) => format!("it ended with {status}"),
            Err(reason) => reason.clone(),
        };
        let errors: Vec<&str> = self.errors.lines().collect();
        let shown = &errors[errors.len().saturating_sub(SHOWN_ERROR_LINES)..];
        shown.iter().fold(ending, |text, line| text + "\n" + line)
    }
}

pub fn run(yalo: &Path, words: &[OsString], timeout: Duration) -> io::Result<Run> {
    // With pipes, a process that the test left behind could keep the reader waiting.
    let (output, errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut command = Command::new(yalo);
    command.args(words).stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);
    let mut child = command.spawn()?;
    let status = watch(&mut child, [&output, &errors], timeout);
    if !matches!(status, Ok(Ok(_))) {
        child.kill()?;
        child.wait()?;
    }
    Ok(Run { status: status?, output: text_of(output)?, errors: text_of(errors)? })
}

fn watch(child: &mut Child, written: [&File; 2], timeout: Duration) -> io::Result<Result<ExitStatus, String>> {
    let start = Instant::now();
    loop {
        let status = child.wait_timeout(LOOK_EVERY)?;
        if written[0].metadata()?.len() + written[1].metadata()?.len() > MOST_OUTPUT_MEGABYTES << 20 {
            return Ok(Err(format!("it printed more than {MOST_OUTPUT_MEGABYTES} MB; look for an endless loop")));
        }
        if let Some(status) = status {
            return Ok(Ok(status));
        }
        if start.elapsed() > timeout {
            let seconds = timeout.as_secs();
            return Ok(Err(format!(
                "it was stopped after {seconds} s; look for an endless loop, or allow more with `--timeout`"
            )));
        }
    }
}

fn text_of(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MOST_OUTPUT_MEGABYTES << 20).read_to_end(&mut bytes)?;
    Ok(normalize_line_ends(&String::from_utf8_lossy(&bytes)).into_owned())
}
