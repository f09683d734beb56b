//! A job that has been accepted.

use std::sync::Arc;

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{JobIndex, JobRequest};
use crate::mesh::Millis;
use crate::mesh::topology::Areas;

/// A job and its reservation, which holds `areas` from `start` until just before `end`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    /// Its place in the order of submission.
    pub index: JobIndex,
    /// The request as it was submitted.
    pub request: Arc<JobRequest>,
    /// Where it is in its life.
    pub state: JobState,
    /// Its processors.
    pub areas: Areas,
    /// The requested duration, or the total of its last extension.
    pub duration: Millis,
    /// When it was accepted.
    pub submitted: Millis,
    /// When it starts or started. For a job that never ran, this equals `end`.
    pub start: Millis,
    /// When it will end or, once it is over, when it really did.
    pub end: Millis,
    /// The latest it will start. Only a forced outage changes this.
    pub promised_start: Millis,
}

impl Job {
    /// A job as it is first booked.
    pub fn booked(
        index: JobIndex,
        request: Arc<JobRequest>,
        submitted: Millis,
        areas: Areas,
        start: Millis,
    ) -> Self {
        Self {
            index,
            state: if start == submitted { JobState::Running } else { JobState::Waiting },
            areas,
            duration: request.duration,
            submitted,
            start,
            end: start.saturating_add(request.duration),
            promised_start: start,
            request,
        }
    }

    /// Whether a forced outage ends its reservation before its duration is up, so that it will
    /// fail at `end` unless it is finished first.
    pub fn is_cut_short(&self) -> bool {
        self.state == JobState::Running && self.end < self.start.saturating_add(self.duration)
    }
}

/// Where a job is in its life.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum JobState {
    /// Booked for a later start.
    Waiting,
    /// Holding its processors.
    Running,
    /// It ran to its end, or was reported finished.
    Finished,
    /// It was withdrawn, before or after its start.
    Cancelled,
    /// A forced outage stopped it, or left it no room.
    Failed,
}

impl JobState {
    /// Whether the job is not over yet.
    pub fn is_live(self) -> bool {
        match self {
            Self::Waiting | Self::Running => true,
            Self::Finished | Self::Cancelled | Self::Failed => false,
        }
    }
}
