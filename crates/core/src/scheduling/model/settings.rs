//! The settings of a schedule, which may change while it runs.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::Refusal;
use crate::scheduling::{MAX_DURATION, Millis};

/// How a mesh is scheduled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// How far waiting jobs are rearranged.
    pub algorithm: Algorithm,
    /// How much later than its booking a movable job that must wait is promised.
    pub slack: Millis,
    /// What becomes of a job that reaches its end unreported.
    pub on_expiry: OnExpiry,
    /// What one job or one owner may have.
    pub limits: Limits,
}

/// How far waiting jobs are rearranged.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Algorithm {
    /// Movable jobs are pulled forward into freed room.
    #[default]
    Backfill,
    /// Movable jobs may also be moved later for others, but never past their promises.
    Flexible,
}

/// What becomes of a job that reaches its end unreported.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum OnExpiry {
    /// It has finished.
    #[default]
    Finish,
    /// It has failed.
    Fail,
}

/// What one job or one owner may have. `None` is no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    /// The longest job, extensions included.
    pub max_duration: Option<Millis>,
    /// The most processors that one job may ask for.
    pub max_processors: Option<u32>,
    /// The most jobs of one owner that may be waiting or held.
    pub max_waiting_per_owner: Option<u32>,
    /// The most processors that one owner's jobs may hold at a time.
    pub max_processors_per_owner: Option<u32>,
}

/// The settings that matter after a job's submit, as they were at that time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    /// As in [`Settings`].
    pub on_expiry: OnExpiry,
    /// As in [`Limits`].
    pub max_duration: Option<Millis>,
    /// As in [`Limits`]. It is checked whenever this job is booked, moved or extended.
    pub max_processors_per_owner: Option<u32>,
}

impl Settings {
    /// Refuses settings that make no sense.
    pub fn validate(&self) -> Result<(), Refusal> {
        let &Self { algorithm, slack, on_expiry: _, limits } = self;
        let Limits {
            max_duration,
            max_processors,
            max_waiting_per_owner,
            max_processors_per_owner,
        } = limits;
        if slack > 0 && algorithm != Algorithm::Flexible {
            return Err(Refusal::SlackWithoutFlexible);
        }
        for (field, duration) in [("slack", Some(slack)), ("limits.max_duration", max_duration)] {
            if let Some(duration) = duration.filter(|&duration| duration > MAX_DURATION) {
                return Err(Refusal::SettingTooLong { field, duration });
            }
        }
        let zeros = [
            ("limits.max_duration", max_duration == Some(0)),
            ("limits.max_processors", max_processors == Some(0)),
            ("limits.max_waiting_per_owner", max_waiting_per_owner == Some(0)),
            ("limits.max_processors_per_owner", max_processors_per_owner == Some(0)),
        ];
        match zeros.into_iter().find(|&(_, is_zero)| is_zero) {
            Some((field, _)) => Err(Refusal::ZeroLimit { field }),
            None => Ok(()),
        }
    }

    /// The terms of a job that is submitted under these settings.
    pub fn terms(&self) -> Terms {
        Terms {
            on_expiry: self.on_expiry,
            max_duration: self.limits.max_duration,
            max_processors_per_owner: self.limits.max_processors_per_owner,
        }
    }
}
