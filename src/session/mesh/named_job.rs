//! Jobs, outages and their changes, as the user sees them.

use std::sync::Arc;

use crate::mesh::{Change, ChangeKind, Job, JobState, Millis, Outage, Rect};
use crate::session::numbers::seconds;
use crate::wire::{self, Event, JobView, OutageView, Subject};

/// A job with what a retry needs: its id and its first answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedJob {
    pub id: Option<Arc<str>>,
    pub job: Job,
    pub first: Booking,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Booking {
    pub area: Rect,
    pub start: Millis,
}

impl NamedJob {
    pub(super) fn new(id: Option<Arc<str>>, job: Job) -> Self {
        Self { id, job, first: Booking { area: job.area, start: job.start } }
    }

    pub fn view(&self) -> JobView {
        let job = &self.job;
        JobView {
            index: job.index,
            id: self.id.clone(),
            state: match job.state {
                JobState::Waiting => wire::JobState::Waiting,
                JobState::Running => wire::JobState::Running,
                JobState::Finished => wire::JobState::Finished,
                JobState::Cancelled => wire::JobState::Cancelled,
                JobState::Failed => wire::JobState::Failed,
            },
            size: job.area.size,
            position: job.area.position,
            submitted: seconds(job.submitted),
            start: seconds(job.start),
            end: seconds(job.end),
            promised_start: seconds(job.promised_start),
            movable: job.request.movable,
        }
    }

    /// What its submit was answered.
    pub(super) fn first_answer(&self) -> JobView {
        let (Job { index, request, submitted, .. }, first) = (self.job, self.first);
        let job = Job::booked(index, request, submitted, first.area, first.start);
        Self { job, ..self.clone() }.view()
    }
}

pub fn outage_view(outage: &Outage) -> OutageView {
    OutageView {
        index: outage.index,
        position: outage.area.position,
        size: outage.area.size,
        start: seconds(outage.start),
        end: outage.end.map(seconds),
    }
}

pub(super) fn event(change: &Change, subject: Subject) -> Event {
    let (kind, promise_broken) = match change.kind {
        ChangeKind::OutageAdded => ("outage.added".to_owned(), None),
        ChangeKind::OutageRemoved => ("outage.removed".to_owned(), None),
        ChangeKind::Rebooked => ("job.rebooked".to_owned(), Some(false)),
        ChangeKind::PromiseBroken => ("job.rebooked".to_owned(), Some(true)),
        ChangeKind::CutShort => ("job.cut-short".to_owned(), Some(true)),
        ChangeKind::Failed => ("job.failed".to_owned(), Some(true)),
        other => (format!("job.{}", other.name()), None),
    };
    Event { kind, at: Some(seconds(change.at)), subject: Some(subject), promise_broken }
}

impl From<wire::JobState> for JobState {
    fn from(state: wire::JobState) -> Self {
        match state {
            wire::JobState::Waiting => Self::Waiting,
            wire::JobState::Running => Self::Running,
            wire::JobState::Finished => Self::Finished,
            wire::JobState::Cancelled => Self::Cancelled,
            wire::JobState::Failed => Self::Failed,
        }
    }
}
