//! The natives behind `time`. A time is a number of seconds since the start of 1970 in UTC.

mod moment;
mod pattern;
mod zone;

use std::time::{SystemTime, UNIX_EPOCH};

use jiff::civil::DateTime;
use jiff::fmt::strtime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};

use self::moment::Moment;
use self::zone::zone_named;
use super::platform;
use super::system::{double_of, int_of, make_room_for_files, quoted, text_of};
use crate::runtime::{Native, Outcome, Value, fail};
use crate::vm::{Vm, describe};

pub const CLOCKS: &[Native] = &[
    Native::new("native_time_now", &[], |_, _| Ok(seconds_since_1970(platform::now()).into())),
    Native::new("native_time_clock", &[], |_, _| Ok(platform::clock().as_secs_f64().into())),
];

pub const CALENDARS: &[Native] = &[
    Native::new("native_time_format", &["time", "pattern", "zone"], format),
    Native::new("native_time_parse", &["text", "pattern", "zone"], parse),
    Native::new("native_time_parts", &["time", "zone"], parts),
    Native::new("native_time_of", &["year", "month", "day", "hour", "minute", "second", "zone"], of),
];

/// The most text that one byte of a pattern can ask for, by padding.
const LONGEST_EXPANSION: usize = 64;

pub fn seconds_since_1970(time: SystemTime) -> f64 {
    time.duration_since(UNIX_EPOCH).map_or_else(|before| -before.duration().as_secs_f64(), |since| since.as_secs_f64())
}

fn moment_of<'gc>(time: Value<'gc>, zone: &TimeZone) -> Outcome<Moment> {
    Moment::at(double_of(time), zone).ok_or_else(|| {
        fail("overflow", format!("{} is no time in the years -9999 to 9999", describe(time)))
            .help("a time is in seconds; divide milliseconds by 1000")
    })
}

fn format<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let zone = zone_named(vm, text_of(arguments[2]))?;
    let moment = moment_of(arguments[0], &zone)?;
    let Some(pattern) = arguments[1].as_str() else { return vm.heap.long_string(moment.text()) };
    vm.budget.reserve_string(&vm.heap, pattern.len().saturating_mul(LONGEST_EXPANSION))?;
    let with_seconds: Option<String> = (!moment.is_an_instant()).then(|| {
        let seconds = moment.whole_seconds().to_string();
        let is_seconds = |piece: &str| piece.starts_with('%') && piece.ends_with('s');
        pattern::pieces(pattern).map(|piece| if is_seconds(piece) { &seconds } else { piece }).collect()
    });
    let config = strtime::Config::new().custom(strtime::PosixCustom::new());
    let fill = |fields: strtime::BrokenDownTime| {
        fields.to_string_with_config(&config, with_seconds.as_deref().unwrap_or(pattern))
    };
    let text = moment.fields(zone).and_then(fill).map_err(|error| {
        fail("bad-format", format!("bad time pattern {}: {error}", quoted(pattern)))
            .help("write `%%` for a percent sign")
    })?;
    vm.heap.long_string(text)
}

/// In both forms, an offset or a zone in the text comes before `zone`.
fn read_iso(text: &str, zone: TimeZone) -> Result<Moment, jiff::Error> {
    let pieces = Pieces::parse(text)?;
    let civil = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    Ok(match pieces.to_numeric_offset() {
        Some(offset) => Moment { civil, offset },
        None => Moment::shown_as(civil, &pieces.to_time_zone()?.unwrap_or(zone)),
    })
}

fn read_fields(fields: &strtime::BrokenDownTime, zone: TimeZone) -> Result<Moment, jiff::Error> {
    if let Some(instant) = fields.timestamp() {
        let fraction = fields.subsec_nanosecond().unwrap_or(0) * if instant.as_second() < 0 { -1 } else { 1 };
        let instant = jiff::Timestamp::new(instant.as_second(), fraction)?;
        return Ok(Moment { civil: Offset::UTC.to_datetime(instant), offset: Offset::UTC });
    }
    let civil = fields.to_datetime()?;
    Ok(match (fields.offset(), fields.iana_time_zone()) {
        (Some(offset), _) => Moment { civil, offset },
        (None, Some(name)) => Moment::shown_as(civil, &TimeZone::get(name)?),
        (None, None) => Moment::shown_as(civil, &zone),
    })
}

fn parse<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (text, pattern) = (text_of(arguments[0]), arguments[1].as_str());
    vm.budget.work(text.len() / 16 + pattern.map_or(0, str::len))?;
    vm.budget
        .reserve(&vm.heap, pattern.map_or(0, str::len).saturating_mul(2 * size_of::<strtime::BrokenDownTime>()))?;
    let zone = zone_named(vm, text_of(arguments[2]))?;
    if pattern.map_or(text.contains('['), |pattern| pattern.contains('Q')) {
        // The text names a zone, whose rules are in a file.
        make_room_for_files(vm)?;
    }
    let moment = match pattern {
        Some(pattern) => pattern::read(pattern, text.trim())
            .and_then(|fields| read_fields(&fields, zone).map_err(|error| error.to_string())),
        None => read_iso(text.trim(), zone).map_err(|error| error.to_string()),
    };
    moment.map(|moment| moment.seconds().into()).map_err(|cause| {
        let cause: String = cause.chars().take(300).collect();
        fail("bad-format", format!("cannot read {} as a time: {cause}", quoted(text))).help(match pattern {
            Some(_) => "the pattern must fit the whole text, as `%d/%m/%Y %H:%M` fits `31/03/2024 14:05`",
            None => "a time that is not like `2024-03-31T14:05:00Z` needs its pattern, such as `%d/%m/%Y %H:%M`",
        })
    })
}

fn parts<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let time = moment_of(arguments[0], &zone_named(vm, text_of(arguments[1]))?)?.civil;
    let small = [time.month(), time.day(), time.hour(), time.minute(), time.second()];
    let numbers = [i64::from(time.year())].into_iter().chain(small.map(i64::from));
    let numbers = numbers.chain([time.weekday().to_monday_one_offset().into(), time.day_of_year().into()]);
    Ok(vm.heap.array(numbers.map(Value::Int).collect()))
}

fn of<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let zone = zone_named(vm, text_of(arguments[6]))?;
    let [year, month, day, hour, minute, second] = std::array::from_fn(|position| int_of(arguments[position]));
    // A number that does not fit becomes one that the calendar refuses.
    let small = |number: i64| i8::try_from(number).unwrap_or(i8::MAX);
    let short_year = i16::try_from(year).unwrap_or(i16::MAX);
    let civil = DateTime::new(short_year, small(month), small(day), small(hour), small(minute), small(second), 0);
    let civil = civil.map_err(|error| {
        let written = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
        fail("wrong-arguments", format!("there is no time {written}: {error}"))
    })?;
    Ok(Moment::shown_as(civil, &zone).seconds().into())
}
