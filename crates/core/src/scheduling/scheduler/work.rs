//! A limit on the work of searches.
//!
//! No bound ever breaks a promise. Those on freed room are reached when some hundreds of movable
//! jobs wait.
//!
//! | work | bound | past it |
//! |---|---|---|
//! | weighing places | 100,000 pairs of a place and a neighbour | the best so far is taken |
//! | `backfill`, pulling forward | 4 million steps shortest first, then as many from the front | jobs that were not reached keep their starts until room frees up again |
//! | `flexible`, freed room | the first 2,000 jobs by priority and start; 2 million steps each for starting, overtaking and pulling | the same |
//! | `flexible`, a job that ends as planned while over 1,000 wait | 100 jobs, and 50,000 steps each | the same |
//! | `flexible`, one move of the clock, after its first 50 ends | 50 jobs, and 10,000 steps each | the same |
//! | lending | 2 million steps on jobs that find no gap, and 200 million in all | the other jobs are tried at the next change |
//! | sparing borrowers; securing them | 4 million steps; 2 million | jobs keep their places; the others stay borrowers |
//! | an array | 15 million steps | up to 128 tasks at a time take the first places that fit |
//! | `flexible`, a submit | 300,000 steps, and as many to fill the room that others left | it keeps its earliest free room |
//! | booking again after `force` or a drain | 15 million steps | the rest are booked side by side in groups of like duration, later than they might be |
//! | an extension | 4 million steps to make way, then 100 million to shift the queue | it is refused |
//! | removing an outage | 100 million steps to go back to earlier bookings, then 4 million for jobs that are still late | the other jobs stay late |
//! | exact searches for the jobs that those groups do not suit | 15 million steps | such a job counts as having no room: it fails, or under a drain is held |

/// The limit for a pass that books every waiting job again without a search. It is enough for the
/// 20,000 jobs that may wait by default.
pub(super) const STEPS_FOR_A_WHOLE_QUEUE: u64 = 100_000_000;

/// The steps spent so far, and a limit on them. Work is counted and not timed, so that the same
/// calls give the same schedule on any machine. A search that has begun is always finished, so
/// `steps` may exceed the bound.
pub(super) struct WorkBudget {
    pub steps: u64,
    bound: u64,
}

impl WorkBudget {
    pub fn up_to(bound: u64) -> Self {
        Self { steps: 0, bound }
    }

    pub fn has_steps_left(&self) -> bool {
        self.steps < self.bound
    }
}
