//! Parses the values in the fields of `sacct` and of other logs. Times are returned in milliseconds.
//!
//! Each parser returns `None` for an invalid field, and `Some(None)` for an unknown value.

use jiff::SignedDuration;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use packline_api::exact::Decimal;

use crate::jobs::{self, to_millis};

/// A time in 1973. A smaller number is not a Unix time, but a spreadsheet's count of days.
const EARLIEST_DATE: u64 = 100_000_000_000;
/// The ways in which spreadsheets write a time. `3/1/2025` is not one, since it has two readings.
const DATE_FORMATS: [&str; 4] =
    ["%d.%m.%Y %H:%M:%S", "%d.%m.%Y %H:%M", "%Y/%m/%d %H:%M:%S", "%Y/%m/%d %H:%M"];
/// The words for an unknown value. Aligned output cuts `Partition_Limit` short.
const UNKNOWN: [&str; 7] =
    ["", "Unknown", "None", "UNLIMITED", "INVALID", "Partition_Limit", "Partition+"];

fn unless_unknown(field: &str, read: impl FnOnce() -> Option<u64>) -> Option<Option<u64>> {
    let is_unknown = UNKNOWN.iter().any(|word| word.eq_ignore_ascii_case(field));
    if is_unknown { Some(None) } else { read().map(Some) }
}

/// Parses `2025-03-01T08:00:00`, one of [`DATE_FORMATS`], or the seconds that `SLURM_TIME_FORMAT=%s`
/// gives.
pub fn date(field: &str) -> Option<Option<u64>> {
    unless_unknown(field, || {
        let in_format =
            |format: &&str| DateTime::strptime(format, field).ok().filter(|time| time.year() > 99);
        let civil = || field.parse().ok().or_else(|| DATE_FORMATS.iter().find_map(in_format));
        let instant = || field.parse().ok().or_else(|| Offset::UTC.to_timestamp(civil()?).ok());
        match field.parse::<Decimal>() {
            Ok(seconds) => to_millis(seconds).filter(|&time| time >= EARLIEST_DATE),
            Err(_) if field.contains(':') => instant()?.as_millisecond().try_into().ok(),
            Err(_) => None,
        }
    })
}

/// Parses `[days-][hours:]minutes:seconds`, or a duration with units such as `1h30m`.
pub fn duration(field: &str) -> Option<Option<u64>> {
    unless_unknown(field, || {
        if field.ends_with(char::is_alphabetic) {
            return field.parse::<SignedDuration>().ok()?.as_millis().try_into().ok();
        }
        let field = &*complete_truncated(field)?;
        let (days, time) = field.split_once('-').unwrap_or(("0", field));
        let (hours, minutes, seconds) = match time.split(':').collect::<Vec<_>>()[..] {
            [hours, minutes, seconds] => (hours, minutes, seconds),
            [minutes, seconds] if time == field => ("0", minutes, seconds),
            _ => return None,
        };
        let whole = |text: &str| text.parse::<u32>().ok().map(u64::from);
        let minutes = (whole(days)? * 24 + whole(hours)?) * 60 + whole(minutes)?;
        Some((minutes * 60_000).saturating_add(to_millis(seconds.parse().ok()?)?))
    })
}

/// Aligned output truncates a duration of ten days or more, as in `14-00:00:+`. This fills in zeros
/// for the lost digits, if the error is then under ten minutes.
fn complete_truncated(field: &str) -> Option<String> {
    let Some(kept) = field.strip_suffix('+') else { return Some(field.into()) };
    let (_, time) = kept.split_once('-')?;
    let lost = "00:00:00".get(time.len()..).filter(|_| time.len() >= "00:0".len())?;
    Some(format!("{kept}{lost}"))
}

pub fn seconds(field: &str) -> Option<Option<u64>> {
    unless_unknown(field, || to_millis(field.parse().ok()?))
}

pub fn minutes(field: &str) -> Option<Option<u64>> {
    Some(seconds(field)?.map(|millis| millis.saturating_mul(60)))
}

/// Parses a count, in which `1.50K` is 1,536.
pub fn count(field: &str) -> Option<Option<u64>> {
    unless_unknown(field, || {
        let (number, factor) = field.strip_suffix('K').map_or((field, 1), |number| (number, 1024));
        jobs::to_count(number.parse::<Decimal>().ok()?.scaled(factor, 1))
    })
}

pub fn nodes_in_list(field: &str) -> Option<Option<u64>> {
    count_in_list(field, "node=")
}

pub fn cpus_in_list(field: &str) -> Option<Option<u64>> {
    count_in_list(field, "cpu=")
}

/// Finds a count in a list such as `cpu=8,mem=16G,node=2`. If aligned output has cut the list short
/// before the key, the field is invalid.
fn count_in_list(field: &str, key: &str) -> Option<Option<u64>> {
    let value = field.split(',').find_map(|entry| entry.strip_prefix(key));
    value.map_or((!field.ends_with('+')).then_some(None), count)
}

/// The number with which an id such as `12_3` or `12.head` begins.
pub fn leading_number(id: &str) -> Option<u64> {
    id.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}
