//! Bounds on the work of a search.

use std::ops::ControlFlow;

#[derive(Clone, Copy)]
pub enum Effort {
    /// May miss room.
    Bounded,
    /// Finds room if there is any.
    Exhaustive,
}

impl Effort {
    /// `bounded` for a bounded search, and no limit for an exhaustive one.
    pub fn limit(self, bounded: usize) -> usize {
        match self {
            Self::Bounded => bounded,
            Self::Exhaustive => usize::MAX,
        }
    }

    pub fn limits(self, bounded: SearchLimits) -> SearchLimits {
        SearchLimits { per_cell: self.limit(bounded.per_cell), misses: self.limit(bounded.misses) }
    }
}

/// How far a search of the size index goes.
#[derive(Clone, Copy)]
pub struct SearchLimits {
    /// The most spaces that it looks at in one cell.
    pub per_cell: usize,
    /// The most unsuitable spaces that it looks at before it gives up.
    pub misses: usize,
}

impl SearchLimits {
    /// For a search that stops at its first few results. Chosen.
    pub const SHORT: Self = Self { per_cell: 32, misses: 128 };
}

pub fn stop_if(condition: bool) -> ControlFlow<()> {
    if condition { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
