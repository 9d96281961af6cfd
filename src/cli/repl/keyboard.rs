//! The one reader of the terminal. The editor reads ahead, so entries and `input()` must both go through it
//! for pasted lines to arrive in order.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufReader, IsTerminal, Read, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{
    Cmd, CompletionType, ConditionalEventHandler, Config, Editor, Event, EventContext, EventHandler, KeyEvent,
    RepeatCount,
};

use super::complete::Completions;
use crate::cli::interrupt;
use crate::vm::Host;

const HISTORY_ENTRIES: usize = 1000;
/// The editor draws a prompt again, and would leave a copy of one that has wrapped.
const LONGEST_PROMPT: usize = 72;
/// The terminals on which the editor reads plain lines, and so never reads ahead.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

pub type LineEditor = Editor<Completions, FileHistory>;
/// What has been printed since the last line end, cut off once it is too long for a prompt.
type OpenLine = Rc<RefCell<Vec<u8>>>;

pub struct Keyboard {
    pub editor: LineEditor,
    /// The rest of a text that was pasted in answer to `input()`.
    unread: VecDeque<String>,
    open_line: OpenLine,
}

impl Keyboard {
    /// Takes over the host's streams.
    pub fn attach(host: &mut Host) -> rustyline::Result<Rc<RefCell<Keyboard>>> {
        let open_line = OpenLine::default();
        let streams = [(&mut host.output, io::stdout().is_terminal()), (&mut host.errors, io::stderr().is_terminal())];
        for (stream, _) in streams.into_iter().filter(|&(_, is_on_screen)| is_on_screen) {
            let output = std::mem::replace(stream, Box::new(io::sink()));
            *stream = Box::new(WatchedOutput { output, open_line: open_line.clone() });
        }
        let editor = new_editor(FileHistory::with_config(&config()?))?;
        let keyboard = Rc::new(RefCell::new(Keyboard { editor, unread: VecDeque::new(), open_line }));
        let terminal = std::env::var("TERM").unwrap_or_default().to_lowercase();
        if io::stdout().is_terminal() && !PLAIN_TERMINALS.contains(&&*terminal) {
            host.input = Box::new(BufReader::new(Answers { keyboard: keyboard.clone(), line: VecDeque::new() }));
        }
        Ok(keyboard)
    }

    /// The next line, or all of a paste.
    pub fn read(&mut self, prompt: &str) -> rustyline::Result<String> {
        // The editor clears the line that it starts on.
        if !self.open_line.take().is_empty() {
            io::stdout().write_all(b"\n")?;
        }
        if let Some(line) = self.unread.pop_front() {
            writeln!(io::stdout(), "{prompt}{line}")?;
            return Ok(line);
        }
        let early_end = EventHandler::Conditional(Box::new(EarlyEnd { prompted: Instant::now() }));
        self.editor.bind_sequence(KeyEvent::ctrl('@'), early_end);
        self.editor.readline(prompt)
    }

    /// On Ctrl-C the system drops what it holds, and the part that was read ahead must not run without it.
    pub fn drop_unread(&mut self) -> rustyline::Result<()> {
        self.unread.clear();
        let mut editor = new_editor(std::mem::take(self.editor.history_mut()))?;
        editor.set_helper(self.editor.helper().cloned());
        self.editor = editor;
        Ok(())
    }

    /// One line for the running entry, whose unfinished line of output is the prompt.
    fn answer(&mut self) -> rustyline::Result<String> {
        let is_prompt = self.open_line.borrow().len() <= LONGEST_PROMPT;
        let prompt = if is_prompt { self.open_line.take() } else { Vec::new() };
        io::stdout().write_all(b"\r").and_then(|()| io::stdout().flush())?;
        let text = self.read(&String::from_utf8_lossy(&prompt))?;
        let mut lines = text.lines().map(str::to_owned);
        let first = lines.next().unwrap_or_default();
        self.unread.extend(lines);
        Ok(first)
    }
}

fn config() -> rustyline::Result<Config> {
    Ok(Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES)?.build())
}

fn new_editor(history: FileHistory) -> rustyline::Result<LineEditor> {
    Editor::with_history(config()?, history)
}

/// Linux turns a Ctrl-D that was typed ahead into a zero byte. So does Ctrl-Space, but not the moment a prompt shows.
struct EarlyEnd {
    prompted: Instant,
}

impl ConditionalEventHandler for EarlyEnd {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        (self.prompted.elapsed() < Duration::from_millis(200)).then_some(Cmd::EndOfFile)
    }
}

/// A running entry's standard input. A read gives at most one line, so the next is left for whoever asks.
struct Answers {
    keyboard: Rc<RefCell<Keyboard>>,
    line: VecDeque<u8>,
}

impl Read for Answers {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if interrupt::is_pending() {
            return Err(interrupt::read_failure());
        }
        if self.line.is_empty() {
            match self.keyboard.borrow_mut().answer() {
                Ok(line) => self.line.extend((line + "\n").bytes()),
                Err(ReadlineError::Eof) => {}
                Err(ReadlineError::Interrupted) => {
                    interrupt::press();
                    return Err(interrupt::read_failure());
                }
                Err(error) => return Err(io::Error::other(error)),
            }
        }
        self.line.read(buffer)
    }
}

struct WatchedOutput {
    output: Box<dyn Write>,
    open_line: OpenLine,
}

impl Write for WatchedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.output.write(bytes)?;
        let (mut line, start) = (self.open_line.borrow_mut(), memchr::memrchr(b'\n', &bytes[..count]));
        if start.is_some() {
            line.clear();
        }
        line.extend(&bytes[start.map_or(0, |end| end + 1)..count]);
        line.truncate(LONGEST_PROMPT + 1);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
