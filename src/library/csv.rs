//! The natives behind `csv`.

use csv_core::{ReadFieldResult, ReaderBuilder};
use rustc_hash::FxHashSet;

use super::system::{check_buffer, checked_string, place_after, push_within_limits, quoted, text_of, without_mark};
use crate::heap::{Map, Value};
use crate::vm::{Native, Outcome, Stop, Vm, fail, write_plain};

pub const INTRINSICS: &[Native] = &[
    Native::new("native_csv_parse", &["text", "separator"], parse),
    Native::new("native_csv_records", &["text", "separator"], records),
    Native::new("native_csv_write", &["rows", "separator"], write),
];

/// What spreadsheets put between fields in place of a comma.
const OTHER_SEPARATORS: [u8; 2] = *b";\t";

fn separator_byte(separator: &str) -> Outcome<u8> {
    match *separator.as_bytes() {
        [byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err(fail("wrong-arguments", format!("{} cannot separate fields", quoted(separator)))
            .help("give one ASCII character, other than a quote or a line end")),
    }
}

struct Rows<'gc> {
    text: &'gc str,
    parser: csv_core::Reader,
    separator: u8,
    /// Where the next field starts, and where the last row did.
    offset: usize,
    row_start: usize,
    field: Vec<u8>,
}

impl<'gc> Rows<'gc> {
    fn new(arguments: &[Value<'gc>]) -> Outcome<Rows<'gc>> {
        let text = without_mark(text_of(arguments[0]));
        // Excel names the separator in a first line of its own.
        let (marked, offset) = match text.as_bytes() {
            [b's', b'e', b'p', b'=', _, b'\r' | b'\n', ..] => (Some(&text[4..5]), 6),
            _ => (None, 0),
        };
        let separator = match arguments[1].as_str().or(marked) {
            Some(separator) => separator_byte(separator)?,
            None => detect_separator(text)?,
        };
        let parser = ReaderBuilder::new().delimiter(separator).build();
        Ok(Rows { text, parser, separator, offset, row_start: offset, field: vec![0; 256] })
    }

    fn refuse(&self, offset: usize, cause: &str) -> Stop {
        let (line, column) = place_after(&self.text[..offset]);
        fail("bad-format", format!("bad CSV: {cause} (line {line}, column {column})"))
    }

    fn next(&mut self, vm: &mut Vm<'gc>) -> Outcome<Option<Vec<Value<'gc>>>> {
        self.row_start = self.text.len() - self.text[self.offset..].trim_start_matches(['\r', '\n']).len();
        let (mut row, mut start, mut length) = (Vec::new(), self.row_start, 0);
        loop {
            let input = &self.text.as_bytes()[self.offset..];
            let (result, read, written) = self.parser.read_field(input, &mut self.field[length..]);
            (self.offset, length) = (self.offset + read, length + written);
            match result {
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::OutputFull => {
                    vm.reserve(2 * length)?;
                    self.field.resize(2 * length, 0);
                }
                ReadFieldResult::Field { record_end } => {
                    self.check_quotes(start, read > 0, length)?;
                    let field = checked_string(vm, &String::from_utf8_lossy(&self.field[..length]))?;
                    push_within_limits(vm, &mut row, field)?;
                    if record_end {
                        return Ok(Some(row));
                    }
                    (start, length) = (self.offset, 0);
                }
                ReadFieldResult::End => return Ok(None),
            }
        }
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
        let cause = format!(
            "this quoted field is not closed right before a `{}` or a line end",
            char::from(self.separator).escape_default()
        );
        Err(self.refuse(start, &cause).help("inside a quoted field, write each quote twice"))
    }
}

/// How often `separator` stands outside quotes, for each row that is not blank.
fn counts_by_row(text: &str, separator: u8) -> impl Iterator<Item = usize> {
    let (mut is_quoted, mut count, mut is_blank) = (false, 0, true);
    text.bytes().chain([b'\n']).filter_map(move |byte| {
        is_quoted ^= byte == b'"';
        if !is_quoted && matches!(byte, b'\r' | b'\n') {
            return (!std::mem::replace(&mut is_blank, true)).then(|| std::mem::take(&mut count));
        }
        count += usize::from(!is_quoted && byte == separator);
        is_blank = false;
        None
    })
}

/// A table with another separator must not be read, without a word, as one column.
fn detect_separator(text: &str) -> Outcome<u8> {
    let in_first_row = |separator: u8| counts_by_row(text, separator).next().unwrap_or_default();
    let mut others = OTHER_SEPARATORS.into_iter().filter(|&other| in_first_row(other) > 0);
    let may_differ = in_first_row(b',') == 0 && counts_by_row(text, b',').nth(1).is_some();
    let Some(other) = others.next().filter(|_| may_differ) else { return Ok(b',') };
    let expected = in_first_row(other);
    if others.next().is_none() && counts_by_row(text, other).all(|count| count == expected) {
        return Ok(other);
    }
    let other = other.escape_ascii();
    Err(fail("bad-format", format!("bad CSV: it is unclear whether `{other}` separates the fields (line 1, column 1)"))
        .help(format!("pass `separator = \"{other}\"`, or `separator = \",\"` if it does not")))
}

fn parse<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (mut rows, mut parsed) = (Rows::new(arguments)?, Vec::new());
    while let Some(row) = rows.next(vm)? {
        let row = vm.array(row);
        push_within_limits(vm, &mut parsed, row)?;
    }
    Ok(vm.array(parsed))
}

/// The fields up to the last that holds anything. Spreadsheets pad a table with empty rows and columns.
fn filled_count(row: &[Value]) -> usize {
    row.iter().rposition(|&field| !text_of(field).trim().is_empty()).map_or(0, |last| last + 1)
}

fn column_names<'gc>(vm: &mut Vm<'gc>, rows: &Rows<'gc>, header: &[Value<'gc>]) -> Outcome<Vec<Value<'gc>>> {
    let mut seen = FxHashSet::default();
    let names = header.iter().map(|&name| match text_of(name).trim() {
        name if seen.insert(name) => checked_string(vm, name),
        name => Err(rows
            .refuse(rows.row_start, &format!("the header names two columns {}", quoted(name)))
            .help("rename one, or read the rows by position with `csv.parse`")),
    });
    names.collect()
}

fn records<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (mut rows, mut names, mut records) = (Rows::new(arguments)?, Vec::new(), Vec::new());
    while let Some(row) = rows.next(vm)? {
        let filled = filled_count(&row);
        if filled == 0 {
            continue;
        } else if names.is_empty() {
            names = column_names(vm, &rows, &row[..filled])?;
            continue;
        } else if row.len() < names.len() || filled > names.len() {
            let (count, columns) = (row.len(), names.len());
            let plural = if count == 1 { "" } else { "s" };
            return Err(rows
                .refuse(rows.row_start, &format!("this row has {count} field{plural}, and the header has {columns}"))
                .help("the header must be the first row; `csv.parse` reads rows of any length"));
        }
        let record = Map::new(&vm.heap);
        names.iter().zip(row).try_for_each(|(&name, field)| vm.insert(record, name, field))?;
        push_within_limits(vm, &mut records, Value::Map(record))?;
    }
    Ok(vm.array(records))
}

fn write<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let separator = char::from(separator_byte(text_of(arguments[1]))?);
    let Value::Array(rows) = arguments[0] else { return Ok(Value::Nothing) };
    let (mut text, mut field) = (String::new(), String::new());
    for (number, &row) in (1..).zip(rows.elements().iter()) {
        let Value::Array(row) = row else {
            return Err(fail("type-mismatch", format!("row {number} is {}, not an array", vm.describe(row)))
                .help("give rows that are all arrays, or all maps"));
        };
        for (column, &value) in (1..).zip(row.elements().iter()) {
            field.clear();
            if !value.is_nothing() && !write_plain(&mut field, value) {
                let message = format!("CSV cannot hold {}, in row {number}, column {column}", vm.describe(value));
                return Err(fail("type-mismatch", message).help("convert it with `string(value)`"));
            }
            check_buffer(vm, text.len() + field.len())?;
            vm.work(1 + field.len() / 64)?;
            text.extend((column > 1).then_some(separator));
            // Unquoted, a field alone could be read as a blank line, or as a row with another separator.
            let is_unclear = row.len() == 1 && (field.is_empty() || field.contains(OTHER_SEPARATORS.map(char::from)));
            if is_unclear || field.contains([separator, '"', '\r', '\n']) {
                text.extend(["\"", &field.replace('"', "\"\""), "\""]);
            } else {
                text.push_str(&field);
            }
        }
        text.push('\n');
    }
    vm.long_string(text)
}
