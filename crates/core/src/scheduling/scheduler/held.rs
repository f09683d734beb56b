//! Booking held jobs when room returns, by priority and then by index.

use std::collections::BTreeMap;

use super::Scheduler;
use super::draft::Draft;
use super::levels::has_room;
use super::needs_without_room::NeedsWithoutRoom;
use super::rebook::{Backlog, RebookRule};
use crate::scheduling::timeline::Timeline;
use crate::scheduling::{Job, JobIndex, JobState, MAX_TIME};

/// The limit on steps for retrying held jobs. It is low, because these searches often find nothing
/// and are repeated whenever a job ends early.
const STEPS_FOR_RETRIES: u64 = 4_000_000;

impl Scheduler {
    /// Tries to book every held job. Call this after an outage is removed.
    pub(super) fn book_all_held_jobs(&mut self) {
        if !self.held.is_empty() {
            let (mut draft, backlog) =
                (Draft::default(), self.held_backlog(&self.endless_outages(), |_| true));
            self.book_backlog(&mut draft, backlog);
            self.commit(draft);
        }
    }

    /// Tries to book the held jobs that can gain from other jobs ending or moving. Returns whether
    /// any was booked.
    pub(super) fn book_held_jobs(&mut self) -> bool {
        if self.held.is_empty() {
            return false;
        }
        // A held job can gain from other jobs only if it has predecessors, or must end before a
        // deadline or before a planned outage with no end.
        let is_outage_ahead =
            self.outages().any(|outage| outage.end.is_none() && outage.start > self.now);
        let may_gain = |job: &Job| {
            is_outage_ahead
                || job.request.deadline.is_some()
                || job.request.predecessors().next().is_some()
        };
        let endless_outages = self.endless_outages();
        let (mut draft, mut backlog) =
            (Draft::default(), self.held_backlog(&endless_outages, may_gain));
        self.book_exactly(&mut draft, &mut backlog, STEPS_FOR_RETRIES);
        // If jobs remain, the steps are used up. Go on only with the jobs that are sure to find
        // room, because their search will never have to be repeated.
        backlog.jobs.retain(|&(_, index)| {
            let job = self.live_record(index);
            job.request.deadline.is_none()
                && has_room(
                    &endless_outages,
                    self.shapes_of(index),
                    job.duration,
                    MAX_TIME - job.duration,
                )
        });
        self.book_backlog(&mut draft, backlog);
        self.commit(draft) > 0
    }

    /// Returns the held jobs that `is_wanted` accepts. It leaves out the jobs for which the endless
    /// outages alone leave no room, and their successors.
    fn held_backlog(
        &self,
        endless_outages: &Timeline,
        is_wanted: impl Fn(&Job) -> bool,
    ) -> Backlog {
        let mut ranks: BTreeMap<JobIndex, u64> = BTreeMap::new();
        let mut needs_without_room = NeedsWithoutRoom::default();
        let mut may_fit = |job: &Job| {
            let shapes = self.shapes_of(job.index);
            needs_without_room.check(shapes, job.duration, || {
                has_room(endless_outages, shapes, job.duration, self.now)
            })
        };
        for job in
            self.held.iter().map(|&index| self.live_record(index)).filter(|job| is_wanted(job))
        {
            // A job ranks no better than its held predecessors, which must be booked first.
            let own_rank = i8::MAX.abs_diff(job.request.priority).into();
            let mut held = self
                .live_predecessors(&job.request)
                .filter(|predecessor| predecessor.state == JobState::Held);
            if let Some(rank) = held.try_fold(own_rank, |rank, predecessor| {
                Some(u64::max(rank, *ranks.get(&predecessor.index)?))
            }) && may_fit(job)
            {
                ranks.insert(job.index, rank);
            }
        }
        let mut backlog = Backlog::new(RebookRule::DelayOrHold);
        backlog.jobs.extend(ranks.into_iter().map(|(index, rank)| (rank, index)));
        backlog
    }
}
