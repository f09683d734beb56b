//! Submitting, ending and extending jobs.

use super::{Scheduler, check_time};
use crate::mesh::model::{Asked, ChangeKind, Job, JobIndex, JobRequest, JobState, Refusal};
use crate::mesh::timeline::{Holder, Search, Slot};
use crate::mesh::topology::DemandError;
use crate::mesh::{MAX_DURATION, Millis};

impl Scheduler {
    /// What [`submit`](Self::submit) would answer now. Nothing is booked.
    pub fn quote(&self, request: &JobRequest) -> Result<Job, Refusal> {
        let duration = request.duration;
        check_duration(duration)?;
        check_time("not_before", request.not_before)?;
        check_time("deadline", request.deadline)?;
        let mesh = self.topology();
        let asked = Asked { demand: request.demand, sides: mesh.sides().len() };
        let shapes = request.demand.shapes(mesh).map_err(|error| match error {
            DemandError::Empty => Refusal::EmptyJob,
            DemandError::TooLarge { fits_rotated } => {
                Refusal::TooLarge { asked, mesh: mesh.sides().into(), fits_rotated }
            }
        })?;
        if self.totals.waiting >= self.max_waiting as u64 {
            return Err(Refusal::TooManyWaiting { limit: self.max_waiting });
        }
        let Slot { areas, start } = self
            .timeline
            .earliest(&Search::new(&shapes, duration, self.ready(request)), &mut 0)
            .ok_or(Refusal::NeverFits { asked })?;
        check_deadline(request, start + duration)?;
        Ok(Job::booked(
            JobIndex(self.totals.jobs()),
            request.clone().into(),
            self.now,
            areas,
            start,
        ))
    }

    /// Books a job at the earliest start at which a rectangle is free for its whole duration.
    pub fn submit(&mut self, request: &JobRequest) -> Result<Job, Refusal> {
        let job = self.quote(request)?;
        self.rebook(ChangeKind::Submitted, Job { state: JobState::Waiting, ..job.clone() });
        self.run_due();
        Ok(job)
    }

    /// Ends a running job now, and offers the rest of its reservation to movable jobs.
    pub fn finish(&mut self, index: JobIndex) -> Result<Job, Refusal> {
        let job = self.live_job(index)?;
        if job.state == JobState::Waiting {
            return Err(Refusal::NotStarted { index, start: job.start });
        }
        let job = self.end_now(job, JobState::Finished, ChangeKind::Finished);
        self.pull_forward();
        Ok(job)
    }

    /// Withdraws a waiting or running job, and offers its reservation to movable jobs.
    pub fn cancel(&mut self, index: JobIndex) -> Result<Job, Refusal> {
        let job = self.end_now(self.live_job(index)?, JobState::Cancelled, ChangeKind::Cancelled);
        self.pull_forward();
        Ok(job)
    }

    /// Lengthens a job, where it is, to a new total duration. Its present total changes nothing.
    pub fn extend(&mut self, index: JobIndex, duration: Millis) -> Result<Job, Refusal> {
        check_duration(duration)?;
        let job = self.live_job(index)?;
        if duration < job.duration {
            return Err(Refusal::NotLonger { duration: job.duration, asked: duration });
        }
        if duration == job.duration {
            return Ok(job);
        }
        let end = job.start + duration;
        check_time("the job's end", Some(end))?;
        check_deadline(&job.request, end)?;

        let (mut jobs, mut outages, mut free_until) = (Vec::new(), Vec::new(), end);
        for block in self.timeline.clashes(&job.areas, job.end..end) {
            free_until = free_until.min(block.start);
            match block.holder {
                Holder::Job(index) => jobs.push(index),
                Holder::Outage(index) => outages.push(index),
            }
        }
        if free_until < end {
            let longest = free_until.saturating_sub(job.start);
            return Err(Refusal::ExtensionBlocked { jobs, outages, longest });
        }
        let job = Job { duration, end, ..job };
        self.rebook(ChangeKind::Extended, job.clone());
        Ok(job)
    }

    fn live_job(&self, index: JobIndex) -> Result<Job, Refusal> {
        self.job(index).cloned().ok_or(Refusal::JobNotLive { index })
    }

    /// The earliest that a job may start.
    pub(super) fn ready(&self, request: &JobRequest) -> Millis {
        request.not_before.unwrap_or(0).max(self.now)
    }

    pub(super) fn end_now(&mut self, job: Job, state: JobState, kind: ChangeKind) -> Job {
        let job = Job { state, start: job.start.min(self.now), end: self.now, ..job };
        self.rebook(kind, job.clone());
        job
    }
}

pub(super) fn check_duration(duration: Millis) -> Result<(), Refusal> {
    if (1..=MAX_DURATION).contains(&duration) {
        Ok(())
    } else {
        Err(Refusal::Duration { duration })
    }
}

pub(super) fn check_deadline(request: &JobRequest, end: Millis) -> Result<(), Refusal> {
    match request.deadline {
        Some(deadline) if end > deadline => Err(Refusal::Deadline { deadline, earliest_end: end }),
        _ => Ok(()),
    }
}
