//! A job that has been accepted.

use std::sync::Arc;

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{FormerBookings, JobIndex, JobRequest, OnExpiry, Terms};
use crate::scheduling::Millis;
use crate::scheduling::topology::Areas;

/// A job and its reservation, which holds `areas` from `start` until just before `end`.
///
/// A held job has no reservation. Its `areas` and times are those of the one that it lost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Job {
    /// Its place in the order of submission.
    pub index: JobIndex,
    /// The request as it was submitted.
    pub request: Arc<JobRequest>,
    /// The settings that it was submitted under.
    pub terms: Terms,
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
    /// The latest it will start. Only force or a drain makes this later.
    pub promised_start: Millis,
    /// The promise that its submit was answered with.
    pub first_promised_start: Millis,
    /// Where it was booked before recent outages, while it is yet to start.
    pub former_bookings: FormerBookings,
    /// How it ended, once it is over.
    pub outcome: Option<Outcome>,
    /// What was said by whoever ended it.
    pub report: Report,
}

impl Job {
    /// A job as it is first booked.
    pub fn booked(
        index: JobIndex,
        request: Arc<JobRequest>,
        terms: Terms,
        submitted: Millis,
        areas: Areas,
        start: Millis,
    ) -> Self {
        Self {
            index,
            terms,
            state: if start == submitted { JobState::Running } else { JobState::Waiting },
            areas,
            duration: request.duration,
            submitted,
            start,
            end: start.saturating_add(request.duration),
            promised_start: start,
            first_promised_start: start,
            former_bookings: FormerBookings::default(),
            outcome: None,
            report: Report::default(),
            request,
        }
    }

    /// A new job with its promise.
    pub fn promised(self, start: Millis) -> Self {
        Self { promised_start: start, first_promised_start: start, ..self }
    }

    /// Whether it is yet to start, and is no longer sure to start by its first promise.
    pub fn is_late(&self) -> bool {
        self.state == JobState::Held
            || self.state == JobState::Waiting && self.promised_start > self.first_promised_start
    }

    /// Whether a forced outage ends its reservation before its duration is up, so that it will
    /// fail at `end` unless it is finished first.
    pub fn is_cut_short(&self) -> bool {
        self.state == JobState::Running && self.end < self.full_end()
    }

    /// Whether it is movable, and has a reservation that it has not begun to use.
    pub fn can_move(&self) -> bool {
        self.state == JobState::Waiting && self.request.movable
    }

    /// When it ends if it has its whole duration.
    pub fn full_end(&self) -> Millis {
        self.start.saturating_add(self.duration)
    }

    /// The latest that a live job will end, unless it is extended.
    pub fn promised_end(&self) -> Millis {
        match self.state {
            JobState::Running => self.full_end(),
            _ => self.promised_start.saturating_add(self.duration),
        }
    }

    /// The job as it is when it ends at `now`.
    pub(in crate::scheduling) fn ended(self, outcome: Outcome, now: Millis) -> Self {
        let state = match (outcome, self.terms.on_expiry) {
            (Outcome::Completed, _) | (Outcome::Expired, OnExpiry::Finish) => JobState::Finished,
            (Outcome::Error | Outcome::Outage, _) | (Outcome::Expired, OnExpiry::Fail) => {
                JobState::Failed
            }
            (Outcome::Cancelled | Outcome::Dependency, _) => JobState::Cancelled,
        };
        let start = if self.state == JobState::Running { self.start.min(now) } else { now };
        Self { state, start, end: now, outcome: Some(outcome), ..self }
    }
}

/// What is said about a job when it is finished, failed or cancelled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// The exit code of its command.
    pub exit_code: Option<i32>,
    /// Any text.
    pub message: Option<Arc<str>>,
}

/// How a job ended.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Outcome {
    /// It was reported finished.
    Completed,
    /// It reached its end unreported.
    Expired,
    /// It was reported failed.
    Error,
    /// It was withdrawn.
    Cancelled,
    /// A job in its `after` failed or was cancelled.
    Dependency,
    /// An outage stopped it, or an outage or a forced job left it no room.
    Outage,
}

/// Where a job is in its life.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum JobState {
    /// Booked for a later start.
    Waiting,
    /// A drain left it no room, and it has no start until room returns.
    Held,
    /// Holding its processors.
    Running,
    /// It ran to its end, or was reported finished.
    Finished,
    /// It was withdrawn, or a job that it needed did not finish.
    Cancelled,
    /// It ended badly. The outcome says how.
    Failed,
}

impl JobState {
    /// Whether the job is not over yet.
    pub fn is_live(self) -> bool {
        match self {
            Self::Waiting | Self::Held | Self::Running => true,
            Self::Finished | Self::Cancelled | Self::Failed => false,
        }
    }

    /// Whether the job has processors now or at a later start.
    pub fn has_reservation(self) -> bool {
        matches!(self, Self::Waiting | Self::Running)
    }

    /// Whether the job is yet to start.
    pub fn is_queued(self) -> bool {
        matches!(self, Self::Waiting | Self::Held)
    }
}
