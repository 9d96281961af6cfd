//! One run of `yalo`, with a bound on its time and on its output.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use wait_timeout::ChildExt;

use crate::library::testing::journal::{Entry, FILES, Lengths};
use crate::syntax::decode::normalize_line_ends;

const MOST_OUTPUT_MEGABYTES: u64 = 64;
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// The lines of a stream that a report shows.
const SHOWN_LINES: usize = 40;
const SHOWN_LINE_BYTES: usize = 400;

pub struct Run {
    /// How it ended, or why it was stopped.
    pub status: Result<ExitStatus, String>,
    /// Standard output and standard error.
    streams: [Vec<u8>; 2],
    pub journal: Vec<Entry>,
}

impl Run {
    pub fn exited_with(&self, code: i32) -> bool {
        self.status.as_ref().is_ok_and(|status| status.code() == Some(code))
    }

    pub fn succeeded(&self) -> bool {
        self.exited_with(0) && self.journal.contains(&Entry::Closed)
    }

    pub fn output(&self) -> String {
        text_of(&self.streams[0])
    }

    /// What each stream got between two moments.
    pub fn written(&self, from: Lengths, to: Lengths) -> [String; 2] {
        [0, 1].map(|at| text_of(self.streams[at].get(from[at]..to[at].min(self.streams[at].len())).unwrap_or_default()))
    }

    /// The kind and the report of the error that ended it.
    pub fn error(&self) -> Option<(&str, &str)> {
        self.journal.iter().find_map(|entry| match entry {
            Entry::Reported { is_warning: false, kind, text, .. } => Some((&**kind, &**text)),
            _ => None,
        })
    }

    /// The kind, place and report of each warning.
    pub fn warnings(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.journal.iter().filter_map(|entry| match entry {
            Entry::Reported { is_warning: true, kind, place, text } => Some((&**kind, &**place, &**text)),
            _ => None,
        })
    }

    pub fn ending(&self) -> String {
        match &self.status {
            Ok(_) if self.succeeded() => "it ended without an error".to_owned(),
            Ok(status) if status.success() => "it ended without recording its results".to_owned(),
            Ok(status) => format!("it ended with {status}"),
            Err(reason) => reason.clone(),
        }
    }

    /// How it ended, and the last of what it wrote to standard error.
    pub fn describe_ending(&self) -> String {
        last_lines(&text_of(&self.streams[1])).fold(self.ending(), |text, line| text + "\n" + &line)
    }
}

/// As much of a text's end as a report shows.
pub fn last_lines(text: &str) -> impl Iterator<Item = String> {
    let hidden = text.lines().count().saturating_sub(SHOWN_LINES);
    let gap = (hidden > 0).then(|| format!("... {hidden} earlier lines"));
    gap.into_iter().chain(text.lines().skip(hidden).map(shown_line))
}

pub fn shown_line(line: &str) -> String {
    if line.len() > SHOWN_LINE_BYTES {
        format!("{}...", &line[..line.floor_char_boundary(SHOWN_LINE_BYTES)])
    } else {
        line.to_owned()
    }
}

/// `words` follow `yalo run`.
pub fn run(yalo: &Path, words: &[OsString], timeout: Duration) -> io::Result<Run> {
    // With pipes, a process that the test left behind could keep the reader waiting.
    let folder = tempfile::tempdir()?;
    let create = |name| File::options().read(true).append(true).create_new(true).open(folder.path().join(name));
    let [output, errors, journal] = FILES.map(create);
    let files = [output?, errors?, journal?];
    let mut command = Command::new(yalo);
    command.args(["run", "--journal"]).arg(folder.path()).args(words);
    let mut child = command.stdin(Stdio::null()).stdout(files[0].try_clone()?).stderr(files[1].try_clone()?).spawn()?;
    let status = watch(&mut child, &files, timeout);
    if !matches!(status, Ok(Ok(_))) {
        stop(&mut child)?;
    }
    let [output, errors, journal] = files.map(bytes_of);
    // Nothing after a damaged entry is trusted, so such a journal is never seen to be closed.
    let journal = String::from_utf8_lossy(&journal?).lines().map_while(Entry::parse).collect();
    Ok(Run { status: status?, streams: [output?, errors?], journal })
}

fn watch(child: &mut Child, written: &[File], timeout: Duration) -> io::Result<Result<ExitStatus, String>> {
    let start = Instant::now();
    loop {
        let status = child.wait_timeout(LOOK_EVERY)?;
        let bytes: u64 = written.iter().map(|file| Ok(file.metadata()?.len())).sum::<io::Result<u64>>()?;
        if bytes > MOST_OUTPUT_MEGABYTES << 20 {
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

/// Ctrl-C comes first, on which a run writes out what it has printed and says where it was.
fn stop(child: &mut Child) -> io::Result<()> {
    #[cfg(unix)]
    if let (None, Ok(id)) = (child.try_wait()?, child.id().try_into()) {
        // SAFETY: it takes no pointer, and the id is that of a child that has not been waited for.
        unsafe { libc::kill(id, libc::SIGINT) };
        child.wait_timeout(Duration::from_secs(3))?;
    }
    child.kill()?;
    child.wait().map(drop)
}

fn bytes_of(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MOST_OUTPUT_MEGABYTES << 20).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn text_of(bytes: &[u8]) -> String {
    normalize_line_ends(&String::from_utf8_lossy(bytes)).into_owned()
}
