//! The natives behind `time`. A time is a number of seconds since the start of 1970 in UTC.

use std::sync::LazyLock;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use jiff::civil::DateTime;
use jiff::fmt::strtime;
use jiff::fmt::temporal::{DateTimeParser, Pieces};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use super::system::{double_of, int_of, quoted, require, text_of};
use crate::heap::Value;
use crate::vm::{Native, Outcome, Vm, fail};

pub const INTRINSICS: &[Native] = &[
    Native::new("native_time_now", &[], |_, _| Ok(seconds_since_1970(SystemTime::now()).into())),
    Native::new("native_time_clock", &[], |_, _| Ok(CLOCK_START.elapsed().as_secs_f64().into())),
    Native::new("native_time_sleep", &["seconds"], sleep),
    Native::new("native_time_format", &["time", "pattern", "zone"], format),
    Native::new("native_time_parse", &["text", "pattern", "zone"], parse),
    Native::new("native_time_parts", &["time", "zone"], parts),
    Native::new("native_time_of", &["year", "month", "day", "hour", "minute", "second", "zone"], of),
];

static CLOCK_START: LazyLock<Instant> = LazyLock::new(Instant::now);

/// How long a sleep may go without a look at the limits and at Ctrl-C.
const NAP: Duration = Duration::from_millis(10);
/// The most text that one byte of a pattern can ask for, by padding.
const LONGEST_EXPANSION: usize = 64;

pub fn seconds_since_1970(time: SystemTime) -> f64 {
    time.duration_since(UNIX_EPOCH).map_or_else(|before| -before.duration().as_secs_f64(), |since| since.as_secs_f64())
}

/// A microsecond of waiting is a step, so that a step limit also ends a script that only waits.
pub fn count_wait(vm: &mut Vm, wait: Duration) -> Outcome<()> {
    vm.work(wait.as_micros() as usize)
}

fn sleep<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (start, length) = (Instant::now(), Duration::try_from_secs_f64(double_of(arguments[0])));
    vm.flush()?;
    while let Some(left) = length.as_ref().unwrap_or(&Duration::MAX).checked_sub(start.elapsed()) {
        count_wait(vm, left.min(NAP))?;
        std::thread::sleep(left.min(NAP));
    }
    Ok(Value::Nothing)
}

fn zone_named(vm: &Vm, name: Value) -> Outcome<TimeZone> {
    let zone = match text_of(name) {
        "UTC" => Ok(TimeZone::UTC),
        "local" => {
            require(vm.host.grants.environment, "read the local time zone")?;
            Ok(TimeZone::system())
        }
        name => DateTimeParser::new().parse_time_zone(name),
    };
    zone.map_err(|_| {
        fail("wrong-arguments", format!("this system knows no time zone {}", quoted(text_of(name))))
            .help("give `UTC`, `local`, an offset such as `+02:00`, or a name such as `Europe/Paris`")
    })
}

/// Rounded to microseconds, which is all that a double holds of a present-day time.
fn zoned<'gc>(vm: &Vm<'gc>, time: Value<'gc>, zone: Value<'gc>) -> Outcome<ZonedDateTime> {
    let seconds = double_of(time);
    let microseconds =
        ((seconds.trunc() as i64).saturating_mul(1_000_000)).saturating_add((seconds.fract() * 1e6).round() as i64);
    match Timestamp::from_microsecond(microseconds) {
        Ok(instant) if seconds.is_finite() => Ok(instant.to_zoned_datetime(zone_named(vm, zone)?)),
        _ => Err(fail("overflow", format!("{} is no time in the years -9999 to 9999", vm.describe(time)))
            .help("a time is in seconds; divide milliseconds by 1000")),
    }
}

fn format<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let time = zoned(vm, arguments[0], arguments[2])?;
    let text = match arguments[1].as_str() {
        Some(pattern) => {
            vm.reserve_string(pattern.len().saturating_mul(LONGEST_EXPANSION))?;
            let config = strtime::Config::new().custom(strtime::PosixCustom::new());
            strtime::BrokenDownTime::from(&time).to_string_with_config(&config, pattern).map_err(|error| {
                fail("bad-format", format!("bad time pattern {}: {error}", quoted(pattern)))
                    .help("write `%%` for a percent sign")
            })?
        }
        None if time.offset().is_zero() => time.timestamp().to_string(),
        None => time.timestamp().display_with_offset(time.offset()).to_string(),
    };
    vm.long_string(text)
}

/// An offset or a zone in the text comes before `zone`.
fn read_time(text: &str, pattern: Option<&str>, zone: TimeZone) -> Result<Timestamp, jiff::Error> {
    let Some(pattern) = pattern else {
        let pieces = Pieces::parse(text)?;
        let civil = pieces.date().to_datetime(pieces.time().unwrap_or_default());
        return match pieces.to_numeric_offset() {
            Some(offset) => offset.to_timestamp(civil),
            None => pieces.to_time_zone()?.unwrap_or(zone).to_timestamp(civil),
        };
    };
    let parsed = strtime::parse(pattern, text)?;
    if parsed.offset().is_some() || parsed.timestamp().is_some() {
        parsed.to_timestamp()
    } else if parsed.iana_time_zone().is_some() {
        Ok(parsed.to_zoned_datetime()?.timestamp())
    } else {
        zone.to_timestamp(parsed.to_datetime()?)
    }
}

fn parse<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let (text, pattern) = (text_of(arguments[0]), arguments[1].as_str());
    vm.work((text.len() + pattern.map_or(0, str::len)) / 16)?;
    let instant = read_time(text.trim(), pattern, zone_named(vm, arguments[2])?).map_err(|error| {
        let cause: String = error.to_string().chars().take(300).collect();
        fail("bad-format", format!("cannot read {} as a time: {cause}", quoted(text)))
            .help("a time that is not like `2024-03-31T14:05:00Z` needs its pattern, such as `%d/%m/%Y %H:%M`")
    })?;
    Ok(instant.as_duration().as_secs_f64().into())
}

fn parts<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let time = zoned(vm, arguments[0], arguments[1])?;
    let small = [time.month(), time.day(), time.hour(), time.minute(), time.second()];
    let numbers = [i64::from(time.year())].into_iter().chain(small.map(i64::from));
    let numbers = numbers.chain([time.weekday().to_monday_one_offset().into(), time.day_of_year().into()]);
    Ok(vm.array(numbers.map(Value::Int).collect()))
}

fn of<'gc>(vm: &mut Vm<'gc>, arguments: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let zone = zone_named(vm, arguments[6])?;
    let [year, month, day, hour, minute, second] = std::array::from_fn(|position| int_of(arguments[position]));
    // A number that does not fit becomes one that the calendar refuses.
    let small = |number: i64| i8::try_from(number).unwrap_or(i8::MAX);
    let short_year = i16::try_from(year).unwrap_or(i16::MAX);
    let civil = DateTime::new(short_year, small(month), small(day), small(hour), small(minute), small(second), 0);
    let instant = civil.and_then(|civil| zone.to_timestamp(civil)).map_err(|error| {
        let written = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
        fail("wrong-arguments", format!("there is no time {written}: {error}"))
    })?;
    Ok(instant.as_duration().as_secs_f64().into())
}
