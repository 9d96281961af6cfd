//! Cutting a text into rows of fields.

use csv_core::{ReadFieldResult, ReaderBuilder};

use super::separator::{self, Doubt, quoted_length};
use crate::library::system::{checked_string, int_of, place_after, push_within_limits, text_of, without_mark};
use crate::runtime::{Outcome, Stop, Value, fail};
use crate::vm::Vm;

pub struct Rows<'gc> {
    text: &'gc str,
    parser: csv_core::Reader,
    pub separator: u8,
    /// Where the next field starts, and where the last row did.
    offset: usize,
    pub row_start: usize,
    field: Vec<u8>,
}

impl<'gc> Rows<'gc> {
    /// Takes the text, the separator, and the number of lines to skip.
    pub fn new(vm: &mut Vm<'gc>, arguments: &[Value<'gc>], has_header: bool) -> Outcome<Rows<'gc>> {
        let text = without_mark(text_of(arguments[0]));
        vm.budget.work(text.len() / 64)?;
        // Excel names the separator in a first line of its own.
        let marked = match text.as_bytes() {
            [b's', b'e', b'p', b'=', _, b'\r' | b'\n', ..] => Some(&text[4..5]),
            _ => None,
        };
        let offset = after_lines(text, int_of(arguments[2]).max(marked.is_some().into()));
        let separator = match arguments[1].as_str().or(marked) {
            Some(stated) => separator::stated(stated)?,
            None => separator::detect(&text[offset..], has_header).map_err(|doubt| explain(text, offset, doubt))?,
        };
        let parser = ReaderBuilder::new().delimiter(separator).build();
        Ok(Rows { text, parser, separator, offset, row_start: offset, field: vec![0; 256] })
    }

    pub fn refuse(&self, offset: usize, cause: &str) -> Stop {
        bad_csv(self.text, offset, cause)
    }

    /// The error for rows from `title` to `table` that are not part of the table.
    pub fn refuse_title(&self, title: usize, table: usize, otherwise: &str) -> Stop {
        title_above(self.text, title, table, self.separator, otherwise)
    }

    pub fn lines_before(&self, offset: usize) -> usize {
        place_after(&self.text[..offset]).0 - 1
    }

    pub fn written_from(&self, offset: usize) -> &'gc str {
        &self.text[offset..]
    }

    pub fn next(&mut self, vm: &mut Vm<'gc>) -> Outcome<Option<Vec<Value<'gc>>>> {
        self.row_start = self.text.len() - self.text[self.offset..].trim_start_matches(['\r', '\n']).len();
        let (mut row, mut start, mut length) = (Vec::new(), self.begin_field(self.row_start), 0);
        loop {
            let input = &self.text.as_bytes()[self.offset..];
            let (result, read, written) = self.parser.read_field(input, &mut self.field[length..]);
            (self.offset, length) = (self.offset + read, length + written);
            match result {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull => {
                    vm.budget.reserve(&vm.heap, 2 * length)?;
                    self.field.resize(2 * length, 0);
                }
                ReadFieldResult::Field { record_end } => {
                    self.check_quotes(start, read > 0, length)?;
                    let field = checked_string(vm, &String::from_utf8_lossy(&self.field[..length]))?;
                    push_within_limits(vm, &mut row, field)?;
                    if record_end {
                        return Ok(Some(row));
                    }
                    (start, length) = (self.begin_field(self.offset), 0);
                }
                ReadFieldResult::End => return Ok(None),
            }
        }
    }

    /// Passes over spaces before a quoted field, which the parser would then cut at the separators inside it.
    fn begin_field(&mut self, start: usize) -> usize {
        if self.separator == b' ' || self.text.as_bytes().get(start) != Some(&b' ') {
            return start;
        }
        let field = self.text[start..].trim_start_matches(' ').as_bytes();
        if quoted_length(field, &[self.separator]).is_none() {
            return start;
        }
        self.offset = self.text.len() - field.len();
        self.offset
    }

    /// The parser accepts anything, and would let a stray quote swallow the rows that follow it.
    fn check_quotes(&self, start: usize, is_terminated: bool, length: usize) -> Outcome<()> {
        let written = &self.text.as_bytes()[start..self.offset - usize::from(is_terminated)];
        if written.first() != Some(&b'"') {
            return Ok(());
        }
        let inner_quotes = self.field[..length].iter().filter(|&&byte| byte == b'"').count();
        if written.ends_with(b"\"") && written.len() == length + inner_quotes + 2 {
            return Ok(());
        }
        let separator = self.separator.escape_ascii();
        let cause = format!("this quoted field is not closed right before a `{separator}` or a line end");
        Err(self.refuse(start, &cause).help("remove a stray quote; inside a quoted field, write each quote twice"))
    }
}

/// Where the text goes on after `count` lines.
fn after_lines(text: &str, count: i64) -> usize {
    let bytes = text.as_bytes();
    let mut ends = memchr::memchr2_iter(b'\r', b'\n', bytes).filter(|&end| !bytes[end..].starts_with(b"\r\n"));
    match usize::try_from(count).unwrap_or(usize::MAX).checked_sub(1) {
        Some(last) => ends.nth(last).map_or(text.len(), |end| end + 1),
        None => 0,
    }
}

fn bad_csv(text: &str, offset: usize, cause: &str) -> Stop {
    let (line, column) = place_after(&text[..offset]);
    fail("bad-format", format!("bad CSV: {cause} (line {line}, column {column})"))
}

fn title_above(text: &str, title: usize, table: usize, separator: u8, otherwise: &str) -> Stop {
    let (line, separator) = (place_after(&text[..table]).0, separator.escape_ascii());
    let cause = format!("this seems to be a title, above a table with `{separator}` between fields from line {line}");
    bad_csv(text, title, &cause).help(format!("pass `skip = {}` to start at the table; {otherwise}", line - 1))
}

/// The places in a doubt count from `start`.
fn explain(text: &str, start: usize, doubt: Doubt) -> Stop {
    const OTHERWISE: &str = "if it is not a title, pass the `separator`";
    let first_row = text.len() - text[start..].trim_start_matches(['\r', '\n']).len();
    let refuse = |cause: String| bad_csv(text, first_row, &format!("it is unclear whether {cause}"));
    match doubt {
        Doubt::Title { separator, table } => title_above(text, first_row, start + table, separator, OTHERWISE),
        Doubt::Rivals(one, other) => {
            let (one, other) = (one.escape_ascii(), other.escape_ascii());
            refuse(format!("`{one}` or `{other}` separates the fields, as every row has both"))
                .help(format!("pass `separator = \"{one}\"` or `separator = \"{other}\"`"))
        }
        Doubt::Unsure { separator, odd_row } => {
            let separator = separator.escape_ascii();
            let reason = odd_row.map_or("one row is too few to tell".to_owned(), |row| {
                format!("line {} has another number of them", place_after(&text[..start + row]).0)
            });
            refuse(format!("`{separator}` separates the fields"))
                .note(reason)
                .help(format!("pass `separator = \"{separator}\"`, or `separator = \",\"` if it does not"))
        }
    }
}
