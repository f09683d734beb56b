//! Durations and times: seconds, or text as people write them.

use std::str::FromStr;

use jiff::{SignedDuration, Span, SpanRelativeTo, Timestamp};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;
use utoipa::openapi::schema::SchemaType;
use utoipa::openapi::{ObjectBuilder, RefOr, Schema, Type};
use utoipa::{PartialSchema, ToSchema};

use crate::exact::Decimal;

/// A length of time, in seconds. It can be parsed from text such as `90s`, `1h30m` or `2d`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Duration(pub Decimal);

impl Duration {
    /// Creates a duration of whole seconds.
    pub fn from_secs(seconds: u64) -> Self {
        Self(seconds.into())
    }
}

impl From<std::time::Duration> for Duration {
    fn from(duration: std::time::Duration) -> Self {
        Self(Decimal::new(duration.as_nanos(), -9))
    }
}

/// A time on a mesh's clock, in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Time {
    /// The time at which the clock shows this many seconds.
    At(Decimal),
    /// This many seconds after the server handles the request.
    FromNow(Decimal),
}

/// Refuses `90` and `1:30` as ambiguous: schedulers disagree on whether they count seconds, minutes
/// or hours.
impl FromStr for Duration {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let span = rewrite_slurm_days(text.trim()).parse::<Span>().ok();
        span.and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()).ok())
            .and_then(seconds)
            .map(Self)
            .ok_or_else(|| {
                format!("{text:?} is not a duration: write one such as 90s, 1h30m, 2d or 01:30:00")
            })
    }
}

/// Rewrites Slurm's `2-12`, `2-12:30` and `2-12:30:00`, in which hours follow the days, in a form
/// that jiff reads.
fn rewrite_slurm_days(text: &str) -> String {
    let is_count = |text: &str| text.parse::<u32>().is_ok();
    let Some((days, time)) = text.split_once('-').filter(|(days, _)| is_count(days)) else {
        return text.to_owned();
    };
    match time.split(':').collect::<Vec<_>>()[..] {
        [hours] if is_count(hours) => format!("{days}d {hours}h"),
        [hours, minutes] if is_count(hours) && is_count(minutes) => {
            format!("{days}d {hours}h {minutes}m")
        }
        [_, _, _] => format!("{days}d {time}"),
        _ => text.to_owned(),
    }
}

/// Converts a duration to seconds. Returns `None` if the duration is negative.
fn seconds(duration: SignedDuration) -> Option<Decimal> {
    Some(Decimal::new(duration.as_nanos().try_into().ok()?, -9))
}

impl Time {
    fn from_words(text: &str) -> Result<Self, String> {
        // A `+` that is not encoded in a query arrives as a space.
        if let Some(duration) = text.strip_prefix(['+', ' ']) {
            return duration.parse().map(|Duration(seconds)| Self::FromNow(seconds));
        }
        let with_plus = match text.rsplit_once(' ') {
            Some((time, offset)) if time.contains('T') => format!("{time}+{offset}"),
            _ => text.to_owned(),
        };
        let reason = match with_plus.parse::<Timestamp>() {
            Ok(time) => match seconds(time.as_duration()) {
                Some(seconds) => return Ok(Self::At(seconds)),
                None => "is before 1970: give a later time",
            },
            Err(_) if text.parse::<jiff::civil::DateTime>().is_ok() => {
                "has no offset from UTC: give the time with one, as in 2027-01-31T09:00:00+01:00"
            }
            Err(_) => {
                "is not a time: give seconds as a number, a time such as 2027-01-31T09:00:00Z, \
                 or + and a duration from now"
            }
        };
        Err(format!("{text:?} {reason}"))
    }
}

/// Parses a time in a query or a flag, where a number arrives as text too.
impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().map(Self::At).or_else(|_| Self::from_words(text))
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::At(seconds) => seconds.serialize(serializer),
            Self::FromNow(seconds) => serializer.collect_str(&format_args!("+{seconds}s")),
        }
    }
}

impl<'de> Deserialize<'de> for Duration {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        number_or_text(deserializer, Self, str::parse)
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        number_or_text(deserializer, Self::At, Self::from_words)
    }
}

pub(super) fn number_or_text<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    from_number: fn(Decimal) -> T,
    from_text: fn(&str) -> Result<T, String>,
) -> Result<T, D::Error> {
    let json = Box::<RawValue>::deserialize(deserializer)?;
    if json.get().starts_with('"') {
        let words: String = serde_json::from_str(json.get()).map_err(D::Error::custom)?;
        return from_text(&words).map_err(D::Error::custom);
    }
    json.get().parse().map(from_number).map_err(D::Error::custom)
}

pub(super) fn number_or_text_schema(description: &str) -> RefOr<Schema> {
    let types = SchemaType::from_iter([Type::Number, Type::String]);
    ObjectBuilder::new().schema_type(types).description(Some(description)).into()
}

impl PartialSchema for Duration {
    fn schema() -> RefOr<Schema> {
        number_or_text_schema(
            "Seconds, or text such as `90s`, `1h30m`, `2d`, `01:30:00` or `2-12:00:00`.",
        )
    }
}

impl PartialSchema for Time {
    fn schema() -> RefOr<Schema> {
        number_or_text_schema(
            "Seconds, or RFC 3339 with an offset, or `+` and a duration from now such as `+2h`.",
        )
    }
}

impl ToSchema for Duration {}
impl ToSchema for Time {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_read_as_people_write_them() {
        for (text, seconds) in [
            ("90s", "90"),
            ("0.25s", "0.25"),
            ("2h", "7200"),
            ("1.5h", "5400"),
            ("1h30m", "5400"),
            (" 1h 30min ", "5400"),
            ("01:30:00", "5400"),
            ("1:30:00", "5400"),
            ("48:00:00", "172800"),
            ("2d", "172800"),
            ("2-12:00:00", "216000"),
            ("1-12:30", "131400"),
            ("2-12", "216000"),
            ("PT10M", "600"),
        ] {
            assert_eq!(text.parse(), Ok(Duration(seconds.parse().unwrap())), "{text}");
        }
        for text in ["", "90", "1:30", "2-", "-1h", "1h ago", "1mo", "1y", "soon", "9e99h"] {
            assert!(text.parse::<Duration>().unwrap_err().contains("not a duration"), "{text}");
        }
    }

    #[test]
    fn a_time_needs_its_offset() {
        let nine = Ok(Time::At(1_801_386_000.into()));
        for text in ["1801386000", "2027-01-31T09:00:00Z", "2027-01-31 10:00:00+01:00"] {
            assert_eq!(text.parse(), nine, "{text}");
        }
        for text in ["2027-01-31T09:00:00", "2027-01-31 09:00", "2027-01-31"] {
            assert!(text.parse::<Time>().unwrap_err().contains("no offset"), "{text}");
        }
        assert!("1969-12-31T23:59:59Z".parse::<Time>().unwrap_err().contains("before 1970"));
    }

    #[test]
    fn a_plus_may_arrive_as_a_space() {
        assert_eq!(" 2h".parse(), Ok(Time::FromNow(7200.into())));
        assert_eq!("2027-01-31T10:00:00 01:00".parse(), Ok(Time::At(1_801_386_000.into())));
    }

    #[test]
    fn a_time_reads_back_as_it_was_written() {
        for time in [Time::At(7.into()), Time::FromNow("86400.5".parse().unwrap())] {
            let json = serde_json::to_string(&time).unwrap();
            assert_eq!(serde_json::from_str::<Time>(&json).unwrap(), time);
        }
    }
}
