//! The passing of time, which starts and ends jobs.

use super::draft::Draft;
use super::{Scheduler, check_time};
use crate::scheduling::{ChangeKind, Job, JobIndex, JobState, Millis, Outcome, SchedulerRefusal};

/// The next start or end of a job. The order puts all ends at one time before the starts at that
/// time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Due {
    at: Millis,
    is_start: bool,
    index: JobIndex,
}

impl Due {
    /// Returns what happens next to a live job, or `None` for a held job without a deadline.
    pub fn of(job: &Job) -> Option<Self> {
        let at = match job.state {
            JobState::Waiting => job.start,
            JobState::Held => job.request.deadline?,
            _ => job.end,
        };
        Some(Self { at, is_start: job.state == JobState::Waiting, index: job.index })
    }
}

impl Scheduler {
    /// Returns when [`advance`](Self::advance) next has something to do: a job starts or ends, or
    /// an outage ends and may let a job start.
    pub fn next_due(&self) -> Option<Millis> {
        self.agenda.first().map(|due| due.at).into_iter().chain(self.next_outage_end()).min()
    }

    /// Returns the next end of an outage, if waiting jobs must then be offered its processors. Only
    /// `flexible` needs that, because it may book a job later than the earliest start with room.
    fn next_outage_end(&self) -> Option<Millis> {
        if !self.is_flexible() || self.totals.waiting == 0 {
            return None;
        }
        self.outages().filter_map(|outage| outage.end).filter(|&end| end > self.now).min()
    }

    /// Moves the clock forward, starting and ending each job on the way at its own time.
    pub fn advance(&mut self, now: Millis) -> Result<(), SchedulerRefusal> {
        check_time("now", Some(now))?;
        if now < self.now {
            return Err(SchedulerRefusal::ClockBackwards { now: self.now, asked: now });
        }
        if now > self.now {
            self.run_until(now);
        }
        Ok(())
    }

    /// Starts and ends the jobs whose start or end the current call has moved to now.
    pub(super) fn run_due(&mut self) {
        if self.next_due().is_some_and(|at| at <= self.now) {
            self.run_until(self.now);
        }
    }

    fn run_until(&mut self, now: Millis) {
        while let Some(at) = self.next_due().filter(|&at| at <= now) {
            let has_outage_ended = self.next_outage_end() == Some(at);
            let mut has_freed_room = has_outage_ended;
            self.now = at;
            let next_at_this_time = |scheduler: &Self, is_start| {
                scheduler
                    .agenda
                    .first()
                    .copied()
                    .filter(|due| (due.at, due.is_start) == (at, is_start))
            };
            // Freed room is offered only after the last end at this time.
            while let Some(end) = next_at_this_time(self, false) {
                has_freed_room |= self.start_or_end(end);
            }
            while !has_freed_room && let Some(start) = next_at_this_time(self, true) {
                has_freed_room |= self.start_or_end(start);
            }
            if has_freed_room {
                self.drop_ended();
                match self.is_flexible() && !has_outage_ended {
                    true => self.offer_room(Self::rearrange_after_an_expiry),
                    false => self.offer_freed_room(),
                }
            }
        }
        self.now = now;
        self.drop_ended();
    }

    /// Starts or ends a job. Returns whether other jobs may be able to start earlier as a result.
    fn start_or_end(&mut self, due: Due) -> bool {
        let job = self.live_record(due.index).clone();
        let mut draft = Draft::default();
        let may_help_others = if due.is_start {
            // An early start makes the job's promised end earlier, which may let a held successor
            // be booked.
            let is_early = job.start < job.promised_start;
            self.edit(&mut draft, ChangeKind::Started, Job { state: JobState::Running, ..job });
            is_early
                && self.successors.of(due.index).any(|successor| self.held.contains(&successor))
        } else {
            let lost_its_room = job.state == JobState::Held || job.is_cut_short();
            let outcome = if lost_its_room { Outcome::Outage } else { Outcome::Expired };
            let has_successors = self.successors.of(due.index).next().is_some();
            let has_failed = self.end(&mut draft, job, outcome).state == JobState::Failed;
            self.is_flexible() || has_failed && has_successors
        };
        self.commit(draft);
        may_help_others
    }

    fn drop_ended(&mut self) {
        let now = self.now;
        self.outages.retain(|_, outage| outage.is_live(now));
        self.timeline.drop_ended(now);
    }
}
