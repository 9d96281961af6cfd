//! Finding what stands between the fields. A table must never be cut at the wrong character without a word.

use crate::library::system::quoted;
use crate::runtime::{Outcome, fail};

/// What other programs put between fields in place of a comma.
pub const OTHERS: [u8; 3] = *b";\t|";
const ALL: [u8; 4] = *b",;\t|";
const SAMPLE_ROWS: usize = 1000;
const MOST_TITLE_ROWS: usize = 20;

/// Why no separator can be chosen. A place is the offset of a row.
pub enum Doubt {
    Title { separator: u8, table: usize },
    Rivals(u8, u8),
    Unsure { separator: u8, odd_row: Option<usize> },
}

pub fn stated(separator: &str) -> Outcome<u8> {
    match *separator.as_bytes() {
        [byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err(fail("wrong-arguments", format!("{} cannot separate fields", quoted(separator)))
            .help("give one ASCII character, other than a quote or a line end")),
    }
}

/// The length of the quoted field that starts `bytes`, if it closes right before a separator or a line end.
pub fn quoted_length(bytes: &[u8], separators: &[u8]) -> Option<usize> {
    let mut length = 0;
    while bytes.get(length) == Some(&b'"') {
        length += memchr::memchr(b'"', &bytes[length + 1..])? + 2;
    }
    let is_closed = bytes.get(length).is_none_or(|next| separators.contains(next) || b"\r\n".contains(next));
    (length > 0 && is_closed).then_some(length)
}

/// What one row has outside quotes.
#[derive(Default)]
struct Row {
    start: usize,
    others: [usize; OTHERS.len()],
    /// Those that only line up the fields of a row with commas: right after one, or at the end.
    paddings: usize,
    /// Commas as in `Smith, Ann`, as in `2,50`, and the rest, which have no use but to separate.
    spaced_commas: usize,
    decimal_commas: usize,
    bare_commas: usize,
    has_spaced_other: bool,
}

impl Row {
    fn count(&self, separator: u8) -> usize {
        OTHERS.iter().position(|&other| other == separator).map_or(self.commas(), |index| self.others[index])
    }

    fn commas(&self) -> usize {
        self.spaced_commas + self.decimal_commas + self.bare_commas
    }

    /// Reads the row at `start`, and gives where it ends.
    fn at(bytes: &[u8], start: usize) -> (Row, usize) {
        let (mut row, mut at) = (Row { start, ..Row::default() }, start);
        let (mut starts_field, mut number_has_comma) = (true, false);
        while let Some(&byte) = bytes.get(at).filter(|byte| !b"\r\n".contains(byte)) {
            // A quote inside a field, as in `5" nail`, opens nothing.
            if starts_field && let Some(length) = quoted_length(&bytes[at..], &ALL) {
                at += length;
                continue;
            }
            let (before, after) = (bytes[start..at].last(), &bytes[at + 1..]);
            if byte == b',' {
                let digits = after.iter().take_while(|next| next.is_ascii_digit()).count();
                // A number has a second comma only between thousands.
                let is_in_number = before.is_some_and(u8::is_ascii_digit) && digits > 0;
                match after.first() {
                    Some(b' ') => row.spaced_commas += 1,
                    _ if is_in_number && (!number_has_comma || digits == 3) => row.decimal_commas += 1,
                    _ => row.bare_commas += 1,
                }
            } else if let Some(index) = OTHERS.iter().position(|&other| other == byte) {
                row.others[index] += 1;
                row.has_spaced_other |= after.first() == Some(&b' ');
                let is_last = after.first().is_none_or(|next| b"\r\n".contains(next));
                row.paddings += usize::from(is_last || before == Some(&b',') || before == Some(&byte));
            }
            number_has_comma = byte == b',' || (number_has_comma && byte.is_ascii_digit());
            starts_field = ALL.contains(&byte) || (starts_field && byte == b' ');
            at += 1;
        }
        (row, at)
    }
}

/// The first rows that are not blank.
fn sample(text: &str) -> Vec<Row> {
    let (mut rows, mut start) = (Vec::new(), 0);
    while start < text.len() && rows.len() < SAMPLE_ROWS {
        let (row, end) = Row::at(text.as_bytes(), start);
        rows.extend((!text[start..end].trim().is_empty()).then_some(row));
        start = end + 1;
    }
    rows
}

/// With `has_header`, the caller holds every row to the first, and can better say what is wrong with one.
pub fn detect(text: &str, has_header: bool) -> Result<u8, Doubt> {
    if memchr::memchr3(OTHERS[0], OTHERS[1], OTHERS[2], text.as_bytes()).is_none() {
        return Ok(b',');
    }
    let rows = sample(text);
    let Some(first) = rows.first() else { return Ok(b',') };
    let mut even: Vec<u8> = OTHERS.into_iter().filter(|&other| is_even(&rows, other)).collect();
    // Pipes often join a list inside one field.
    if even.len() > 1 && first.count(b'|') <= first.count(even[0]) {
        even.retain(|&other| other != b'|');
    }
    match even[..] {
        [] => among_uneven(&rows, has_header),
        [other] => against_commas(&rows, other, has_header),
        [one, other, ..] => Err(Doubt::Rivals(one, other)),
    }
}

fn is_even(rows: &[Row], separator: u8) -> bool {
    rows.iter().all(|row| row.count(separator) > 0 && row.count(separator) == rows[0].count(separator))
}

/// Chooses between a comma and `other`, of which every row has as many.
fn against_commas(rows: &[Row], other: u8, has_header: bool) -> Result<u8, Doubt> {
    let first = &rows[0];
    match rows {
        [_] if has_header => Ok(other),
        [only] if only.has_spaced_other && only.decimal_commas == 0 => Ok(b','),
        [only] if only.commas() == 0 => Err(Doubt::Unsure { separator: other, odd_row: None }),
        _ if rows.iter().any(|row| row.commas() == 0) => Ok(other),
        _ if first.paddings == first.count(other) => Ok(b','),
        // A column may hold lists, but its name does not.
        _ if !has_header && commas_separate(rows) => Ok(b','),
        _ => Err(Doubt::Rivals(other, b',')),
    }
}

fn commas_separate(rows: &[Row]) -> bool {
    let with_bare = rows.iter().filter(|row| row.bare_commas > 0).count();
    with_bare == rows.len() || (2 * with_bare >= rows.len() && is_even(rows, b','))
}

/// No other separator fits every row, but one may fit those under a title, or all but a few.
fn among_uneven(rows: &[Row], has_header: bool) -> Result<u8, Doubt> {
    let first = &rows[0];
    let unsure = |separator: u8| {
        let odd_row = rows.iter().find(|row| row.count(separator) != first.count(separator));
        Err(Doubt::Unsure { separator, odd_row: odd_row.map(|row| row.start) })
    };
    let tables = OTHERS.into_iter().filter_map(|other| Some((table_start(rows, other)?, other)));
    match (tables.min_by_key(|&(start, _)| start), OTHERS[..2].iter().find(|&&other| first.count(other) > 0)) {
        (Some((0, other)), _) if first.commas() > 0 && rows.iter().all(|row| row.commas() > 0) => {
            Err(Doubt::Rivals(other, b','))
        }
        (Some((0, other)), _) if has_header => Ok(other),
        (Some((0, other)), _) => unsure(other),
        (Some((start, separator)), _) => Err(Doubt::Title { separator, table: rows[start].start }),
        (None, Some(&other)) if first.commas() == 0 => match &rows[1..] {
            rest @ [second, _, ..] if is_even(rest, b',') && second.count(other) == 0 => {
                Err(Doubt::Title { separator: b',', table: second.start })
            }
            _ => unsure(other),
        },
        (None, _) => Ok(b','),
    }
}

/// The index of the row from which the text looks like a table with `other` between its fields.
fn table_start(rows: &[Row], other: u8) -> Option<usize> {
    let first = rows.iter().take(MOST_TITLE_ROWS + 1).position(|row| row.count(other) > 0)?;
    let table = &rows[first..];
    let mut counts: Vec<usize> = table.iter().map(|row| row.count(other)).filter(|&count| count > 0).collect();
    counts.sort_unstable();
    let alike = counts.chunk_by(PartialEq::eq).map(<[usize]>::len).max()?;
    let has_shape = (counts.len() == table.len() && table.len() > 1) || (alike > 1 && 2 * alike >= table.len());

    let has_only_commas = |row: &&Row| row.count(other) == 0 && row.commas() > row.spaced_commas;
    let is_outnumbered = rows.iter().filter(has_only_commas).count() >= counts.len();
    // Under a header with commas, `other` is inside a column, unless the commas below look like decimal ones.
    let has_decimals = rows[0].commas() == rows[0].spaced_commas && table.iter().any(|row| row.decimal_commas > 0);
    let is_inside_a_column = rows[0].commas() > 0
        && table.iter().all(|row| row.commas() > 0)
        && (commas_separate(table) || (first > 0 && !has_decimals));
    (has_shape && !is_outnumbered && !is_inside_a_column).then_some(first)
}
