//! The jobs that a session has in memory: the live jobs, and a few that have ended.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use packline_api::JobRef;
use packline_core::scheduling::topology::Areas;
use packline_core::scheduling::{Job, JobIndex, JobState, Millis};

use crate::EventNumber;

/// A job with the facts that a retry needs: its id, its command's digest, and its booking when it was
/// submitted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobRecord {
    pub id: Option<Arc<str>>,
    pub job: Job,
    pub command_digest: Option<Arc<str>>,
    pub first: FirstBooking,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FirstBooking {
    pub areas: Areas,
    pub start: Millis,
    /// Whether the job was held, so that it was given neither these areas nor this start.
    pub is_held: bool,
}

impl JobRecord {
    pub(super) fn new(id: Option<Arc<str>>, job: Job) -> Self {
        let is_held = job.state == JobState::Held;
        let first = FirstBooking { areas: job.areas.clone(), start: job.start, is_held };
        Self { id, job, command_digest: None, first }
    }

    /// Returns the id of the array that the job is a task of.
    pub fn array_id(&self) -> Option<&str> {
        self.job.request.array?;
        Some(self.id.as_deref()?.rsplit_once('_')?.0)
    }

    /// Returns the job as it was just after it was submitted, which is what a retry must be told.
    pub(super) fn as_first_booked(&self) -> Self {
        let Job { index, request, terms, submitted, first_promised_start, .. } = self.job.clone();
        let FirstBooking { areas, start, is_held } = self.first.clone();
        let job = Job::booked(index, request, terms, submitted, areas, start);
        let job = if is_held { job.held_from_submit() } else { job.promised(first_promised_start) };
        Self { command_digest: self.command_digest.clone(), ..Self::new(self.id.clone(), job) }
    }
}

#[derive(Default)]
pub struct KnownJobs {
    jobs: HashMap<JobIndex, JobRecord>,
    ids: HashMap<Arc<str>, JobIndex>,
    /// The ended jobs, each with the event that must be stored before the job may be dropped.
    ended: VecDeque<(EventNumber, JobIndex)>,
}

impl KnownJobs {
    pub fn len(&self) -> usize {
        self.jobs.len()
    }

    pub fn find(&self, name: &JobRef) -> Option<&JobRecord> {
        match name {
            JobRef::Index(index) => self.jobs.get(&JobIndex(*index)),
            JobRef::Id(id) => self.jobs.get(self.ids.get(id)?),
        }
    }

    pub fn insert(&mut self, record: JobRecord) {
        if let Some(id) = &record.id {
            self.ids.insert(id.clone(), record.job.index);
        }
        self.jobs.insert(record.job.index, record);
    }

    pub fn update(&mut self, job: Job) -> &JobRecord {
        let record =
            self.jobs.entry(job.index).or_insert_with(|| JobRecord::new(None, job.clone()));
        record.job = job;
        record
    }

    /// Adds an ended job that is already stored. The next call of `drop_ended` removes it.
    pub fn insert_ended(&mut self, record: JobRecord) {
        self.ended.push_front((EventNumber(0), record.job.index));
        self.insert(record);
    }

    /// Notes that a job may be dropped once `event` is stored.
    pub fn mark_ended(&mut self, index: JobIndex, event: EventNumber) {
        self.ended.push_back((event, index));
    }

    pub fn drop_ended(&mut self, last_stored_event: EventNumber) {
        while let Some((_, index)) =
            self.ended.pop_front_if(|(event, _)| *event <= last_stored_event)
        {
            if let Some(id) = self.jobs.remove(&index).and_then(|record| record.id) {
                self.ids.remove(&id);
            }
        }
    }
}
