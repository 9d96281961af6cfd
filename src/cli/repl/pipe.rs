//! Entries from a pipe or a file. They come through the VM's own input, so that `input()` gets the next line.

use std::io::{self, BufRead, Cursor, Read};

use super::session::SharedMachine;
use super::{Entries, is_command, unreadable_input};
use crate::cli::{Failure, console, interrupt};
use crate::syntax::decode::{self, Encoding};
use crate::syntax::source::Source;
use crate::syntax::token::Kind;
use crate::syntax::{self, lexer};

const NAME: &str = "<stdin>";
/// Past this many bytes, an entry is not parsed again after a line that is indented more than its first.
const LONG_ENTRY: usize = 8 << 10;

pub struct Pipe {
    machine: SharedMachine,
    /// The indentation of the last entry, if it had a syntax error.
    broken_at: Option<usize>,
}

impl Pipe {
    pub fn open(machine: SharedMachine) -> Result<Pipe, Failure> {
        machine.borrow_mut().with(|vm| make_utf8(&mut vm.host.input))?;
        Ok(Pipe { machine, broken_at: None })
    }

    fn next_line(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        self.machine.borrow_mut().with(|vm| read_line(&mut vm.host.input)).map_err(unreadable_input)
    }

    /// The next line that could start an entry. The rest of a broken block must not run on its own.
    fn first_line(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        while let Some(line) = self.next_line()? {
            let is_leftover = self.broken_at.is_some_and(|depth| indentation(&line) > depth || goes_on_a_block(&line));
            if !is_leftover && !line.trim_ascii().is_empty() {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    fn read_entry(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        let Some(mut entry) = self.first_line()? else { return Ok(None) };
        let depth = indentation(&entry);
        let mut is_open = wants_more(&entry);
        while is_open && let Some(line) = self.next_line()? {
            entry.push(b'\n');
            entry.extend(&line);
            is_open = (entry.len() > LONG_ENTRY && indentation(&line) > depth) || wants_more(&entry);
        }
        let text = String::from_utf8_lossy(&entry);
        let is_broken = !is_command(&text) && syntax::parse(&Source::new(NAME, None, &text)).is_err();
        self.broken_at = is_broken.then_some(depth);
        Ok(Some(entry))
    }
}

impl Entries for Pipe {
    fn next_entry(&mut self) -> Result<Option<String>, Failure> {
        while !interrupt::has_come()
            && let Some(entry) = self.read_entry()?
        {
            match Source::decode(NAME, None, &entry) {
                Ok(source) => return Ok(Some(source.text.clone())),
                Err(error) => console::report(&error),
            }
        }
        Ok(None)
    }
}

fn wants_more(entry: &[u8]) -> bool {
    let text = String::from_utf8_lossy(entry);
    !is_command(&text) && syntax::is_incomplete(&text)
}

fn indentation(line: &[u8]) -> usize {
    line.len() - line.trim_ascii_start().len()
}

fn goes_on_a_block(line: &[u8]) -> bool {
    use Kind::*;
    lexer::scan(&String::from_utf8_lossy(line)).first().is_some_and(|token| {
        matches!(token.kind, CloseBrace | CloseBracket | CloseParen | Else | ElseIf | Catch | Finally | Until)
            || matches!(token.kind, End | EndFor | EndIf | EndWhile)
    })
}

/// Drops a byte-order mark. UTF-16 comes from a saved file, not a conversation, so it is converted whole.
fn make_utf8(input: &mut Box<dyn BufRead>) -> Result<(), Failure> {
    match decode::detect(input.fill_buf().map_err(unreadable_input)?) {
        (Encoding::Utf8, mark) => input.consume(mark),
        _ => {
            let mut bytes = Vec::new();
            input.read_to_end(&mut bytes).map_err(unreadable_input)?;
            *input = Box::new(Cursor::new(Source::decode(NAME, None, &bytes)?.text.clone()));
        }
    }
    Ok(())
}

/// A line without its end, which is LF, CRLF or CR.
fn read_line(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut line = Vec::new();
    loop {
        match input.by_ref().bytes().next().transpose()? {
            None if line.is_empty() => return Ok(None),
            None | Some(b'\n') => return Ok(Some(line)),
            Some(b'\r') => {
                let has_line_feed = input.fill_buf()?.starts_with(b"\n");
                input.consume(usize::from(has_line_feed));
                return Ok(Some(line));
            }
            Some(byte) => line.push(byte),
        }
    }
}
