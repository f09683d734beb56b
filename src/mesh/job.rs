use std::str::FromStr;

use super::{Demand, Millis, Rect, UnknownName};

/// What a job asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct JobRequest {
    /// The room it needs.
    pub demand: Demand,
    /// For how long, from 1 to [`MAX_DURATION`](super::MAX_DURATION).
    pub duration: Millis,
    /// The earliest it may start.
    pub not_before: Option<Millis>,
    /// The latest it may end.
    pub deadline: Option<Millis>,
    /// Whether it may be pulled to an earlier start, perhaps elsewhere, while it waits.
    pub movable: bool,
}

impl JobRequest {
    /// A job that starts as soon as it can and is never moved.
    pub fn new(demand: Demand, duration: Millis) -> Self {
        Self { demand, duration, not_before: None, deadline: None, movable: false }
    }
}

/// A job and its reservation, which holds `area` from `start` until just before `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Job {
    /// Counts accepted jobs from 0.
    pub index: u64,
    /// The request as it was submitted.
    pub request: JobRequest,
    /// Where it is in its life.
    pub state: JobState,
    /// Its processors.
    pub area: Rect,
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
    /// A job as it is first booked. To rebuild a stored one for
    /// [`Scheduler::restore`](super::Scheduler::restore), set the fields that have changed since.
    pub fn booked(
        index: u64,
        request: JobRequest,
        submitted: Millis,
        area: Rect,
        start: Millis,
    ) -> Self {
        let state = if start == submitted { JobState::Running } else { JobState::Waiting };
        let (duration, end) = (request.duration, start.saturating_add(request.duration));
        Self { index, request, state, area, duration, submitted, start, end, promised_start: start }
    }

    /// Whether a forced outage ends its reservation before its duration is up, so that it will
    /// fail at `end` unless it is finished first.
    pub fn is_cut_short(&self) -> bool {
        self.state == JobState::Running && self.end < self.start.saturating_add(self.duration)
    }
}

/// Where a job is in its life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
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
    const ALL: [Self; 5] =
        [Self::Waiting, Self::Running, Self::Finished, Self::Cancelled, Self::Failed];

    /// The name in lower case, which [`FromStr`] reads back.
    pub fn name(self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Running => "running",
            Self::Finished => "finished",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        }
    }

    /// Whether the job still holds a reservation.
    pub fn is_live(self) -> bool {
        matches!(self, Self::Waiting | Self::Running)
    }
}

impl FromStr for JobState {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        UnknownName::look_up(name, &Self::ALL, Self::name)
    }
}
