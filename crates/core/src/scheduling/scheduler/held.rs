//! Booking held jobs when room returns, by priority and then by index.

use std::collections::BTreeMap;

use super::Scheduler;
use super::draft::Draft;
use super::levels::has_room;
use super::rebook::{Backlog, Rule};
use crate::scheduling::timeline::Timeline;
use crate::scheduling::{Job, JobIndex, JobState, MAX_TIME};

/// The work for searches that may well find nothing, and are made again whenever a job ends early.
/// It is that of one stage of pulling forward.
const STEPS_FOR_RETRIES: u64 = 4_000_000;

impl Scheduler {
    /// After an outage is removed, when any held job may have room.
    pub(super) fn book_all_held_jobs(&mut self) {
        if !self.held.is_empty() {
            let (mut draft, backlog) =
                (Draft::default(), self.held_backlog(&self.endless_outages(), |_| true));
            self.book_backlog(&mut draft, backlog);
            self.commit(draft);
        }
    }

    /// After jobs have ended or moved. Says whether any held job was booked.
    pub(super) fn book_held_jobs(&mut self) -> bool {
        if self.held.is_empty() {
            return false;
        }
        // Other jobs matter only to a job that must end by some time, or that follows them.
        let is_outage_ahead = self.outages().any(|it| it.end.is_none() && it.start > self.now);
        let may_gain = |job: &Job| {
            is_outage_ahead
                || job.request.deadline.is_some()
                || job.request.predecessors().next().is_some()
        };
        let outages = self.endless_outages();
        let (mut draft, mut backlog) = (Draft::default(), self.held_backlog(&outages, may_gain));
        self.book_exactly(&mut draft, &mut backlog, STEPS_FOR_RETRIES);
        // Past the bound, only the jobs that are sure to find room: that work is not done twice.
        backlog.jobs.retain(|&(_, index)| {
            let job = self.record_of(index);
            job.request.deadline.is_none()
                && has_room(&outages, self.shapes_of(index), job.duration, MAX_TIME - job.duration)
        });
        self.book_backlog(&mut draft, backlog);
        self.commit(draft) > 0
    }

    /// The held jobs that `is_wanted` accepts, without those that the endless outages alone leave
    /// no room, and without their successors.
    fn held_backlog(
        &self,
        endless_outages: &Timeline,
        is_wanted: impl Fn(&Job) -> bool,
    ) -> Backlog {
        let mut ranks: BTreeMap<JobIndex, u64> = BTreeMap::new();
        for job in self.held.iter().map(|&index| self.record_of(index)).filter(|job| is_wanted(job))
        {
            // A job ranks no better than its held predecessors, which must be booked first.
            let own = i8::MAX.abs_diff(job.request.priority).into();
            let mut held =
                self.live_predecessors(&job.request).filter(|first| first.state == JobState::Held);
            if let Some(rank) =
                held.try_fold(own, |rank, first| Some(u64::max(rank, *ranks.get(&first.index)?)))
                && has_room(endless_outages, self.shapes_of(job.index), job.duration, self.now)
            {
                ranks.insert(job.index, rank);
            }
        }
        let mut backlog = Backlog::new(Rule::DelayOrHold);
        backlog.jobs.extend(ranks.into_iter().map(|(index, rank)| (rank, index)));
        backlog
    }
}
