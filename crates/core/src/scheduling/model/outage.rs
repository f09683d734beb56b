//! Processors that are out of service.

use std::sync::Arc;

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{Job, OutageIndex};
use crate::scheduling::Millis;
use crate::scheduling::topology::Region;

/// A request to take processors out of service.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutageRequest {
    /// Which processors.
    pub area: Region,
    /// From when. `None`, or a time in the past, means now.
    pub start: Option<Millis>,
    /// Until when. `None` means until it is removed.
    pub end: Option<Millis>,
    /// What it does to the jobs under it.
    pub mode: OutageMode,
    /// Any text.
    pub reason: Option<Arc<str>>,
}

impl OutageRequest {
    /// From now until it is removed.
    pub fn new(area: Region, mode: OutageMode) -> Self {
        Self { area, start: None, end: None, mode, reason: None }
    }
}

/// What an outage does to the jobs under it.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Display,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum OutageMode {
    /// Nothing: if there are any, it is refused.
    #[default]
    Plain,
    /// Running jobs fail when it starts. Waiting ones are booked again, or fail.
    Force,
    /// Running jobs go on to their ends. Waiting ones are booked again, or are held.
    Drain,
}

/// Processors that are out of service from `start` until just before `end`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outage {
    /// Its place in the order of acceptance.
    pub index: OutageIndex,
    /// Which processors.
    pub area: Region,
    /// From when.
    pub start: Millis,
    /// Until when, if that is known. It equals `start` if the outage was removed before it began.
    pub end: Option<Millis>,
    /// What it does to the jobs under it.
    pub mode: OutageMode,
    /// As it was given.
    pub reason: Option<Arc<str>>,
    /// Whether it was removed before it reached its end.
    pub removed: bool,
}

impl Outage {
    /// Whether it is under way or still to come.
    pub fn is_live(&self, now: Millis) -> bool {
        matches!(self.state(now), OutageState::Planned | OutageState::Active)
    }

    /// Where it is in its life at `now`.
    pub fn state(&self, now: Millis) -> OutageState {
        if self.removed {
            OutageState::Removed
        } else if self.end.is_some_and(|end| end <= now.max(self.start)) {
            OutageState::Ended
        } else if self.start <= now {
            OutageState::Active
        } else {
            OutageState::Planned
        }
    }
}

/// Where an outage is in its life.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum OutageState {
    /// It is still to come.
    Planned,
    /// It is under way.
    Active,
    /// It reached its end.
    Ended,
    /// It was removed before that.
    Removed,
}

/// An outage that was accepted, or would be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddedOutage {
    /// The outage.
    pub outage: Outage,
    /// The jobs that it changed, by index.
    pub affected: Vec<Affected>,
}

/// A job that an outage changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Affected {
    /// The job as the outage leaves it.
    pub job: Job,
    /// Whether it lost the start or the running time that it had been promised.
    pub promise_broken: bool,
}
