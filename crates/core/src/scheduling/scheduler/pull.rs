//! Moving movable jobs earlier when room frees up.
//!
//! Each job moves to its earliest start, the shortest job first. Further passes from the front of
//! the queue close the gaps.

use std::cmp::Reverse;

use super::Scheduler;
use super::draft::Draft;
use crate::scheduling::{ChangeKind, Job, Millis};

/// The steps after which each of the two stages of `pull_forward` stops. Work is counted and not
/// timed, so that the same calls give the same schedule on any machine. In `benches/mesh` the
/// two stages together take about 25 ms at this limit.
const STEPS_PER_STAGE: u64 = 4_000_000;

impl Scheduler {
    /// Offers the free room by priority, and within a priority to the shortest jobs first, which
    /// shortens the mean wait the most. Then closes the remaining gaps from the front of the queue,
    /// until no job can move. Returns whether any job moved.
    pub(super) fn pull_forward(&mut self) -> bool {
        let mut draft = Draft::default();
        let mut may_move_more = self.pull_each(&mut draft, |job| job.duration, &mut 0);
        let mut steps = 0;
        while may_move_more && steps < STEPS_PER_STAGE {
            may_move_more = self.pull_each(&mut draft, |job| job.start, &mut steps);
        }
        self.commit(draft) > 0
    }

    /// Moves each job to its earliest start, by priority and then by `rank`. Returns whether
    /// another pass might move more.
    fn pull_each(&mut self, draft: &mut Draft, rank: fn(&Job) -> Millis, steps: &mut u64) -> bool {
        let movable = self.jobs().filter(|job| job.can_move());
        let mut queue: Vec<_> = movable
            .map(|job| (Reverse(job.request.priority), rank(job), job.index, job.start))
            .collect();
        queue.sort_unstable();
        let mut has_moved = false;
        for (_, _, index, start) in queue {
            if *steps >= STEPS_PER_STAGE {
                return true;
            }
            if let Some(slot) = self.find_slot(index, 0..start, steps) {
                self.place(draft, ChangeKind::Moved, index, slot);
                has_moved = true;
            }
        }
        has_moved
    }
}
