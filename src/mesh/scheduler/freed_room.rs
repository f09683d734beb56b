//! Who gets room that has become free: jobs that were cut short, then held jobs, then movable ones.

use std::collections::BTreeMap;

use super::Scheduler;
use super::draft::Draft;
use super::levels::has_room;
use super::rebook::{Backlog, Rule};
use crate::mesh::model::JobIndex;

/// Moving jobs frees other room, which is offered again, so many times at most. A second round
/// needs a job that is cut short or held, and the model test never needs a fourth.
const MAX_ROUNDS: usize = 4;

impl Scheduler {
    /// The caller then starts the jobs that have become due.
    pub(super) fn offer_freed_room(&mut self) {
        for round in 0..MAX_ROUNDS {
            let has_restored = self.give_time_back() | self.book_held_jobs();
            if round > 0 && !has_restored {
                break;
            }
            if !self.pull_forward() && !has_restored {
                break;
            }
        }
    }

    /// Books held jobs by priority, then by index. Says whether any was booked.
    fn book_held_jobs(&mut self) -> bool {
        if self.held.is_empty() {
            return false;
        }
        let outages = self.endless_outages();
        let mut backlog = Backlog::new(Rule::DelayOrHold);
        // A job ranks no better than its predecessors, which must be booked first.
        let mut ranks: BTreeMap<JobIndex, u64> = BTreeMap::new();
        for job in self.held.iter().map(|&index| self.record_of(index)) {
            let own = i8::MAX.abs_diff(job.request.priority).into();
            let above = job.request.predecessors().filter_map(|first| ranks.get(&first).copied());
            let rank = above.fold(own, u64::max);
            ranks.insert(job.index, rank);
            // Most held jobs have no room until an outage is removed, which is quick to see.
            if has_room(&outages, self.shapes_of(job.index), job.duration, self.now) {
                backlog.jobs.insert((rank, job.index));
            }
        }
        let mut draft = Draft::default();
        self.book_backlog(&mut draft, backlog);
        self.commit(draft) > 0
    }
}
