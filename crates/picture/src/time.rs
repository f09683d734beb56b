//! Formats times for an axis or a caption. All times are in milliseconds.

use std::collections::BTreeSet;
use std::ops::Range;

use jiff::tz::{Offset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};

use super::text;

const SECOND: u64 = 1000;
const MINUTE: u64 = 60 * SECOND;
const HOUR: u64 = 60 * MINUTE;
const DAY: u64 = 24 * HOUR;
/// Only this many changes of a zone's offset are looked at. A zone has few distinct offsets, so the
/// first changes in a long window show them all.
const MAX_OFFSET_CHANGES: usize = 200;

/// What a time counts from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clock<'a> {
    /// The Unix epoch: times are shown as dates in this zone.
    Wall(&'a TimeZone),
    /// Zero: times are shown as durations.
    Manual,
}

impl Clock<'_> {
    /// Formats a time in full.
    pub(super) fn format_time(self, time: u64) -> String {
        match self.zoned(time) {
            Some(date) => {
                format!("{} {}", date.strftime("%Y-%m-%d %H:%M:%S"), format_offset(date.offset()))
            }
            None => format!("{} s", text::decimal(time, -3)),
        }
    }

    /// Says which zone the times in `window` are in, and when its clocks change.
    pub(super) fn zone_note(self, window: &Range<u64>) -> Option<String> {
        let Self::Wall(zone) = self else { return None };
        let name = zone.iana_name().filter(|&name| name != "UTC")?;
        Some(match self.offset_changes(window)[..] {
            [time] => {
                format!("Times are in {name}, whose clocks go to {}.", self.format_time(time))
            }
            _ => format!("Times are in {name}."),
        })
    }

    /// Returns the times in `window`, including its end, at which this clock shows a multiple of
    /// `step`.
    pub(super) fn ticks(self, window: &Range<u64>, step: u64) -> BTreeSet<u64> {
        let changes = self.offset_changes(window).into_iter().chain([window.start]);
        let offsets: BTreeSet<_> = changes.map(|time| self.offset(time)).collect();
        let ticks_with_offset = |offset: i64| {
            let time_since_tick =
                (i128::from(window.start) + i128::from(offset)).rem_euclid(step.into());
            let first = window.start.checked_add((step - time_since_tick as u64) % step);
            std::iter::successors(first, |time| time.checked_add(step))
                .take_while(|&time| time <= window.end)
                .filter(move |&time| self.offset(time) == offset)
        };
        offsets.into_iter().flat_map(ticks_with_offset).collect()
    }

    /// Formats a time as briefly as an axis with a tick every `step` allows.
    pub(super) fn format_tick(self, time: u64, step: u64) -> String {
        let is_midnight = time.wrapping_add_signed(self.offset(time)).is_multiple_of(DAY);
        let format = match step {
            ..SECOND => "%M:%S%.3f",
            SECOND..MINUTE => "%H:%M:%S",
            _ if !is_midnight => "%H:%M",
            _ if step < 100 * DAY => "%b %-d",
            _ => "%b %Y",
        };
        let date = self.zoned(time).map(|date| date.strftime(format).to_string());
        date.unwrap_or_else(|| match step {
            ..MINUTE => format!("{} s", text::decimal(time, -3)),
            MINUTE..HOUR if time < HOUR => format!("{} min", time / MINUTE),
            MINUTE..HOUR => format!("{}:{:02} h", time / HOUR, time % HOUR / MINUTE),
            HOUR..DAY => format!("{} h", time / HOUR),
            DAY.. => format!("{} d", time / DAY),
        })
    }

    fn zoned(self, time: u64) -> Option<ZonedDateTime> {
        let Self::Wall(zone) = self else { return None };
        Some(
            Timestamp::from_millisecond(time.try_into().ok()?)
                .ok()?
                .to_zoned_datetime(zone.clone()),
        )
    }

    /// How far the clock is ahead of UTC at this time, in milliseconds.
    fn offset(self, time: u64) -> i64 {
        self.zoned(time).map_or(0, |date| i64::from(date.offset().seconds()) * 1000)
    }

    /// The first times in `window` at which the clocks are changed.
    fn offset_changes(self, window: &Range<u64>) -> Vec<u64> {
        let Some(start) = self.zoned(window.start) else { return Vec::new() };
        let changes = start.time_zone().following(start.timestamp()).take(MAX_OFFSET_CHANGES);
        let times = changes.map(|change| change.timestamp().as_millisecond().cast_unsigned());
        times.take_while(|&time| time <= window.end).collect()
    }
}

/// Formats an offset, such as `UTC+1` or `UTC-3:30`. Abbreviations are not used, since one such as
/// `CST` stands for several zones.
fn format_offset(offset: Offset) -> String {
    let (sign, minutes) =
        (if offset.is_negative() { '-' } else { '+' }, offset.seconds().abs() / 60);
    match (minutes / 60, minutes % 60) {
        (0, 0) => "UTC".to_owned(),
        (hours, 0) => format!("UTC{sign}{hours}"),
        (hours, minutes) => format!("UTC{sign}{hours}:{minutes:02}"),
    }
}

/// Returns the shortest round interval between ticks that is at least `min_step`.
pub fn round_step(min_step: u64) -> u64 {
    let fractions = [1, 2, 5, 10, 20, 50, 100, 200, 500].into_iter();
    let seconds_and_minutes =
        [SECOND, MINUTE].into_iter().flat_map(|u| [1, 2, 5, 10, 15, 30].map(|n| n * u));
    let hours = [1, 2, 3, 6, 12].map(|n| n * HOUR);
    let days = (0..11).flat_map(|power| [1, 2, 5].map(|n| n * 10_u64.pow(power) * DAY));
    let mut steps = fractions.chain(seconds_and_minutes).chain(hours).chain(days);
    steps.find(|&step| step >= min_step).unwrap_or(min_step)
}
