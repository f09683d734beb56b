//! Who gets room that has become free: jobs that were cut short, then held jobs, then movable ones.

use super::Scheduler;

/// Moving jobs frees other room, which is offered again, so many times at most. A second round
/// needs a job that is cut short or held, and 5,000 histories of the model test need no more.
const MAX_ROUNDS: usize = 4;

impl Scheduler {
    /// The caller then starts the jobs that have become due.
    pub(super) fn offer_freed_room(&mut self) {
        self.offer_room(if self.is_flexible() { Self::rearrange } else { Self::pull_forward });
    }

    /// `move_jobs` offers it to the movable jobs, and says whether any moved.
    pub(super) fn offer_room(&mut self, move_jobs: fn(&mut Self) -> bool) {
        for round in 0..MAX_ROUNDS {
            let has_restored = self.give_time_back() | self.book_held_jobs();
            if round > 0 && !has_restored {
                break;
            }
            if !move_jobs(self) && !has_restored {
                break;
            }
        }
    }
}
