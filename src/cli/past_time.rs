//! The value of a flag that takes a time in the past, or an age.

use std::str::FromStr;

use jiff::{Timestamp, civil};
use packline_api::exact::{Decimal, Grid};
use packline_api::{ClockKind, Duration, SessionView, Time};
use packline_remote::times::local_zone;

use super::Failure;

const ADVICE: &str = "give an age such as 90d, or a time such as 2027-01-31 or 2027-01-31T09:00Z";
/// A time in 2001. A smaller number is more likely an age without its unit than Unix seconds.
const EARLIEST_UNIX_TIME: f64 = 1e9;

/// Unlike other flags for a time, this one takes no `18:00` or `+2h`. Those are in the future, so
/// `prune` would delete all history.
#[derive(Clone, Copy)]
pub enum PastTime {
    Age(Duration),
    Time(Decimal),
    Local(civil::DateTime),
}

impl FromStr for PastTime {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse() {
            Ok(Time::At(seconds)) => Ok(Self::Time(seconds)),
            Ok(Time::FromNow(_)) => Err(ADVICE),
            Err(_) => {
                let local = text.parse().map(Self::Local);
                local.or_else(|_| text.parse().map(Self::Age)).map_err(|_| ADVICE)
            }
        }
    }
}

impl PastTime {
    /// Converts the value to seconds on the session's clock. An error names `flag`.
    pub fn resolve(self, session: &SessionView, flag: &str) -> Result<Decimal, Failure> {
        let is_manual = session.settings.clock == Some(ClockKind::Manual.into());
        let refusal = |reason: &str| Failure::usage(format!("{flag} {reason}: {ADVICE}"));
        let unix_millis = |time: Timestamp| u64::try_from(time.as_millisecond()).unwrap_or(0);
        let millis = match self {
            Self::Time(seconds) if !is_manual && seconds.to_float() < EARLIEST_UNIX_TIME => {
                return Err(refusal(&format!(
                    "is {seconds}, which as Unix seconds is decades ago"
                )));
            }
            Self::Time(seconds) => return Ok(seconds),
            Self::Local(_) if is_manual => {
                return Err(Failure::usage(format!(
                    "{flag} is a date, but the mesh has a manual clock: \
                     give an age such as 90d, or seconds on that clock",
                )));
            }
            Self::Local(local) => {
                let zone = local_zone().map_err(|why| refusal(&format!("is local, but {why}")))?;
                unix_millis(zone.to_timestamp(local).map_err(|_| refusal("is out of range"))?)
            }
            Self::Age(Duration(age)) => {
                let millis = |seconds| Grid::MILLISECONDS.steps(seconds).ok();
                let mesh_time = session.stats.mesh().and_then(|stats| millis(stats.now));
                let now = mesh_time.unwrap_or_else(|| unix_millis(Timestamp::now()));
                now.saturating_sub(millis(age).unwrap_or(u64::MAX))
            }
        };
        Ok(Grid::MILLISECONDS.number(millis))
    }
}
