//! Offers freed room: first to jobs that were cut short, then to held jobs, then to borrowers,
//! then to movable jobs.

use super::Scheduler;

/// Moving jobs frees other room, which is offered in another round. A second round is needed only
/// if a job is cut short, held or borrowing. In 5,000 random test histories, no call needed more rounds than
/// this.
const MAX_ROUNDS: usize = 4;

impl Scheduler {
    /// Offers freed room by the algorithm in the settings. The caller must then start the jobs that
    /// have become due.
    pub(super) fn offer_freed_room(&mut self) {
        self.offer_room(if self.is_flexible() { Self::rearrange } else { Self::pull_forward });
    }

    /// Offers freed room. `move_jobs` offers it to the movable jobs, and returns whether any moved.
    pub(super) fn offer_room(&mut self, move_jobs: fn(&mut Self) -> bool) {
        for round in 0..MAX_ROUNDS {
            let has_restored =
                self.give_time_back() | self.book_held_jobs() | self.secure_borrowers();
            if round > 0 && !has_restored {
                break;
            }
            if !move_jobs(self) && !has_restored {
                break;
            }
        }
    }
}
