//! Bounds on the work of a search.
//!
//! The constants in this file are not tuned.

use std::ops::ControlFlow;

/// The limits of a bounded search are divided by this number for a quick search.
const QUICK_DIVISOR: usize = 8;

/// How thoroughly a search looks for room.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum SearchEffort {
    /// For a reorder that is running out of work. No exhaustive search follows a quick search.
    Quick,
    /// The usual search, which may miss room.
    #[default]
    Bounded,
    /// A search that finds room if there is any.
    Exhaustive,
}

impl SearchEffort {
    /// Scales a limit of the bounded search to this effort.
    pub fn limit(self, bounded: usize) -> usize {
        match self {
            Self::Quick => bounded.div_ceil(QUICK_DIVISOR),
            Self::Bounded => bounded,
            Self::Exhaustive => usize::MAX,
        }
    }

    /// Scales a number of results to this effort. An exhaustive search needs no more results than a
    /// bounded search.
    pub fn result_limit(self, bounded: usize) -> usize {
        self.limit(bounded).min(bounded)
    }

    pub fn limits(self, bounded: SearchLimits) -> SearchLimits {
        SearchLimits { per_cell: self.limit(bounded.per_cell), misses: self.limit(bounded.misses) }
    }
}

/// How far a search of the size index goes.
#[derive(Clone, Copy)]
pub struct SearchLimits {
    /// The most spaces that the search looks at in one cell.
    pub per_cell: usize,
    /// The most unsuitable spaces that the search looks at before it gives up.
    pub misses: usize,
}

impl SearchLimits {
    /// The limits for a search that stops at its first few results.
    pub const SHORT: Self = Self { per_cell: 32, misses: 128 };
}

pub fn stop_if(condition: bool) -> ControlFlow<()> {
    if condition { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
