//! Patterns in the style of `strftime`, and the readings of one that jiff allows but no writer means.

use jiff::fmt::strtime::{self, BrokenDownTime, Meridiem};

/// Cuts a pattern into its directives, such as `%-d`, and the text between them.
pub fn pieces(mut pattern: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match pattern.strip_prefix('%') {
            Some(directive) => {
                let mut rest =
                    directive.trim_start_matches(|c: char| c.is_ascii_digit() || "_-^#:.".contains(c)).chars();
                rest.next();
                pattern.len() - rest.as_str().len()
            }
            None => pattern.find('%').unwrap_or(pattern.len()),
        };
        let piece;
        (piece, pattern) = pattern.split_at(length);
        Some(piece).filter(|piece| !piece.is_empty())
    })
}

/// A directive, or the text between two, with what it took from the text.
struct Reading<'a> {
    piece: &'a str,
    taken: &'a str,
    fields: BrokenDownTime,
}

/// The fields of the text, or why they cannot be trusted.
pub fn read(pattern: &str, text: &str) -> Result<BrokenDownTime, String> {
    let mut fields = strtime::parse(pattern, text).map_err(|error| error.to_string())?;
    let mut rest = text;
    let readings: Vec<Reading> = pieces(pattern)
        .flat_map(|piece| pieces(if piece == "%F" { "%Y-%m-%d" } else { piece }))
        .map_while(|piece| {
            let (fields, length) = BrokenDownTime::parse_prefix(piece, rest).ok()?;
            let taken;
            (taken, rest) = rest.split_at_checked(length)?;
            Some(Reading { piece, taken, fields })
        })
        .collect();
    check_widths(&readings)?;
    check_repeats(&readings)?;
    let hour = readings.iter().find_map(|reading| reading.fields.hour());
    if fields.meridiem() == Some(Meridiem::AM) && hour.is_some_and(|hour| hour > 12) {
        return Err("its hour is in the afternoon, and it says AM".to_owned());
    }
    let year_from = |directive| readings.iter().find(|reading| reading.piece == directive)?.fields.year();
    if let Some((century, year)) = year_from("%C").zip(year_from("%y")) {
        fields.set_year(Some(century + year % 100)).map_err(|error| error.to_string())?;
    }
    fields.to_date().map_or(Ok(()), |date| check_date(&readings, date))?;
    Ok(fields)
}

/// A year, or a day of the year, that the date has left out of account.
fn check_date(readings: &[Reading], date: jiff::civil::Date) -> Result<(), String> {
    let disagrees = |Reading { piece, fields, .. }: &&Reading| match piece.chars().last() {
        Some('Y') => fields.year().is_some_and(|year| year != date.year()),
        Some('y') => fields.year().is_some_and(|year| year % 100 != date.year().rem_euclid(100)),
        _ => fields.day_of_year().is_some_and(|day| day != date.day_of_year()),
    };
    readings.iter().find(disagrees).map_or(Ok(()), |Reading { piece, taken, .. }| {
        Err(format!("`{piece}` reads `{taken}`, and the rest of the pattern reads {date}"))
    })
}

fn full_width(piece: &str) -> Option<usize> {
    match piece {
        "%Y" | "%G" => Some(4),
        "%j" => Some(3),
        "%y" | "%g" | "%m" | "%d" | "%H" | "%I" | "%M" | "%S" => Some(2),
        _ => None,
    }
}

/// A number may be short, unless it is a year or touches another. `%-Y` takes a year of any length.
fn check_widths(readings: &[Reading]) -> Result<(), String> {
    for (index, Reading { piece, taken, .. }) in readings.iter().enumerate() {
        let digits = taken.bytes().filter(u8::is_ascii_digit).count();
        let Some(width) = full_width(piece).filter(|&width| digits < width) else { continue };
        if width == 4 {
            return Err(format!("`{piece}` needs a year of four digits, not `{taken}`; `%y` reads one of two"));
        }
        let follows_number = index > 0 && full_width(readings[index - 1].piece).is_some();
        if follows_number && taken.starts_with(|first: char| first.is_ascii_digit()) {
            return Err(format!("nothing separates its numbers, and `{piece}` is left with too few digits"));
        }
    }
    Ok(())
}

/// A later directive would replace an earlier one, as when `%m` is written for the minutes.
fn check_repeats(readings: &[Reading]) -> Result<(), String> {
    type Field = fn(&BrokenDownTime) -> Option<i8>;
    const FIELDS: [(&str, Field); 5] = [
        ("month", BrokenDownTime::month),
        ("day", BrokenDownTime::day),
        ("hour", |fields| fields.hour().map(|hour| hour % 12)),
        ("minute", BrokenDownTime::minute),
        ("second", BrokenDownTime::second),
    ];
    for (name, field) in FIELDS {
        let mut values = readings.iter().filter_map(|reading| field(&reading.fields));
        if values.next().is_some_and(|first| values.any(|value| value != first)) {
            return Err(format!("the pattern reads two values for the {name}; `%m` is the month, and `%M` the minute"));
        }
    }
    Ok(())
}
