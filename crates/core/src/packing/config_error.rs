//! The error for settings that a packer cannot take.

use std::fmt::Display;
use std::ops::RangeInclusive;

/// A setting that is out of range, or that the algorithm or the container cannot honour.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{setting} {complaint}")]
pub struct ConfigError {
    setting: &'static str,
    complaint: String,
}

impl ConfigError {
    /// The message is the setting's name, followed by `complaint`.
    pub(super) fn new(setting: &'static str, complaint: String) -> Self {
        Self { setting, complaint }
    }

    /// The name of the setting at fault, such as `"m"` or `"max_weight"`.
    pub fn setting(&self) -> &'static str {
        self.setting
    }
}

pub fn check_range<T: Ord + Display>(
    setting: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), ConfigError> {
    if range.contains(&value) {
        return Ok(());
    }
    let (min, max) = range.into_inner();
    Err(ConfigError::new(setting, format!("is {value}: give a value from {min} to {max}")))
}
