use std::str::FromStr;

use strum::{IntoStaticStr, VariantArray};

use super::{Demand, Rect, UnknownName};
use crate::scheduling::{self, JobIndex, Millis, Terms};

/// What a job asks for. [`scheduling::JobRequest`] also has owners, dependencies and priorities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct JobRequest {
    /// The processors that the job needs.
    pub demand: Demand,
    /// How long the job may run, from 1 to [`MAX_DURATION`](crate::mesh::MAX_DURATION).
    pub duration: Millis,
    /// The earliest that the job may start.
    pub not_before: Option<Millis>,
    /// The latest that the job may end.
    pub deadline: Option<Millis>,
    /// Whether the job may move to an earlier start, perhaps on other processors, while it waits.
    pub movable: bool,
}

impl JobRequest {
    /// Creates a request for a job that starts as soon as it can and is never moved.
    pub fn new(demand: Demand, duration: Millis) -> Self {
        Self { demand, duration, not_before: None, deadline: None, movable: false }
    }

    pub(super) fn to_scheduling(self) -> scheduling::JobRequest {
        let Self { demand, duration, not_before, deadline, movable } = self;
        let plain = scheduling::JobRequest::new(demand.to_scheduling(), duration);
        scheduling::JobRequest { not_before, deadline, movable, ..plain }
    }

    fn from_scheduling(request: &scheduling::JobRequest) -> Self {
        let &scheduling::JobRequest { demand, duration, not_before, deadline, movable, .. } =
            request;
        Self { demand: Demand::from_scheduling(demand), duration, not_before, deadline, movable }
    }
}

/// A job and its reservation, which holds `area` from `start` until just before `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Job {
    /// The job's number, which counts accepted jobs from 0.
    pub index: u64,
    /// The request as it was submitted.
    pub request: JobRequest,
    /// The job's state.
    pub state: JobState,
    /// The job's processors.
    pub area: Rect,
    /// The requested duration, or the total that the job was last extended to.
    pub duration: Millis,
    /// When the job was accepted.
    pub submitted: Millis,
    /// When the job starts or started. For a job that never ran, this equals `end`.
    pub start: Millis,
    /// When the job will end or, once it is over, when it really ended.
    pub end: Millis,
    /// The latest that the job will start. Only a forced outage changes this.
    pub promised_start: Millis,
}

impl Job {
    /// Creates a job as it is first booked. To rebuild a stored job for
    /// [`Scheduler::restore`](super::Scheduler::restore), set the fields that have changed since.
    pub fn booked(
        index: u64,
        request: JobRequest,
        submitted: Millis,
        area: Rect,
        start: Millis,
    ) -> Self {
        let (request, areas) = (request.to_scheduling().into(), area.to_scheduling().into());
        Self::from_scheduling(&scheduling::Job::booked(
            JobIndex(index),
            request,
            Terms::default(),
            submitted,
            areas,
            start,
        ))
    }

    /// Whether a forced outage ends the job's reservation early. The job then fails at `end`,
    /// unless it is finished first.
    pub fn is_cut_short(&self) -> bool {
        self.to_scheduling().is_cut_short()
    }

    pub(super) fn to_scheduling(self) -> scheduling::Job {
        let Self { index, request, state, area, duration, submitted, start, end, promised_start } =
            self;
        let (request, areas) = (request.to_scheduling().into(), area.to_scheduling().into());
        let booked = scheduling::Job::booked(
            JobIndex(index),
            request,
            Terms::default(),
            submitted,
            areas,
            start,
        );
        scheduling::Job { state: state.to_scheduling(), duration, end, promised_start, ..booked }
    }

    pub(super) fn from_scheduling(job: &scheduling::Job) -> Self {
        Self {
            index: job.index.0,
            request: JobRequest::from_scheduling(&job.request),
            state: JobState::from_scheduling(job.state),
            area: Rect::from_scheduling(job.areas.first()),
            duration: job.duration,
            submitted: job.submitted,
            start: job.start,
            end: job.end,
            promised_start: job.promised_start,
        }
    }
}

/// The state of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum JobState {
    /// The job is booked for a later start.
    Waiting,
    /// The job holds its processors.
    Running,
    /// The job ran to its end, or was reported finished.
    Finished,
    /// The job was cancelled, before or after its start.
    Cancelled,
    /// A forced outage stopped the job, or left it no room.
    Failed,
}

impl JobState {
    /// The name in lower case, which [`FromStr`] reads back.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether the job still holds a reservation.
    pub fn is_live(self) -> bool {
        self.to_scheduling().is_live()
    }

    fn to_scheduling(self) -> scheduling::JobState {
        match self {
            Self::Waiting => scheduling::JobState::Waiting,
            Self::Running => scheduling::JobState::Running,
            Self::Finished => scheduling::JobState::Finished,
            Self::Cancelled => scheduling::JobState::Cancelled,
            Self::Failed => scheduling::JobState::Failed,
        }
    }

    fn from_scheduling(state: scheduling::JobState) -> Self {
        match state {
            // Only a drain can hold a job, and the flat scheduler has no drains.
            scheduling::JobState::Waiting | scheduling::JobState::Held => Self::Waiting,
            scheduling::JobState::Running => Self::Running,
            scheduling::JobState::Finished => Self::Finished,
            scheduling::JobState::Cancelled => Self::Cancelled,
            scheduling::JobState::Failed => Self::Failed,
        }
    }
}

impl FromStr for JobState {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        UnknownName::look_up(name)
    }
}
