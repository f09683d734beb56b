//! Counts and sums over a schedule.

use super::{Job, JobState};
use crate::scheduling::Millis;

/// Counts and sums over a schedule's whole history. They change only with a
/// [`Change`](super::Change), and every integer fits an `i64`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    /// The number of waiting jobs.
    pub waiting: u64,
    /// The number of held jobs.
    pub held: u64,
    /// The number of running jobs. A borrower counts here, and not as waiting or held.
    pub running: u64,
    /// The number of finished jobs.
    pub finished: u64,
    /// The number of cancelled jobs.
    pub cancelled: u64,
    /// The number of failed jobs.
    pub failed: u64,
    /// The number of outages ever accepted, which is the next outage's index.
    pub outages: u64,
    /// The number of jobs that have started, and have not been booked again since.
    pub started: u64,
    /// The milliseconds from submit to start, summed over the jobs that started.
    pub waited: f64,
    /// When the schedule began.
    pub since: Millis,
    /// When a job last started or stopped running.
    pub as_of: Millis,
    /// The processor-milliseconds that jobs held between `since` and `as_of`.
    pub work: u64,
    /// The processors that running jobs hold.
    pub busy: u64,
    /// The processor-milliseconds by which the capacity since `since` differs from the capacity of
    /// today's processors, because hosts have come and gone.
    pub capacity_offset: f64,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

impl Totals {
    /// Returns the totals of an empty schedule that begins at `now`.
    pub fn since(now: Millis) -> Self {
        Self { since: now, as_of: now, ..Self::default() }
    }

    /// Returns the number of jobs ever accepted, which is the next job's index.
    pub fn jobs(&self) -> u64 {
        [self.waiting, self.held, self.running, self.finished, self.cancelled, self.failed]
            .into_iter()
            .fold(0, u64::saturating_add)
    }

    /// Returns the share of processor time that jobs have held until `now`, on a mesh of this many
    /// processors.
    pub fn utilization(&self, processors: u64, now: Millis) -> f64 {
        let now = now.max(self.as_of);
        let capacity =
            now.saturating_sub(self.since) as f64 * processors as f64 + self.capacity_offset;
        if capacity <= 0.0 { 0.0 } else { (self.work_until(now) as f64 / capacity).min(1.0) }
    }

    /// Returns the mean milliseconds from submit to start over the jobs that started, or 0 if none
    /// has.
    pub fn mean_wait(&self) -> f64 {
        if self.started == 0 { 0.0 } else { self.waited / self.started as f64 }
    }

    /// Updates the totals for a job that changes at `now`.
    pub(in crate::scheduling) fn count_change(&mut self, before: &Job, after: &Job, now: Millis) {
        *self.counter_of(before.shown_state()) -= 1;
        *self.counter_of(after.shown_state()) += 1;
        if before.is_busy() != after.is_busy() {
            (self.work, self.as_of) = (self.work_until(now), now);
            match after.is_busy() {
                true => self.busy += after.run_areas().processors(),
                false => self.busy -= before.run_areas().processors(),
            }
        }
        let wait = |job: &Job| job.run_time().start.saturating_sub(job.submitted) as f64;
        if before.shown_state().is_queued() && after.shown_state() == JobState::Running {
            self.started = self.started.saturating_add(1);
            self.waited += wait(after);
        } else if before.shown_state() == JobState::Running && after.shown_state().is_queued() {
            self.started = self.started.saturating_sub(1);
            self.waited -= wait(before);
        }
    }

    /// Keeps the capacity so far when the number of processors changes at `now`.
    pub(in crate::scheduling) fn count_resize(&mut self, before: u32, after: u32, now: Millis) {
        let elapsed = now.saturating_sub(self.since) as f64;
        self.capacity_offset += elapsed * (f64::from(before) - f64::from(after));
    }

    fn work_until(&self, now: Millis) -> u64 {
        let recent = self.busy.saturating_mul(now.saturating_sub(self.as_of));
        self.work.saturating_add(recent).min(i64::MAX as u64)
    }

    pub(in crate::scheduling) fn counter_of(&mut self, state: JobState) -> &mut u64 {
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
