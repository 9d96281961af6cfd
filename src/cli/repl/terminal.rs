//! Entries from a terminal, with line editing, history and Ctrl-C.

use std::cell::RefCell;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;

use rustyline::error::ReadlineError;

use super::complete::Completions;
use super::keyboard::{Keyboard, LineEditor};
use super::session::Session;
use super::{Entries, is_command, unreadable_input};
use crate::cli::interrupt::{self, Stops};
use crate::cli::{Failure, console};
use crate::syntax;
use crate::syntax::diagnostic::Diagnostic;
use crate::vm::Host;

pub struct Terminal {
    keyboard: Rc<RefCell<Keyboard>>,
    history: Option<PathBuf>,
}

pub fn open(mut host: Host) -> Result<(Session, Terminal), Failure> {
    interrupt::install(&mut host, Stops::Entry);
    let keyboard = Keyboard::attach(&mut host).map_err(unreadable_input)?;
    let session = Session::new(host);
    keyboard.borrow_mut().editor.set_helper(Some(Completions { machine: session.machine() }));
    console::print(format!("Yalo {}. `:help` shows the commands, and Ctrl-D leaves.\n", env!("CARGO_PKG_VERSION")))?;
    let mut terminal = Terminal { keyboard, history: history_path() };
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
    fn use_history(&mut self, work: impl FnOnce(&mut LineEditor, &PathBuf) -> rustyline::Result<()>) {
        let Some(path) = &self.history else { return };
        if let Err(error) = work(&mut self.keyboard.borrow_mut().editor, path) {
            let mut warning = Diagnostic::error("io", format!("history is not kept in `{}`: {error}", path.display()));
            warning.is_warning = true;
            console::report(&warning.help("check that file, or name another folder in `XDG_STATE_HOME`"));
            self.history = None;
        }
    }

    /// Saves it before it runs, since it may end the process.
    fn remember(&mut self, entry: &str) {
        if self.keyboard.borrow_mut().editor.add_history_entry(entry).unwrap_or(false) {
            self.use_history(|editor, path| {
                path.parent().map(std::fs::create_dir_all).transpose()?;
                editor.append_history(path)
            });
        }
    }
}

impl Entries for Terminal {
    fn next_entry(&mut self) -> Result<Option<String>, Failure> {
        if interrupt::take() {
            self.keyboard.borrow_mut().drop_unread().map_err(unreadable_input)?;
        }
        let mut entry = String::new();
        loop {
            match self.keyboard.borrow_mut().read(if entry.is_empty() { "yalo> " } else { "....> " }) {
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
