//! Ending jobs, and cancelling those that needed them to finish.

use std::collections::BTreeSet;

use super::Scheduler;
use super::draft::Draft;
use crate::scheduling::{ChangeKind, Job, JobIndex, JobState, Outcome, Refusal, Report};

impl Scheduler {
    /// Ends a running job now, as finished, and offers the rest of its reservation to others.
    pub fn finish(&mut self, index: JobIndex, report: Report) -> Result<Job, Refusal> {
        let job = self.running_job(index)?;
        Ok(self.end_as_reported(Job { report, ..job }, Outcome::Completed))
    }

    /// Ends a running job now, as failed. The jobs that have it in their `after` are cancelled.
    pub fn fail(&mut self, index: JobIndex, report: Report) -> Result<Job, Refusal> {
        let job = self.running_job(index)?;
        Ok(self.end_as_reported(Job { report, ..job }, Outcome::Error))
    }

    /// Withdraws a live job. The jobs that have it in their `after` are cancelled too.
    pub fn cancel(&mut self, index: JobIndex, report: Report) -> Result<Job, Refusal> {
        let job = self.live_job(index)?.clone();
        Ok(self.end_as_reported(Job { report, ..job }, Outcome::Cancelled))
    }

    fn running_job(&self, index: JobIndex) -> Result<Job, Refusal> {
        let job = self.live_job(index)?;
        match job.state {
            JobState::Waiting => Err(Refusal::NotStarted { index, start: job.start }),
            JobState::Held => Err(Refusal::Held { index }),
            _ => Ok(job.clone()),
        }
    }

    fn end_as_reported(&mut self, job: Job, outcome: Outcome) -> Job {
        let mut draft = Draft::default();
        let job = self.end(&mut draft, job, outcome);
        self.commit(draft);
        self.offer_freed_room();
        self.run_due();
        job
    }

    /// Ends a live job now and, unless it has finished, all that needed it to.
    pub(super) fn end(&mut self, draft: &mut Draft, job: Job, outcome: Outcome) -> Job {
        let job = job.ended(outcome, self.now);
        let (kind, needs_it) = match job.state {
            JobState::Finished => (ChangeKind::Finished, false),
            JobState::Cancelled => (ChangeKind::Cancelled, true),
            _ => (ChangeKind::Failed, true),
        };
        let follow = |first, next: &Job| next.request.after.contains(&first);
        let dependents = if needs_it {
            self.descendants(&[job.index], &mut BTreeSet::new(), follow)
        } else {
            Vec::new()
        };
        self.edit(draft, kind, job.clone());
        self.lift(draft, &dependents);
        for index in dependents {
            let cancelled = self.record_of(index).clone().ended(Outcome::Dependency, self.now);
            self.edit(draft, ChangeKind::Cancelled, cancelled);
        }
        job
    }
}
