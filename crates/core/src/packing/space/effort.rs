//! Bounds on the work of a search.

use std::ops::ControlFlow;

/// A hasty search has this many times lower limits than a bounded one.
const HASTE: usize = 8;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Effort {
    /// For a reorder whose work is used up. No exhaustive search follows it.
    Quick,
    /// May miss room.
    #[default]
    Bounded,
    /// Finds room if there is any.
    Exhaustive,
}

impl Effort {
    /// The limit that stands for `bounded` at this effort.
    pub fn limit(self, bounded: usize) -> usize {
        match self {
            Self::Quick => bounded.div_ceil(HASTE),
            Self::Bounded => bounded,
            Self::Exhaustive => usize::MAX,
        }
    }

    /// The same for a number of results, of which an exhaustive search needs no more.
    pub fn results(self, bounded: usize) -> usize {
        self.limit(bounded).min(bounded)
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
