//! The passing of time, which starts and ends jobs.

use super::draft::Draft;
use super::{Scheduler, check_time};
use crate::scheduling::{ChangeKind, Job, JobIndex, JobState, Millis, Outcome, Refusal};

/// An entry of the agenda. At one time, jobs end before others start on their processors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Due {
    at: Millis,
    starts: bool,
    index: JobIndex,
}

impl Due {
    /// What happens next to a live job. Nothing does to a held job that has no deadline.
    pub fn of(job: &Job) -> Option<Self> {
        let at = match job.state {
            JobState::Waiting => job.start,
            JobState::Held => job.request.deadline?,
            _ => job.end,
        };
        Some(Self { at, starts: job.state == JobState::Waiting, index: job.index })
    }
}

impl Scheduler {
    /// When the next job starts or ends, or may start because an outage ends.
    pub fn next_due(&self) -> Option<Millis> {
        self.agenda.first().map(|due| due.at).into_iter().chain(self.next_outage_end()).min()
    }

    /// Under `flexible` a job may be booked later than it has room, so it must be offered that room.
    fn next_outage_end(&self) -> Option<Millis> {
        if !self.is_flexible() || self.totals.waiting == 0 {
            return None;
        }
        self.outages().filter_map(|outage| outage.end).filter(|&end| end > self.now).min()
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
        while let Some(at) = self.next_due().filter(|&at| at <= now) {
            let has_outage_ended = self.next_outage_end() == Some(at);
            let mut has_freed_room = has_outage_ended;
            self.now = at;
            let is_next = |this: &Self, starts| {
                this.agenda.first().copied().filter(|due| (due.at, due.starts) == (at, starts))
            };
            // Freed room is offered only after the last end at this time.
            while let Some(end) = is_next(self, false) {
                has_freed_room |= self.run(end);
            }
            while !has_freed_room && let Some(start) = is_next(self, true) {
                has_freed_room |= self.run(start);
            }
            if has_freed_room {
                self.forget_the_past();
                match self.is_flexible() && !has_outage_ended {
                    true => self.offer_room(Self::rearrange_after_an_expiry),
                    false => self.offer_freed_room(),
                }
            }
        }
        self.now = now;
        self.forget_the_past();
    }

    /// Starts or ends a job. Says whether that may let other jobs start earlier than they would.
    fn run(&mut self, due: Due) -> bool {
        let job = self.record_of(due.index).clone();
        let mut draft = Draft::default();
        let may_help_others = if due.starts {
            // Its promised end is now its real one, which may be in time for a held successor.
            let is_early = job.start < job.promised_start;
            self.edit(&mut draft, ChangeKind::Started, Job { state: JobState::Running, ..job });
            is_early && self.successors.of(due.index).any(|next| self.held.contains(&next))
        } else {
            let lost_its_room = job.state == JobState::Held || job.is_cut_short();
            let outcome = if lost_its_room { Outcome::Outage } else { Outcome::Expired };
            let is_followed = self.successors.of(due.index).next().is_some();
            let has_failed = self.end(&mut draft, job, outcome).state == JobState::Failed;
            self.is_flexible() || has_failed && is_followed
        };
        self.commit(draft);
        may_help_others
    }

    fn forget_the_past(&mut self) {
        let now = self.now;
        self.outages.retain(|_, outage| outage.is_live(now));
        self.timeline.drop_ended(now);
    }
}
