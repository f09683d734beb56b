//! What a forced outage does to the jobs under it.

use std::collections::{BTreeMap, BTreeSet};

use super::Scheduler;
use super::jobs::check_deadline;
use crate::mesh::Millis;
use crate::mesh::model::{ChangeKind, Job, JobState, Outage};
use crate::mesh::timeline::{Holder, Search, Slot};

/// The work, in the timeline's steps, after which the jobs that are left are booked in levels.
/// In `benches/mesh.rs` this many take about 50 ms, which a call may hold up its session for.
const STEPS_FOR_EXACT_SEARCHES: u64 = 15_000_000;

impl Scheduler {
    /// `jobs` are in the order of their starts, so the running ones come first.
    pub(super) fn displace(&mut self, jobs: Vec<Job>, outage: &Outage) {
        let holders: BTreeSet<_> = jobs.iter().map(|job| Holder::Job(job.index)).collect();
        self.timeline.retain(|block| !holders.contains(&block.holder));

        let mut steps = 0;
        let mut left_by_length: BTreeMap<u32, Vec<Job>> = BTreeMap::new();
        for job in jobs {
            if job.state == JobState::Running && outage.start > self.now {
                self.rebook(ChangeKind::CutShort, Job { end: outage.start, ..job });
            } else if job.state == JobState::Running {
                self.end_now(job, JobState::Failed, ChangeKind::Failed);
            } else if steps < STEPS_FOR_EXACT_SEARCHES {
                self.book_earliest(job, &mut steps);
            } else {
                left_by_length.entry(job.duration.ilog2()).or_default().push(job);
            }
        }
        for jobs in left_by_length.values() {
            self.book_in_levels(jobs);
        }
    }

    fn book_earliest(&mut self, job: Job, steps: &mut u64) {
        let search = Search::new(self.shapes_of(job.index), job.duration, self.booked_from(&job));
        match self.timeline.earliest(&search, steps).filter(|slot| self.suits(slot, &job)) {
            Some(slot) => self.book(job, slot),
            None => {
                self.end_now(job, JobState::Failed, ChangeKind::Failed);
            }
        }
    }

    /// Books jobs of about the same duration side by side, one level after another. That takes one
    /// pass over the timeline for all of them, where exact searches take one each.
    fn book_in_levels(&mut self, jobs: &[Job]) {
        let shapes: Vec<_> = jobs.iter().map(|job| self.shapes_of(job.index).clone()).collect();
        let longest = jobs.iter().map(|job| job.duration).max().unwrap_or(0);
        let (mut next, mut from) = (0, self.now);
        while let Some(first) = jobs.get(next) {
            let search = Search::new(&shapes[next], longest, from.max(self.booked_from(first)));
            let level = self.timeline.earliest_level(&search, &shapes[next + 1..], &mut 0);
            let level: Vec<_> = level
                .into_iter()
                .zip(&jobs[next..])
                .take_while(|(slot, job)| self.suits(slot, job))
                .collect();
            for (slot, job) in &level {
                self.book(Job::clone(job), slot.clone());
                from = slot.start + longest;
            }
            // A job fails only if an exact search finds no room either.
            if level.is_empty() {
                self.book_earliest(first.clone(), &mut 0);
            }
            next += level.len().max(1);
        }
    }

    /// Someone counts on a fixed job's start, so it is not made earlier.
    fn booked_from(&self, job: &Job) -> Millis {
        if job.request.movable { self.ready(&job.request) } else { job.start }
    }

    fn suits(&self, slot: &Slot, job: &Job) -> bool {
        slot.start >= self.booked_from(job)
            && check_deadline(&job.request, slot.start + job.duration).is_ok()
    }

    fn book(&mut self, job: Job, Slot { areas, start }: Slot) {
        let promised_start = job.promised_start.max(start);
        self.rebook(
            ChangeKind::Rebooked,
            Job { areas, start, end: start + job.duration, promised_start, ..job },
        );
    }
}
