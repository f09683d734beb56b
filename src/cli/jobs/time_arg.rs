//! The value of a flag that takes a time: any time that the API takes, a local time, or one of
//! Slurm's words.

use std::str::FromStr;

use jiff::civil::{self, time};
use jiff::{Timestamp, ZonedDateTime};
use packline_api::{ClockKind, Time};
use packline_remote::MeshSnapshot;
use packline_remote::times::local_zone;

use crate::cli::Failure;

const ADVICE: &str = "give a time such as 18:00, 4PM, tomorrow, 2027-01-31T09:00 or +2h";

/// A time in 2001. A smaller number is more likely Slurm's `MMDDYY` or an hour than Unix seconds.
const EARLIEST_UNIX_TIME: f64 = 1e9;

const NAMED_HOURS: [(&str, i8); 5] =
    [("midnight", 0), ("elevenses", 11), ("noon", 12), ("fika", 15), ("teatime", 16)];

#[derive(Clone)]
pub struct TimeArg {
    text: String,
    form: Form,
}

#[derive(Clone, Copy)]
enum Form {
    /// A time that needs no time zone.
    Exact(Time),
    Local(civil::DateTime),
    /// The next moment at which the local clock shows this time of day.
    Next(civil::Time),
    Today(civil::Time),
    Tomorrow(civil::Time),
}

impl FromStr for TimeArg {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self { text: text.into(), form: Form::parse(text).ok_or(ADVICE)? })
    }
}

impl TimeArg {
    /// Converts the value to a time on the mesh's clock. An error names `flag`.
    pub fn resolve(&self, mesh: &MeshSnapshot, flag: &str) -> Result<Time, Failure> {
        let refusal = |reason: &str| Failure::usage(format!("{flag} is {:?}, {reason}", self.text));
        let has_wall_clock = mesh.clock == ClockKind::Wall;
        match self.form {
            Form::Exact(Time::At(seconds))
                if has_wall_clock
                    && !seconds.is_zero()
                    && self.text.parse::<f64>().is_ok_and(|number| number < EARLIEST_UNIX_TIME) =>
            {
                Err(refusal(&format!("which as Unix seconds is decades ago: {ADVICE}")))
            }
            Form::Exact(time) => Ok(time),
            local => {
                let zone = local_zone().map_err(|reason| {
                    refusal(&format!(
                        "a local time, but {reason}: set TZ to one such as Europe/Berlin, or give \
                         a date and an offset"
                    ))
                })?;
                let server_time = Timestamp::from_second(mesh.now().to_float() as i64).ok();
                let now = server_time.filter(|_| has_wall_clock).unwrap_or_else(Timestamp::now);
                let time = local.in_zone_of(&now.to_zoned_datetime(zone));
                time.ok_or_else(|| refusal(&format!("which is out of range: {ADVICE}")))
            }
        }
    }
}

impl Form {
    fn parse(text: &str) -> Option<Self> {
        if let Ok(form) = text.parse().map(Self::Exact).or_else(|_| text.parse().map(Self::Local)) {
            return Some(form);
        }
        let words = text.trim().to_ascii_lowercase();
        let time_after_day = |rest: &str| match rest.trim_start_matches([' ', 't']) {
            _ if rest.is_empty() => Some(civil::Time::MIN),
            after_t => time_of_day(rest.trim_start()).or_else(|| time_of_day(after_t)),
        };
        if let Some(ahead) = words.strip_prefix("now") {
            from_now(ahead.trim_start()).map(Self::Exact)
        } else if let Some(rest) = words.strip_prefix("today") {
            time_after_day(rest).map(Self::Today)
        } else if let Some(rest) = words.strip_prefix("tomorrow") {
            time_after_day(rest).map(Self::Tomorrow)
        } else {
            time_of_day(&words).map(Self::Next)
        }
    }

    fn in_zone_of(self, now: &ZonedDateTime) -> Option<Time> {
        let local = match self {
            Self::Exact(time) => return Some(time),
            Self::Local(local) => local,
            Self::Today(time) => now.date().to_datetime(time),
            Self::Next(time) if time > now.time() => now.date().to_datetime(time),
            Self::Next(time) | Self::Tomorrow(time) => {
                now.date().tomorrow().ok()?.to_datetime(time)
            }
        };
        let seconds = now.time_zone().to_timestamp(local).ok()?.as_second();
        Some(Time::At(u64::try_from(seconds).ok()?.into()))
    }
}

/// Parses the text after `now`. As in Slurm, a bare number is seconds.
fn from_now(ahead: &str) -> Option<Time> {
    let span = if ahead.is_empty() { "0" } else { ahead.strip_prefix('+')?.trim_start() };
    let unit = if span.parse::<u64>().is_ok() { "s" } else { "" };
    format!("+{span}{unit}").parse().ok()
}

/// Parses a time of day in lower case: `16:00`, `9:30:15`, `4pm`, `4:30 pm` or `noon`.
fn time_of_day(text: &str) -> Option<civil::Time> {
    if let Some(&(_, hour)) = NAMED_HOURS.iter().find(|(name, _)| *name == text) {
        return Some(time(hour, 0, 0, 0));
    }
    let unspaced = text.replace(" am", "am").replace(" pm", "pm");
    let formats = ["%H:%M", "%H:%M:%S%.f", "%I%P", "%I:%M%P", "%I:%M:%S%P"];
    formats.into_iter().find_map(|format| civil::Time::strptime(format, &unspaced).ok())
}

#[cfg(test)]
mod tests {
    use jiff::tz::{TimeZone, offset};

    use super::*;

    /// 2027-01-31 09:00 UTC, which is 18:00 nine hours to the east.
    const NOW: i64 = 1_801_386_000;

    fn read(text: &str) -> Option<Time> {
        let zone = TimeZone::fixed(offset(9));
        Form::parse(text)?.in_zone_of(&Timestamp::from_second(NOW).unwrap().to_zoned_datetime(zone))
    }

    #[test]
    fn a_local_time_of_day_is_the_next_one() {
        for (text, minutes) in [
            ("19:00", 60),
            ("17:00:00", 23 * 60),
            ("9:30", 15 * 60 + 30),
            ("2027-02-01", 6 * 60),
            ("2027-01-31 20:00", 2 * 60),
            ("4PM", 22 * 60),
            ("7:15 pm", 75),
            ("12am", 6 * 60),
            ("12PM", 18 * 60),
            ("midnight", 6 * 60),
            ("Noon", 18 * 60),
            ("today", -18 * 60),
            ("tomorrow", 6 * 60),
            ("tomorrow teatime", 22 * 60),
            ("tomorrowT19:00", 25 * 60),
        ] {
            let seconds = (NOW + 60 * minutes).cast_unsigned();
            assert_eq!(read(text), Some(Time::At(seconds.into())), "{text}");
        }
    }

    #[test]
    fn slurms_times_from_now_are_read() {
        for (text, seconds) in
            [("now", 0), ("now+60", 60), ("now+1hour", 3600), ("NOW+2weeks", 14 * 86_400)]
        {
            assert_eq!(read(text), Some(Time::FromNow(seconds.into())), "{text}");
        }
    }

    #[test]
    fn an_ambiguous_time_is_refused() {
        for text in ["soon", "01/31/27", "13pm", "25:00", "now-1hour", "now+", "tomorrow 9", ""] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
