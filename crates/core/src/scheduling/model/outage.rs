//! Processors that are out of service.

use std::sync::Arc;

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{Job, OutageIndex, Owner};
use crate::scheduling::Millis;
use crate::scheduling::topology::{Region, matches_pattern};

/// The most names in an outage's `owners`.
pub const MAX_RESERVATION_OWNERS: usize = 256;

/// How many outages with `owners` may be active or planned at a time.
pub const MAX_RESERVATIONS: usize = 100;

/// A request to take processors out of service.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OutageRequest {
    /// The processors to take out of service, unless `host` is set.
    pub area: Region,
    /// The host to take out of service.
    pub host: Option<Arc<str>>,
    /// When the outage begins. `None`, or a time in the past, means now.
    pub start: Option<Millis>,
    /// When the outage ends. `None` means that it lasts until it is removed.
    pub end: Option<Millis>,
    /// What happens to the jobs on these processors.
    pub mode: OutageMode,
    /// The owners whose jobs may still use the processors, in which `*` stands for any characters.
    /// With any, the outage reserves the processors for these owners.
    pub owners: Vec<Arc<str>>,
    /// A text that is kept with the outage.
    pub reason: Option<Arc<str>>,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

impl OutageRequest {
    /// Creates a request for an outage from now until it is removed.
    pub fn new(area: Region, mode: OutageMode) -> Self {
        Self {
            area,
            host: None,
            start: None,
            end: None,
            mode,
            owners: Vec::new(),
            reason: None,
            _non_exhaustive: (),
        }
    }

    /// Creates a request for an outage of a whole host, from now until it is removed.
    pub fn of_host(name: impl Into<Arc<str>>, mode: OutageMode) -> Self {
        let unused = Region { position: [0; 3], size: [1; 3] };
        Self { host: Some(name.into()), ..Self::new(unused, mode) }
    }
}

/// What an outage does to the jobs that are booked on its processors.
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
#[non_exhaustive]
pub enum OutageMode {
    /// The outage is refused if any job is booked there.
    #[default]
    Plain,
    /// Running jobs fail or are requeued when the outage begins. Waiting jobs are booked again, or
    /// fail.
    Force,
    /// Running jobs run to their ends. Waiting jobs are booked again, or are held.
    Drain,
    /// The processors are lost, and the outage begins now. Jobs whose work had begun there fail or
    /// are requeued. All other jobs are booked again, or are held.
    Down,
}

/// Processors that are out of service from `start` until just before `end`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outage {
    /// The outage's number.
    pub index: OutageIndex,
    /// The processors that are out of service.
    pub area: Region,
    /// The host that is out of service. The outage covers all of the host, even if it has grown
    /// beyond `area`.
    pub host: Option<Arc<str>>,
    /// When the outage begins.
    pub start: Millis,
    /// When the outage ends, if that is known. It equals `start` if the outage was removed before
    /// it began.
    pub end: Option<Millis>,
    /// What happens to the jobs on these processors.
    pub mode: OutageMode,
    /// The owners whose jobs may still use the processors.
    pub owners: Vec<Arc<str>>,
    /// The text that the outage was added with.
    pub reason: Option<Arc<str>>,
    /// Whether the outage was removed before it reached its end.
    pub removed: bool,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

impl Outage {
    /// Creates an outage without an end. To rebuild a stored outage for
    /// [`Scheduler::restore`](crate::scheduling::Scheduler::restore), start from this and set the other fields.
    pub fn new(index: OutageIndex, area: Region, start: Millis, mode: OutageMode) -> Self {
        Self {
            index,
            area,
            host: None,
            start,
            end: None,
            mode,
            owners: Vec::new(),
            reason: None,
            removed: false,
            _non_exhaustive: (),
        }
    }

    /// Whether this owner's jobs may use the processors.
    pub fn is_open_to(&self, owner: &Owner) -> bool {
        self.owners
            .iter()
            .any(|pattern| matches_pattern(pattern, owner.as_deref().unwrap_or_default()))
    }

    /// Whether the outage is active or planned at `now`.
    pub fn is_live(&self, now: Millis) -> bool {
        matches!(self.state(now), OutageState::Planned | OutageState::Active)
    }

    /// Returns the outage's state at `now`.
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

/// The state of an outage.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum OutageState {
    /// The outage has not begun.
    Planned,
    /// The outage has begun and has not ended.
    Active,
    /// The outage has reached its end.
    Ended,
    /// The outage was removed before its end.
    Removed,
}

/// The result of adding an outage, or of a dry run: the outage and its effect on jobs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddedOutage {
    /// The outage.
    pub outage: Outage,
    /// The jobs that the outage changed, in order of index.
    pub affected: Vec<AffectedJob>,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

/// A job that an outage changed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AffectedJob {
    /// The job as it is after the outage was added.
    pub job: Job,
    /// Whether the job lost the start or the running time that it had been promised.
    pub promise_broken: bool,
}
