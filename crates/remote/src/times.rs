//! Formats times and durations for people.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use packline_api::ClockKind;
use packline_api::exact::Decimal;

/// Formats the times of one mesh. "Now" is the server's time, whatever this machine's clock says.
pub struct TimeFormat {
    /// The zone to show times in, or `None` for a manual clock, whose times are plain seconds.
    zone: Option<TimeZone>,
    /// The text after each time. It says UTC if the local zone is unknown.
    suffix: &'static str,
    now: f64,
}

impl TimeFormat {
    pub fn new(clock: ClockKind, now: f64) -> Self {
        let (zone, suffix) = local_zone().map_or((TimeZone::UTC, " UTC"), |zone| (zone, ""));
        Self { zone: (clock == ClockKind::Wall).then_some(zone), suffix, now }
    }

    pub fn now(&self) -> Decimal {
        round_to_millis(self.now)
    }

    /// Formats a time in the local zone. The date is shown unless it is today, and the year unless
    /// it is this year.
    pub fn show(&self, time: Option<Decimal>) -> String {
        let Some(time) = time else { return "-".into() };
        let (Some(then), Some(now)) = (self.zoned(time.to_float()), self.zoned(self.now)) else {
            return time.to_string();
        };
        let format = match (then.year() == now.year(), then.date() == now.date()) {
            (_, true) => "%H:%M:%S",
            (true, false) => "%b %d %H:%M",
            (false, false) => "%Y-%m-%d %H:%M",
        };
        format!("{}{}", then.strftime(format), self.suffix)
    }

    /// Formats a time with the wait until then, such as `14:30:00 (in 2h5m)`.
    pub fn show_with_wait(&self, time: Option<Decimal>) -> String {
        match self.until(time) {
            Some(ahead) => format!("{} (in {ahead})", self.show(time)),
            None => self.show(time),
        }
    }

    /// Formats the wait until `time`. Returns `None` if there is no time, or it is not in the
    /// future.
    pub fn until(&self, time: Option<Decimal>) -> Option<String> {
        let seconds = (time?.to_float() - self.now).round();
        (seconds > 0.0).then(|| format_duration(seconds))
    }

    fn zoned(&self, seconds: f64) -> Option<ZonedDateTime> {
        Some(Timestamp::from_second(seconds as i64).ok()?.to_zoned_datetime(self.zone.clone()?))
    }
}

/// Returns this machine's time zone, or the reason why it is unknown.
pub fn local_zone() -> Result<TimeZone, String> {
    // The library would first list all zones to learn this one's name, which takes milliseconds. A
    // launcher pays that for every job.
    if cfg!(unix)
        && std::env::var_os("TZ").is_none()
        && let Ok(rules) = std::fs::read("/etc/localtime")
        && let Ok(zone) = TimeZone::tzif("Local", &rules)
    {
        return Ok(zone);
    }
    TimeZone::try_system().or_else(|_| match std::env::var_os("TZ") {
        Some(name) => Err(format!("TZ is {name:?}, which is no time zone")),
        // A Unix system that names no zone is in UTC, as many containers are.
        None if cfg!(unix) && std::fs::symlink_metadata("/etc/localtime").is_err() => {
            Ok(TimeZone::UTC)
        }
        None => Err("this machine's time zone cannot be found".into()),
    })
}

/// Formats a duration in its two largest units, such as `1h30m`.
pub fn format_duration(seconds: f64) -> String {
    if seconds < 60.0 {
        return format!("{}s", (seconds * 100.0).round() / 100.0);
    }
    let whole = seconds.round() as u64;
    let parts = [
        (whole / 86_400, 'd'),
        (whole / 3600 % 24, 'h'),
        (whole / 60 % 60, 'm'),
        (whole % 60, 's'),
    ];
    let largest = parts.into_iter().skip_while(|&(count, _)| count == 0).take(2);
    largest.filter(|&(count, _)| count > 0).map(|(count, unit)| format!("{count}{unit}")).collect()
}

/// Rounds seconds to whole milliseconds, the resolution of a mesh's clock.
pub fn round_to_millis(seconds: f64) -> Decimal {
    Decimal::new((seconds * 1000.0).round() as u128, -3)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2027-01-31 09:00 UTC, which is 18:00 nine hours to the east.
    const NOW: u64 = 1_801_386_000;

    fn times() -> TimeFormat {
        TimeFormat { zone: Some(TimeZone::fixed(jiff::tz::offset(9))), suffix: "", now: NOW as f64 }
    }

    #[test]
    fn a_time_has_as_much_of_its_date_as_is_needed() {
        let ahead = |seconds: u64| times().show_with_wait(Some((NOW + seconds).into()));
        assert_eq!(ahead(0), "18:00:00");
        assert_eq!(ahead(5400), "19:30:00 (in 1h30m)");
        assert_eq!(ahead(7 * 3600 + 5), "Feb 01 01:00 (in 7h)");
        assert_eq!(ahead(365 * 86_400), "2028-01-31 18:00 (in 365d)");
        assert_eq!(
            TimeFormat::new(ClockKind::Manual, 10.0).show_with_wait(Some(55.into())),
            "55 (in 45s)"
        );
    }
}
