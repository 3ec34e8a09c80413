//! Nomad's times and durations.

use std::fmt;

use serde::de::Visitor;
use serde::{Deserialize, Deserializer};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

const NANOS_PER_MILLI: i64 = 1_000_000;

/// A moment, or none. Nomad writes one as nanoseconds or in RFC 3339, and none as 0, `null` or a day in year 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(i64);

impl Time {
    /// The moment this many milliseconds after 1970.
    pub fn from_millis(millis: i64) -> Self {
        Self(millis.saturating_mul(NANOS_PER_MILLI).max(0))
    }

    /// Milliseconds since 1970, if it is set.
    pub fn millis(self) -> Option<i64> {
        (self.0 > 0).then_some(self.0 / NANOS_PER_MILLI)
    }

    /// The moment that is `span` later. None stays none.
    #[must_use]
    pub fn plus(self, span: Span) -> Self {
        if self.0 > 0 { Self(self.0.saturating_add(span.0).max(0)) } else { self }
    }

    /// How long after `earlier` it is.
    pub fn since(self, earlier: Self) -> Span {
        Span(self.0 - earlier.0)
    }

    /// Such as `3m ago` or `in 2h`. A few seconds either way are `just now`, since clocks differ.
    pub fn relative_to(self, now: Self) -> String {
        let seconds = (now.0 - self.0) / 1_000_000_000;
        let amount = match seconds.unsigned_abs() {
            0..5 => return "just now".into(),
            s @ 5..60 => format!("{s}s"),
            s @ 60..3_600 => format!("{}m", s / 60),
            s @ 3_600..172_800 => format!("{}h", s / 3_600),
            s => format!("{}d", s / 86_400),
        };
        if seconds > 0 { format!("{amount} ago") } else { format!("in {amount}") }
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(TimeVisitor)
    }
}

struct TimeVisitor;

impl Visitor<'_> for TimeVisitor {
    type Value = Time;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a time")
    }

    fn visit_unit<E>(self) -> Result<Time, E> {
        Ok(Time(0))
    }

    fn visit_i64<E>(self, nanos: i64) -> Result<Time, E> {
        Ok(Time(nanos.max(0)))
    }

    fn visit_u64<E>(self, nanos: u64) -> Result<Time, E> {
        Ok(Time(nanos.try_into().unwrap_or(0)))
    }

    /// A proxy that passes JSON through doubles leaves these.
    fn visit_f64<E>(self, nanos: f64) -> Result<Time, E> {
        Ok(Time((nanos as i64).max(0)))
    }

    fn visit_str<E>(self, text: &str) -> Result<Time, E> {
        let nanos = OffsetDateTime::parse(text, &Rfc3339).map_or(0, OffsetDateTime::unix_timestamp_nanos);
        Ok(Time(i64::try_from(nanos).unwrap_or(0).max(0)))
    }
}

/// A duration in nanoseconds. It is shown as in a job file, such as `1h30m`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
pub struct Span(pub i64);

impl Span {
    pub const fn seconds(seconds: i64) -> Self {
        Self(seconds.saturating_mul(1_000_000_000))
    }

    /// Reads what a person typed, such as `90s`, `1h 30m` or `2d`. It is above zero.
    pub fn parse(typed: &str) -> Result<Self, String> {
        let unit = |part: &str| {
            let seconds = [('s', 1), ('m', 60), ('h', 3_600), ('d', 86_400)];
            let (number, seconds) =
                seconds.into_iter().find_map(|(unit, seconds)| Some((part.strip_suffix(unit)?, seconds)))?;
            number.trim().parse::<u32>().ok().and_then(|number| i64::from(number).checked_mul(seconds * 1_000_000_000))
        };
        let lower = typed.trim().to_ascii_lowercase();
        let nanos =
            lower.split_inclusive(char::is_alphabetic).try_fold(0_i64, |sum, part| sum.checked_add(unit(part)?));
        nanos
            .filter(|&nanos| nanos > 0)
            .map(Self)
            .ok_or(format!("“{typed}” is no duration. Write one such as 90s, 30m or 1h30m."))
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut left = self.0 / NANOS_PER_MILLI;
        if left <= 0 {
            return f.write_str("0s");
        }
        for (size, unit) in [(3_600_000, "h"), (60_000, "m"), (1_000, "s"), (1, "ms")] {
            if left >= size {
                write!(f, "{}{unit}", left / size)?;
                left %= size;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn millis(json: &str) -> Option<i64> {
        serde_json::from_str::<Time>(json).unwrap().millis()
    }

    #[test]
    fn a_typed_duration_has_whole_numbers_with_units() {
        assert_eq!(Span::parse(" 1H 30m").map(|span| span.to_string()).as_deref(), Ok("1h30m"));
        assert!(["", "10", "0s", "-1h", "1.5h", "5ms", "h", "4000000000d"].iter().all(|it| Span::parse(it).is_err()));
    }

    #[test]
    fn every_spelling_of_a_time_is_read() {
        assert_eq!(millis("1798166119590131189"), Some(1_798_166_119_590));
        assert_eq!(millis(r#""2026-12-25T02:35:19.590131189Z""#), Some(1_798_166_119_590));
        assert_eq!(millis(r#""2026-12-25T03:35:19.59+01:00""#), Some(1_798_166_119_590));
    }

    #[test]
    fn every_spelling_of_no_time_is_unset() {
        for json in ["0", "-5", "null", r#""""#, r#""0001-01-01T00:00:00Z""#, "18446744073709551615"] {
            assert_eq!(millis(json), None, "{json}");
        }
    }

    #[test]
    fn relative_times_use_one_unit() {
        let now = Time::from_millis(1_000_000_000);
        let at = |seconds: i64| Time::from_millis(1_000_000_000 + seconds * 1000).relative_to(now);
        assert_eq!(
            [2, -4, -59, -60, -7_300, -172_800, 600].map(at),
            ["just now", "just now", "59s ago", "1m ago", "2h ago", "2d ago", "in 10m"]
        );
    }

    #[test]
    fn spans_read_as_in_a_job_file() {
        let shown = [0, -1, 250, 10_000, 5_400_000].map(|millis| Span(millis * NANOS_PER_MILLI).to_string());
        assert_eq!(shown, ["0s", "0s", "250ms", "10s", "1h30m"]);
    }
}
