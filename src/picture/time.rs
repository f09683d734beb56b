//! Times on an axis and in a caption. They come in milliseconds.

use jiff::Timestamp;

use super::text;

const SECOND: u64 = 1000;
const MINUTE: u64 = 60 * SECOND;
const HOUR: u64 = 60 * MINUTE;
const DAY: u64 = 24 * HOUR;

/// What a time counts from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    /// The Unix epoch: times are shown as dates, in UTC.
    Wall,
    /// Zero: times are shown as durations.
    Manual,
}

impl Clock {
    /// A time in full.
    pub(super) fn moment(self, time: u64) -> String {
        self.date(time, "%Y-%m-%d %H:%M:%S UTC")
            .unwrap_or_else(|| format!("{} s", text::decimal(time, -3)))
    }

    /// A time as short as it can be on an axis with a tick every `step`.
    pub(super) fn tick(self, time: u64, step: u64) -> String {
        let format = match step {
            ..SECOND => "%M:%S%.3f",
            SECOND..MINUTE => "%H:%M:%S",
            _ if !time.is_multiple_of(DAY) => "%H:%M",
            _ if step < 100 * DAY => "%b %-d",
            _ => "%b %Y",
        };
        self.date(time, format).unwrap_or_else(|| match step {
            ..MINUTE => format!("{} s", text::decimal(time, -3)),
            MINUTE..HOUR if time < HOUR => format!("{} min", time / MINUTE),
            MINUTE..HOUR => format!("{}:{:02} h", time / HOUR, time % HOUR / MINUTE),
            HOUR..DAY => format!("{} h", time / HOUR),
            DAY.. => format!("{} d", time / DAY),
        })
    }

    fn date(self, time: u64, format: &str) -> Option<String> {
        let time = Timestamp::from_millisecond(time.try_into().ok()?).ok()?;
        (self == Self::Wall).then(|| time.strftime(format).to_string())
    }
}

/// The shortest round step that is no shorter than `least`.
pub fn round_step(least: u64) -> u64 {
    let fractions = [1, 2, 5, 10, 20, 50, 100, 200, 500].into_iter();
    let sixtieths = [SECOND, MINUTE].into_iter().flat_map(|u| [1, 2, 5, 10, 15, 30].map(|n| n * u));
    let hours = [1, 2, 3, 6, 12].map(|n| n * HOUR);
    let days = (0..11).flat_map(|power| [1, 2, 5].map(|n| n * 10_u64.pow(power) * DAY));
    let mut steps = fractions.chain(sixtieths).chain(hours).chain(days);
    steps.find(|&step| step >= least).unwrap_or(least)
}
