//! Ending jobs, and cancelling the jobs that depend on them.

use std::collections::BTreeSet;

use super::Scheduler;
use super::draft::Draft;
use crate::scheduling::{
    ChangeKind, Job, JobIndex, JobState, Launch, Outcome, Report, SchedulerRefusal,
};

impl Scheduler {
    /// Ends a running job now, as finished, and offers the rest of its reservation to others.
    pub fn finish(&mut self, index: JobIndex, report: Report) -> Result<Job, SchedulerRefusal> {
        let job = self.running_job(index)?;
        Ok(self.end_as_reported(Job { report, ..job }, Outcome::Completed))
    }

    /// Ends a running job now, as failed. The jobs that have it in their `after` are cancelled.
    pub fn fail(&mut self, index: JobIndex, report: Report) -> Result<Job, SchedulerRefusal> {
        let job = self.running_job(index)?;
        Ok(self.end_as_reported(Job { report, ..job }, Outcome::Error))
    }

    /// Cancels a live job, and the jobs that have it in their `after`.
    pub fn cancel(&mut self, index: JobIndex, report: Report) -> Result<Job, SchedulerRefusal> {
        let job = self.live_job(index)?.clone();
        Ok(self.end_as_reported(Job { report, ..job }, Outcome::Cancelled))
    }

    fn running_job(&self, index: JobIndex) -> Result<Job, SchedulerRefusal> {
        let job = self.live_job(index)?;
        match job.shown_state() {
            JobState::Waiting => Err(SchedulerRefusal::NotStarted { index, start: job.start }),
            JobState::Held => Err(SchedulerRefusal::Held { index }),
            _ => Ok(job.clone()),
        }
    }

    pub(super) fn end_as_reported(&mut self, job: Job, outcome: Outcome) -> Job {
        let mut draft = Draft::default();
        let job = self.end(&mut draft, job, outcome);
        self.commit(draft);
        self.offer_freed_room();
        self.run_due();
        job
    }

    /// Takes a running job's processors away, and leaves the job held. The caller must then
    /// [book it again](Self::book_again). `has_run` says whether that uses up an attempt.
    pub(super) fn interrupt(&mut self, draft: &mut Draft, index: JobIndex, has_run: bool) {
        let job = self.live_record(index).clone();
        let (attempt, launch) = (job.attempt + u32::from(has_run), Launch::default());
        // A job that overran has had more than its duration.
        let job = Job { end: job.end.min(job.full_end()), ..job };
        self.edit(
            draft,
            ChangeKind::Held,
            Job { state: JobState::Held, attempt, launch, loan: None, ..job },
        );
    }

    /// Ends a live job now. If it fails or is cancelled, the jobs that have it in their `after` are
    /// cancelled too, and so on in turn.
    pub(super) fn end(&mut self, draft: &mut Draft, job: Job, outcome: Outcome) -> Job {
        let job = job.ended(outcome, self.now);
        let (kind, cancels_dependents) = match job.state {
            JobState::Finished => (ChangeKind::Finished, false),
            JobState::Cancelled => (ChangeKind::Cancelled, true),
            _ => (ChangeKind::Failed, true),
        };
        let needs_it_to_finish =
            |predecessor, successor: &Job| successor.request.needs_to_finish(predecessor);
        let dependents = if cancels_dependents {
            self.descendants(&[job.index], &mut BTreeSet::new(), needs_it_to_finish)
        } else {
            Vec::new()
        };
        self.edit(draft, kind, job.clone());
        self.lift(draft, &dependents);
        for index in dependents {
            let cancelled = self.live_record(index).clone().ended(Outcome::Dependency, self.now);
            self.edit(draft, ChangeKind::Cancelled, cancelled);
        }
        job
    }
}
