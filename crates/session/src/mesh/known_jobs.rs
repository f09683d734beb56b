//! The jobs that a session has in memory: the live jobs, the first task of each array that has a live
//! task, and a few other jobs that have ended.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use packline_api::JobRef;
use packline_core::scheduling::topology::Areas;
use packline_core::scheduling::{Job, JobIndex, JobState, Loan, Millis};

use super::array_record::{ArrayRecord, task_id};
use super::past_ids::PastIds;
use crate::EventNumber;

/// A job with the facts that a retry needs: its id, its command's digest, and its booking when it was
/// submitted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobRecord {
    pub id: Option<Arc<str>>,
    pub job: Job,
    pub command_digest: Option<Arc<str>>,
    pub first: FirstBooking,
    /// Only the first task of an array has this record. It is kept as long as any other task is
    /// kept.
    pub array: Option<Box<ArrayRecord>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FirstBooking {
    pub areas: Areas,
    pub start: Millis,
    /// Whether the job was held, so that it was given neither these areas nor this start.
    pub is_held: bool,
    pub loan: Option<Box<Loan>>,
}

impl JobRecord {
    pub(super) fn new(id: Option<Arc<str>>, job: Job) -> Self {
        let is_held = job.state == JobState::Held;
        let loan = job.loan.clone().map(Box::new);
        let first = FirstBooking { areas: job.areas.clone(), start: job.start, is_held, loan };
        Self { id, job, command_digest: None, first, array: None }
    }

    /// Whether the job is live, or is the first task of an array that has a live task.
    pub fn must_stay_in_memory(&self) -> bool {
        self.job.state.is_live() || self.array.as_ref().is_some_and(|array| !array.is_over())
    }

    /// Returns the id of the array that the job is a task of.
    pub fn array_id(&self) -> Option<&str> {
        self.job.request.array?;
        Some(self.id.as_deref()?.rsplit_once('_')?.0)
    }

    /// Returns the job as it was just after it was submitted, which is what a retry must be told.
    pub(super) fn as_first_booked(&self) -> Self {
        let Job { index, request, terms, submitted, first_promised_start, task, .. } =
            self.job.clone();
        let FirstBooking { areas, start, is_held, loan } = self.first.clone();
        let job = Job::booked(index, request, terms, submitted, areas, start);
        let job = if is_held { job.held_from_submit() } else { job.promised(first_promised_start) };
        let job = Job { task, loan: loan.map(|loan| *loan), ..job };
        Self { command_digest: self.command_digest.clone(), ..Self::new(self.id.clone(), job) }
    }
}

#[derive(Default)]
pub struct KnownJobs {
    jobs: HashMap<JobIndex, JobRecord>,
    ids: HashMap<Arc<str>, JobIndex>,
    /// The ended jobs, each with the event that must be stored before the job may be dropped.
    ended: VecDeque<(EventNumber, JobIndex)>,
    /// The ids of the jobs that are only in the store.
    pub past_ids: PastIds,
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

    /// Returns the first task of the array with this id.
    pub fn find_array(&self, id: &str) -> Option<&JobRecord> {
        self.find(&JobRef::Id(task_id(id, 0))).filter(|record| record.array.is_some())
    }

    /// Returns the job with this id, or else the first task of the array with this id.
    pub fn holder_of(&self, id: &Arc<str>) -> Option<&JobRecord> {
        self.find(&JobRef::Id(id.clone())).or_else(|| self.find_array(id))
    }

    pub fn insert(&mut self, record: JobRecord) {
        if let Some(id) = &record.id {
            self.ids.insert(id.clone(), record.job.index);
        }
        self.jobs.insert(record.job.index, record);
    }

    /// Records a change of a job. A new task takes its id and its command from the first task.
    pub fn update(&mut self, job: &Job) -> &JobRecord {
        let before = self.jobs.get(&job.index).map(|record| record.job.shown_state());
        let first = job.request.array.and_then(|_| self.jobs.get_mut(&job.first_task()));
        if let Some(first) = first {
            if let Some(array) = &mut first.array {
                array.count_change(before, job);
            }
            if before.is_none() {
                let id = first.array_id().map(|id| task_id(id, job.task));
                let command_digest = first.command_digest.clone();
                self.insert(JobRecord { command_digest, ..JobRecord::new(id, job.clone()) });
            }
        }
        let record =
            self.jobs.entry(job.index).or_insert_with(|| JobRecord::new(None, job.clone()));
        record.job.clone_from(job);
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
                self.past_ids.insert(&id);
            }
        }
    }
}
