//! The passing of time, which starts and ends jobs.

use super::draft::Draft;
use super::{Scheduler, check_time};
use crate::mesh::Millis;
use crate::mesh::model::{ChangeKind, Job, JobIndex, JobState, Outcome, Refusal};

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
        let mut has_freed_room = false;
        while let Some(&due) = self.agenda.first().filter(|due| due.at <= now) {
            self.now = due.at;
            has_freed_room |= self.run(due);
            // Freed room is offered only after the last end at this time.
            let more_end =
                self.agenda.first().is_some_and(|next| next.at == due.at && !next.starts);
            if has_freed_room && !more_end {
                has_freed_room = false;
                self.forget_the_past();
                self.offer_freed_room();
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
            self.end(&mut draft, job, outcome).state == JobState::Failed && is_followed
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
