//! The passing of time, which starts and ends jobs.

use super::{Scheduler, check_time};
use crate::mesh::Millis;
use crate::mesh::model::{ChangeKind, Job, JobIndex, JobState, Refusal};

/// An entry of the agenda. At one time, jobs end before others start on their processors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Due {
    at: Millis,
    starts: bool,
    index: JobIndex,
}

impl From<&Job> for Due {
    fn from(job: &Job) -> Self {
        let starts = job.state == JobState::Waiting;
        Self { at: if starts { job.start } else { job.end }, starts, index: job.index }
    }
}

impl Scheduler {
    /// When the next job starts or ends.
    pub fn next_due(&self) -> Option<Millis> {
        self.agenda.first().map(|due| due.at)
    }

    /// Moves the clock forward, starting and ending each job on the way at its own time.
    pub fn advance(&mut self, now: Millis) -> Result<(), Refusal> {
        check_time("now", Some(now))?;
        if now < self.now {
            return Err(Refusal::ClockBackwards { now: self.now, asked: now });
        }
        if now > self.now {
            self.run_until(now);
        }
        Ok(())
    }

    /// Starts and ends the jobs that a call has made due at this very time.
    pub(super) fn run_due(&mut self) {
        if self.next_due().is_some_and(|at| at <= self.now) {
            self.run_until(self.now);
        }
    }

    fn run_until(&mut self, now: Millis) {
        while let Some(&due) = self.agenda.first().filter(|due| due.at <= now) {
            self.now = due.at;
            let job = self.jobs[&due.index].job.clone();
            let (state, kind) = match job.state {
                JobState::Waiting => (JobState::Running, ChangeKind::Started),
                _ if job.is_cut_short() => (JobState::Failed, ChangeKind::Failed),
                _ => (JobState::Finished, ChangeKind::Finished),
            };
            self.record(kind, Job { state, ..job });
        }
        self.now = now;
        self.outages.retain(|_, outage| outage.is_live(now));
        self.timeline.drop_ended(now);
    }
}
