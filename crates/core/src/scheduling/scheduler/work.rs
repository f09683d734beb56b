//! A limit on the work of searches.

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
