//! Starting `yalo`, and judging how it ended.

use std::process::Command;
use std::time::Duration;

use super::Folder;

pub const YALO: &str = env!("CARGO_BIN_EXE_yalo");
/// It is only there to end a hang, so it allows for a debug build on a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(300);

/// Runs `yalo` in an empty folder.
pub fn yalo(words: &[&str]) -> Run {
    Folder::empty().yalo(words)
}

impl Folder {
    pub fn yalo(&self, words: &[&str]) -> Run {
        self.feed(words, "")
    }

    /// Runs `yalo` with the words that spaces part in `line`.
    pub fn yalo_line(&self, line: &str) -> Run {
        self.yalo(&line.split_whitespace().collect::<Vec<_>>())
    }

    /// Runs `yalo` with `input` as its standard input.
    pub fn feed(&self, words: &[&str], input: impl AsRef<[u8]>) -> Run {
        Run::of(self.command(words), input)
    }

    /// Runs a line of shell, in which `$0` is `yalo`.
    #[cfg(unix)]
    pub fn shell(&self, line: &str) -> Run {
        Run::of(self.program("sh", &["-c", line, YALO]), "")
    }

    /// `yalo`, not yet started, for a test that sets its streams or its environment.
    pub fn command(&self, words: &[&str]) -> Command {
        self.program(YALO, words)
    }

    /// Any program, not yet started, without those of the developer's settings that `yalo` heeds.
    pub fn program(&self, name: &str, words: &[&str]) -> Command {
        let mut command = Command::new(name);
        command.args(words).current_dir(self.path()).env_remove("YALO_PATH").env_remove("NO_COLOR");
        command
    }
}

/// A process that has ended by itself.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: Command, input: impl AsRef<[u8]>) -> Run {
        let name = format!("{command:?}");
        let ended = assert_cmd::Command::from_std(command).write_stdin(input.as_ref()).timeout(PATIENCE).output();
        let ended = ended.unwrap_or_else(|error| panic!("{name} did not start: {error}"));
        let Some(status) = ended.status.code() else { panic!("{name} was killed, or ran out of time: {ended:#?}") };
        let [out, err] = [ended.stdout, ended.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status, out, err }
    }

    #[track_caller]
    pub fn exits(&self, status: i32) -> &Run {
        assert_eq!(self.status, status, "{self:#?}");
        self
    }

    #[track_caller]
    pub fn succeeds(&self) -> &Run {
        self.exits(0)
    }

    #[track_caller]
    pub fn out_is(&self, text: &str) -> &Run {
        assert_eq!(self.out, text, "{}", self.err);
        self
    }

    #[track_caller]
    pub fn err_is(&self, text: &str) -> &Run {
        assert_eq!(self.err, text);
        self
    }

    /// It succeeds, prints just this, and has nothing to report.
    #[track_caller]
    pub fn prints(&self, text: &str) {
        self.succeeds().out_is(text).err_is("");
    }

    #[track_caller]
    pub fn fails(&self, status: i32, said: &str) {
        assert!(self.exits(status).err.contains(said), "`{said}` is not in {self:#?}");
    }

    /// The output of a run that has to succeed.
    #[track_caller]
    pub fn output(self) -> String {
        self.succeeds();
        self.out
    }
}
