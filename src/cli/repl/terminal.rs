//! Entries from a terminal, with line editing, history and Ctrl-C.

use std::cell::Cell;
use std::io::{self, Write};
use std::path::PathBuf;
use std::rc::Rc;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::complete::Completions;
use super::session::Session;
use super::{Entries, interrupt, is_command, unreadable_input};
use crate::cli::{Failure, console};
use crate::syntax;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Host;

const HISTORY_ENTRIES: usize = 1000;

pub struct Terminal {
    editor: Editor<Completions, FileHistory>,
    history: Option<PathBuf>,
    is_mid_line: Rc<Cell<bool>>,
}

pub fn open(mut host: Host) -> Result<(Session, Terminal), Failure> {
    interrupt::install(&mut host).map_err(unreadable_input)?;
    let is_mid_line = Rc::new(Cell::new(false));
    host.output = Box::new(WatchedOutput { output: host.output, is_mid_line: is_mid_line.clone() });
    let session = Session::new(host);
    let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES);
    let mut editor = config.and_then(|config| Editor::with_config(config.build())).map_err(unreadable_input)?;
    editor.set_helper(Some(Completions { machine: session.machine() }));
    console::print(format!("Yalo {}. `:help` shows the commands, and Ctrl-D leaves.\n", env!("CARGO_PKG_VERSION")))?;
    let mut terminal = Terminal { editor, history: history_path(), is_mid_line };
    terminal.use_history(|editor, path| if path.exists() { editor.load_history(path) } else { Ok(()) });
    Ok((session, terminal))
}

fn history_path() -> Option<PathBuf> {
    let named = |variable: &str| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = || if cfg!(windows) { named("LOCALAPPDATA") } else { Some(std::env::home_dir()?.join(".local/state")) };
    Some(named("XDG_STATE_HOME").or_else(usual)?.join("yalo").join("history"))
}

impl Terminal {
    /// After one failure and its warning, the session goes on without the file.
    fn use_history(
        &mut self,
        work: impl FnOnce(&mut Editor<Completions, FileHistory>, &PathBuf) -> rustyline::Result<()>,
    ) {
        let Some(path) = &self.history else { return };
        if let Err(error) = work(&mut self.editor, path) {
            let mut warning = Diagnostic::error("io", format!("history is not kept in `{}`: {error}", path.display()));
            warning.is_warning = true;
            console::report(&warning.help("check that file, or name another folder in `XDG_STATE_HOME`"));
            self.history = None;
        }
    }

    /// Saves it before it runs, since it may end the process.
    fn remember(&mut self, entry: &str) {
        if self.editor.add_history_entry(entry).unwrap_or(false) {
            self.use_history(|editor, path| {
                path.parent().map(std::fs::create_dir_all).transpose()?;
                editor.append_history(path)
            });
        }
    }
}

impl Entries for Terminal {
    fn next_entry(&mut self) -> Result<Option<String>, Failure> {
        // The editor clears the line that it starts on.
        if self.is_mid_line.take() {
            console::print("\n")?;
        }
        let mut entry = String::new();
        loop {
            match self.editor.readline(if entry.is_empty() { "yalo> " } else { "....> " }) {
                Ok(line) if entry.is_empty() && line.trim().is_empty() => {}
                Ok(line) => {
                    entry += &line;
                    if is_command(&entry) || !syntax::is_incomplete(&entry) {
                        break;
                    }
                    entry.push('\n');
                }
                Err(ReadlineError::Interrupted) => entry.clear(),
                Err(ReadlineError::Eof) if entry.is_empty() => return Ok(None),
                // Running it shows what is still open.
                Err(ReadlineError::Eof) => break,
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    let error = Diagnostic::error("syntax", "the terminal sent text that is not UTF-8");
                    console::report(&error.help("set its encoding to UTF-8, and write the entry again"));
                    entry.clear();
                }
                Err(error) => return Err(unreadable_input(error)),
            }
        }
        self.remember(&entry);
        Ok(Some(entry))
    }
}

/// Notes whether the last thing printed left its line unfinished.
struct WatchedOutput {
    output: Box<dyn Write>,
    is_mid_line: Rc<Cell<bool>>,
}

impl Write for WatchedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        if let Some(&last) = bytes[..count].last() {
            self.is_mid_line.set(last != b'\n');
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
