//! Times and amounts as whole thousandths, which is how Packline counts both.

use k8s_openapi::jiff::Timestamp;
use packline_api::Decimal;
use packline_api::exact::{Grid, Rounding};

/// Milliseconds: a length of time, or a time since 1970.
pub type Millis = u64;

pub const SECOND: Millis = 1_000;

const THOUSANDTHS: Grid = Grid { exponent: -3, rounding: Rounding::Up };

/// Rounds up, and gives `u64::MAX` for a number that is too large.
pub fn thousandths(number: Decimal) -> u64 {
    THOUSANDTHS.steps(number).unwrap_or(u64::MAX)
}

pub fn from_thousandths(count: u64) -> Decimal {
    THOUSANDTHS.number(count)
}

pub fn millis(time: Timestamp) -> Millis {
    time.as_millisecond().try_into().unwrap_or(0)
}

pub fn rfc3339(time: Millis) -> String {
    let time = time.try_into().ok().and_then(|time| Timestamp::from_millisecond(time).ok());
    time.unwrap_or(Timestamp::MAX).to_string()
}
