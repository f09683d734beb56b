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
    /// `bounded`, or no limit at all.
    pub fn limit(self, bounded: usize) -> usize {
        match self {
            Self::Bounded => bounded,
            Self::Exhaustive => usize::MAX,
        }
    }

    pub fn patience(self, bounded: Patience) -> Patience {
        Patience { per_cell: self.limit(bounded.per_cell), misses: self.limit(bounded.misses) }
    }
}

/// How far a search of the size index goes.
#[derive(Clone, Copy)]
pub struct Patience {
    /// The most spaces that it looks at in one cell.
    pub per_cell: usize,
    /// The most that it finds unfit before it gives up.
    pub misses: usize,
}

impl Patience {
    /// For a search that stops at its first few finds.
    pub const SHORT: Self = Self { per_cell: 32, misses: 128 };
}

pub fn stop_if(condition: bool) -> ControlFlow<()> {
    if condition { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}
