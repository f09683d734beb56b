//! Counts and sums over a schedule.

use super::{Job, JobState};
use crate::scheduling::Millis;

/// Running sums over a schedule's whole history. They change only with a [`Change`](super::Change),
/// and every integer fits an `i64`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    /// Jobs that wait.
    pub waiting: u64,
    /// Jobs that are held.
    pub held: u64,
    /// Jobs that run.
    pub running: u64,
    /// Jobs that finished.
    pub finished: u64,
    /// Jobs that were cancelled.
    pub cancelled: u64,
    /// Jobs that failed.
    pub failed: u64,
    /// Outages ever accepted, which is the next one's index.
    pub outages: u64,
    /// Jobs that ever started.
    pub started: u64,
    /// The milliseconds from submission to start, summed over those jobs.
    pub waited: f64,
    /// When the schedule began.
    pub since: Millis,
    /// When a job last started or stopped running.
    pub as_of: Millis,
    /// The processor-milliseconds that jobs held between `since` and `as_of`.
    pub work: u64,
    /// The processors that running jobs hold.
    pub busy: u64,
}

impl Totals {
    /// Those of an empty schedule that begins at `now`.
    pub fn since(now: Millis) -> Self {
        Self { since: now, as_of: now, ..Self::default() }
    }

    /// Jobs ever accepted, which is the next one's index.
    pub fn jobs(&self) -> u64 {
        [self.waiting, self.held, self.running, self.finished, self.cancelled, self.failed]
            .into_iter()
            .fold(0, u64::saturating_add)
    }

    /// The share of a mesh of this many processors that jobs held, from its beginning until `now`.
    pub fn utilization(&self, processors: u64, now: Millis) -> f64 {
        let now = now.max(self.as_of);
        let offered = now.saturating_sub(self.since) as f64 * processors as f64;
        if offered == 0.0 { 0.0 } else { (self.work_until(now) as f64 / offered).min(1.0) }
    }

    /// The mean milliseconds from submission to start over the jobs that started, or 0 if none has.
    pub fn mean_wait(&self) -> f64 {
        if self.started == 0 { 0.0 } else { self.waited / self.started as f64 }
    }

    /// Counts a job's change, at `now`, from the state it has to another.
    pub(in crate::scheduling) fn count(&mut self, job: &Job, to: JobState, now: Millis) {
        *self.of(job.state) -= 1;
        *self.of(to) += 1;
        if job.state == JobState::Running || to == JobState::Running {
            (self.work, self.as_of) = (self.work_until(now), now);
        }
        if job.state == JobState::Running {
            self.busy -= job.areas.processors();
        } else if to == JobState::Running {
            self.busy += job.areas.processors();
            self.started = self.started.saturating_add(1);
            self.waited += now.saturating_sub(job.submitted) as f64;
        }
    }

    fn work_until(&self, now: Millis) -> u64 {
        self.work.saturating_add(self.busy.saturating_mul(now.saturating_sub(self.as_of)))
    }

    fn of(&mut self, state: JobState) -> &mut u64 {
        match state {
            JobState::Waiting => &mut self.waiting,
            JobState::Held => &mut self.held,
            JobState::Running => &mut self.running,
            JobState::Finished => &mut self.finished,
            JobState::Cancelled => &mut self.cancelled,
            JobState::Failed => &mut self.failed,
        }
    }
}
