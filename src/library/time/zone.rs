//! Time zones, by the names that a script gives them.

use std::sync::atomic::{AtomicBool, Ordering};

use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::library::platform;
use crate::library::system::{make_room_for_files, quoted, require};
use crate::runtime::{Outcome, fail};
use crate::vm::Vm;

pub fn zone_named(vm: &Vm, name: &str) -> Outcome<TimeZone> {
    let zone = match name {
        "UTC" => return Ok(TimeZone::UTC),
        "local" => return local_zone(vm),
        _ => match offset_in(name) {
            Some(offset) => DateTimeParser::new().parse_time_zone(offset).ok(),
            None if name.contains(',') => TimeZone::posix(name).ok(),
            None => from_database(vm, name)?.or_else(|| by_abbreviation(name)),
        },
    };
    zone.ok_or_else(|| {
        fail("wrong-arguments", format!("this system knows no time zone {}", quoted(name)))
            .help("give `UTC`, `local`, an offset such as `+02:00`, or a name such as `Europe/Paris`")
    })
}

/// `+02:00` for itself and for `UTC+2:00`.
fn offset_in(name: &str) -> Option<String> {
    let has_prefix = name.get(..3).is_some_and(|start| ["UTC", "GMT"].contains(&&*start.to_ascii_uppercase()));
    let offset = if has_prefix { &name[3..] } else { name };
    let digits = offset.strip_prefix(['+', '-'])?;
    let has_short_hour = digits.split(':').next().is_some_and(|hour| hour.len() == 1);
    Some([&offset[..1], if has_short_hour { "0" } else { "" }, digits].concat())
}

fn from_database(vm: &Vm, name: &str) -> Outcome<Option<TimeZone>> {
    with_files(vm, || TimeZone::get(name).ok().filter(|zone| !zone.is_unknown()))
}

/// A POSIX rule with no dates, as in `JST-9`. Any word and number would pass as one, with its sign reversed,
/// so some zone must really go by that word at that offset.
fn by_abbreviation(name: &str) -> Option<TimeZone> {
    let (rule, now) = (TimeZone::posix(name).ok()?, Timestamp::try_from(platform::now()).ok()?);
    let stated = rule.to_offset_info(now);
    let agrees = |zone: TimeZone| {
        // Half a year on, for a zone that is in its other season.
        [now, now + SignedDuration::from_hours(182 * 24)]
            .map(|time| zone.to_offset_info(time))
            .iter()
            .any(|real| real.offset() == stated.offset() && real.abbreviation() == stated.abbreviation())
    };
    let is_real = jiff::tz::db().available().filter_map(|name| TimeZone::get(name.as_str()).ok()).any(agrees);
    is_real.then(|| rule.clone())
}

/// A system with no zone keeps UTC, but a `TZ` that names none is a mistake.
fn local_zone(vm: &Vm) -> Outcome<TimeZone> {
    require(vm.host.grants.environment, "read the local time zone")?;
    match (with_files(vm, || TimeZone::try_system().ok())?, std::env::var_os("TZ")) {
        (Some(zone), _) => Ok(zone),
        (None, None) => Ok(TimeZone::UTC),
        (None, Some(name)) => {
            let name = quoted(&name.to_string_lossy());
            Err(fail(
                "wrong-arguments",
                format!("the variable `TZ` is {name}, and this system knows no such time zone"),
            )
            .help("set it to a name such as `Europe/Paris`, or unset it"))
        }
    }
}

/// A lookup does not say why it failed, and the first one lists the database once for the whole process.
fn with_files(vm: &Vm, look_up: impl FnOnce() -> Option<TimeZone>) -> Outcome<Option<TimeZone>> {
    static IS_LISTED: AtomicBool = AtomicBool::new(false);
    if !IS_LISTED.load(Ordering::Relaxed) {
        make_room_for_files(vm)?;
        IS_LISTED.store(true, Ordering::Relaxed);
    }
    look_up().map_or_else(|| make_room_for_files(vm).map(|()| None), |zone| Ok(Some(zone)))
}
