//! Rows as maps, under the names in a header.

use rustc_hash::FxHashSet;

use super::rows::Rows;
use crate::library::system::{checked_string, push_within_limits, quoted, text_of};
use crate::runtime::{Map, Outcome, Stop, Value};
use crate::vm::Vm;

struct Header<'gc> {
    start: usize,
    names: Vec<Value<'gc>>,
}

pub fn records<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (mut rows, mut records) = (Rows::new(vm, arguments, true)?, Vec::new());
    let Some(first) = next_filled(vm, &mut rows)? else { return Ok(vm.heap.array(records)) };
    let header = Header::new(vm, &rows, &first)?;
    let mut second_row = None;
    while let Some(row) = next_filled(vm, &mut rows)? {
        second_row.get_or_insert(rows.row_start);
        if row.len() < header.names.len() || filled_count(&row) > header.names.len() {
            return Err(header.misfit(&rows, &row, records.is_empty()));
        }
        let record = Map::new(&vm.heap);
        header.names.iter().zip(row).try_for_each(|(&name, field)| vm.insert(record, name, field))?;
        push_within_limits(vm, &mut records, Value::Map(record))?;
    }
    // A caller who gives `skip` has said where the header is.
    let second_row = second_row.filter(|&second| arguments[2].is_nothing() && header.is_unlike_a_row(&rows, second));
    match second_row {
        Some(second) if starts_with_names(&records) => {
            Err(rows.refuse_title(header.start, second, "if it is the header, pass `skip = 0`"))
        }
        _ => Ok(vm.heap.array(records)),
    }
}

fn is_blank(field: Value) -> bool {
    text_of(field).trim().is_empty()
}

/// The fields up to the last that holds anything. Spreadsheets pad a table with empty rows and columns.
fn filled_count(row: &[Value]) -> usize {
    row.iter().rposition(|&field| !is_blank(field)).map_or(0, |last| last + 1)
}

fn next_filled<'gc>(vm: &mut Vm<'gc>, rows: &mut Rows<'gc>) -> Outcome<Option<Vec<Value<'gc>>>> {
    loop {
        match rows.next(vm)? {
            Some(row) if filled_count(&row) == 0 => {}
            row => return Ok(row),
        }
    }
}

/// Whether the first record is all words, and some column has only figures in the records under it.
fn starts_with_names(records: &[Value]) -> bool {
    let has_digit = |field: Value| text_of(field).bytes().any(|byte| byte.is_ascii_digit());
    let [Value::Map(first), rest @ ..] = records else { return false };
    let has_figures = |column: usize| {
        rest.iter().all(|record| matches!(record, Value::Map(record) if has_digit(record.value_at(column))))
    };
    first.entries().all(|(_, field)| !is_blank(field) && !has_digit(field))
        && rest.len() > 1
        && (0..first.len()).any(has_figures)
}

impl<'gc> Header<'gc> {
    fn new(vm: &mut Vm<'gc>, rows: &Rows<'gc>, row: &[Value<'gc>]) -> Outcome<Header<'gc>> {
        let mut seen = FxHashSet::default();
        let names = row[..filled_count(row)].iter().map(|&name| match text_of(name).trim() {
            name if seen.insert(name) => checked_string(vm, name),
            "" => Err(rows
                .refuse(rows.row_start, "the header leaves two columns without a name")
                .help("name them, or if this line is a title, pass over it with `skip`")),
            name => Err(rows
                .refuse(rows.row_start, &format!("the header names two columns {}", quoted(name)))
                .help("rename one, or read the rows by position with `csv.parse`")),
        });
        Ok(Header { start: rows.row_start, names: names.collect::<Outcome<_>>()? })
    }

    /// Whether it has a gap, or is spaced like a sentence where the next row is not, or stands apart from that.
    fn is_unlike_a_row(&self, rows: &Rows, next_row: usize) -> bool {
        let (own, next) = (rows.written_from(self.start), rows.written_from(next_row));
        let own = &own[..own.len() - next.len()];
        let spaced = format!("{} ", char::from(rows.separator));
        let is_spaced = |row: &str| row.split(['\r', '\n']).next().is_some_and(|line| line.contains(&spaced));
        let stands_apart = |row: &str| row.lines().nth(1).is_some_and(|line| !line.contains(char::is_alphanumeric));
        self.names[1..].iter().any(|&name| is_blank(name))
            || (is_spaced(own) && !is_spaced(next))
            || (stands_apart(own) && !stands_apart(next))
    }

    fn misfit(&self, rows: &Rows, row: &[Value], is_first: bool) -> Stop {
        let is_digits = |field: &Value| text_of(*field).trim_start_matches([' ', '-']).parse::<u64>().is_ok();
        let has_cut_number = rows.separator == b','
            && row.len() > self.names.len()
            && row.array_windows().any(|[whole, fraction]| is_digits(whole) && is_digits(fraction));
        if self.names.len() == 1 && !has_cut_number {
            let otherwise = "if it is the header, put quotes round each field that holds the separator";
            return rows.refuse_title(self.start, rows.row_start, otherwise);
        }
        let (count, columns) = (row.len(), self.names.len());
        let plural = if count == 1 { "" } else { "s" };
        let advice = if has_cut_number {
            "a number with a comma in it needs quotes, and `skip` passes over a title".to_owned()
        } else if is_first {
            format!("if what is above it is a title, pass `skip = {}`", rows.lines_before(rows.row_start))
        } else {
            "a field that holds the separator needs quotes".to_owned()
        };
        let cause = format!("this row has {count} field{plural}, and the header has {columns}");
        rows.refuse(rows.row_start, &cause).help(format!("{advice}; `csv.parse` reads rows of any length"))
    }
}
