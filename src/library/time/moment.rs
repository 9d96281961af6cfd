//! Between a number of seconds and what a clock and a calendar show.
//!
//! jiff's instants stop a day short of its calendar at both ends, so the sums are done on calendar dates.

use jiff::civil::DateTime;
use jiff::fmt::strtime::{BrokenDownTime, Meridiem};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

const START_OF_1970: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

pub struct Moment {
    pub civil: DateTime,
    pub offset: Offset,
}

impl Moment {
    /// `None` outside the years -9999 to 9999.
    pub fn at(seconds: f64, zone: &TimeZone) -> Option<Moment> {
        let whole = SignedDuration::try_from_secs_f64(seconds.trunc()).ok()?;
        let since_1970 = whole.checked_add(SignedDuration::from_micros(microseconds_of(seconds)))?;
        let offset = zone.to_offset(nearest_instant(since_1970));
        let civil = START_OF_1970.checked_add(since_1970.checked_add(duration_of(offset))?).ok()?;
        Some(Moment { civil, offset })
    }

    /// A repeated hour means its first pass, and a skipped one is moved forward.
    pub fn shown_as(civil: DateTime, zone: &TimeZone) -> Moment {
        let (AmbiguousOffset::Unambiguous { offset }
        | AmbiguousOffset::Gap { before: offset, .. }
        | AmbiguousOffset::Fold { before: offset, .. }) = zone.to_ambiguous_timestamp(civil).offset();
        Moment { civil, offset }
    }

    pub fn whole_seconds(&self) -> i64 {
        let fraction = SignedDuration::from_nanos(self.civil.subsec_nanosecond().into());
        (self.since_1970() - fraction).as_secs()
    }

    /// The end of a day, written with many nines, is not rounded into the next.
    pub fn seconds(&self) -> f64 {
        let next_second = (self.whole_seconds() + 1) as f64;
        self.since_1970().as_secs_f64().min((next_second - 1e-6).min(next_second.next_down()))
    }

    fn since_1970(&self) -> SignedDuration {
        self.civil.duration_since(START_OF_1970) - duration_of(self.offset)
    }

    /// ISO 8601. The few offsets that are not whole minutes keep their seconds.
    pub fn text(&self) -> String {
        let size = self.offset.seconds().abs();
        let sign = if self.offset.is_negative() { '-' } else { '+' };
        match (size / 3600, size / 60 % 60, size % 60) {
            (0, 0, 0) => format!("{}Z", self.civil),
            (hours, minutes, 0) => format!("{}{sign}{hours:02}:{minutes:02}", self.civil),
            (hours, minutes, seconds) => format!("{}{sign}{hours:02}:{minutes:02}:{seconds:02}", self.civil),
        }
    }

    /// What a pattern is filled from. Its `%s` is right only where [`Moment::is_an_instant`].
    pub fn fields(&self, zone: TimeZone) -> Result<BrokenDownTime, jiff::Error> {
        let mut fields = BrokenDownTime::from(&nearest_instant(self.since_1970()).to_zoned_datetime(zone));
        fields.set_year(Some(self.civil.year()))?;
        fields.set_month(Some(self.civil.month()))?;
        fields.set_day(Some(self.civil.day()))?;
        fields.set_meridiem(Some(Meridiem::from(self.civil.time())));
        fields.set_hour(Some(self.civil.hour()))?;
        fields.set_minute(Some(self.civil.minute()))?;
        fields.set_second(Some(self.civil.second()))?;
        fields.set_subsec_nanosecond(Some(self.civil.subsec_nanosecond()))?;
        Ok(fields)
    }

    pub fn is_an_instant(&self) -> bool {
        Timestamp::from_duration(self.since_1970()).is_ok()
    }
}

fn duration_of(offset: Offset) -> SignedDuration {
    SignedDuration::from_secs(offset.seconds().into())
}

fn nearest_instant(since_1970: SignedDuration) -> Timestamp {
    Timestamp::from_duration(since_1970).unwrap_or(if since_1970.is_negative() {
        Timestamp::MIN
    } else {
        Timestamp::MAX
    })
}

/// The fraction, in no more digits than the double holds: far from 1970, that is fewer than six.
fn microseconds_of(seconds: f64) -> i64 {
    let rounded = |unit: f64| (seconds.fract() * 1e6 / unit).round() * unit;
    let is_exact = |microseconds: &f64| seconds.trunc() + microseconds / 1e6 == seconds;
    [1000.0, 100.0, 10.0].map(rounded).into_iter().find(is_exact).unwrap_or(rounded(1.0)) as i64
}
