//! Bounds on the work of a search.
//!
//! A bound never makes a placement invalid or weakens the guarantee, but it can waste room. These
//! are the bounds of all searches. `max_bins` lifts those that could hide room.
//!
//! | limit | what can be lost |
//! |---|---|
//! | A search looks at 32 spaces of each size class, and gives up on the item's own class after 128 that are too small. A class is 5% of the container's side wide for the largest sizes, and up to half of the item's side for small ones | a space that just fits, if many nearly large enough ones come first |
//! | Sides under a millionth of the container's share one class | the choice of the smallest space, for such items |
//! | An item leaves at most 256 new spaces beyond each face, the largest | small spaces in a bin of very many thin items |
//! | Contact counts at most 256 neighbours | a little of the score |
//! | A strip's skyline is sampled, four spaces of each size | its lowest place, when thousands of items stand side by side |
//! | In 1D, only the shortest gap in each 256th of a bin is scored | a slightly better gap |
//! | A layer gets the five-block search if it has at most 2,500 sub-rectangles worth solving, which is some 150 items. Patterns that are abandoned soon after they begin use up an allowance for that search, which later items restore | the few items by which a pattern beats two blocks |
//! | The second block of a pattern replaces at most 128 layers of the first | an item or a row, with over 256 items in a row |
//! | Under `max_weight`, after 256 unsuitable spaces only the eight lightest bins and the newest are tried | room in another bin |
//! | If other groups' spaces use up a search, only eight bins of the item's group are tried | room in another bin of that group |
//! | Once things leave or places are given, an item leaves only 8 new spaces beyond each face while there are over 100,000 spaces plus 64 for each item. A removal keeps only 64 after some tenths of a second of work. `max_bins` does not lift these two | room among thousands of scattered items |
//! | Under `support`, three rounds of 96 spaces are tried | a supported place in another space |
//! | Once a box has a `max_load`, only the newest 512 bins are searched, and the newest three of them whole | a place in an older bin, behind many tops that bear too little |
//! | Under `guillotine`, a cut is committed for every 64 items of a panel, and at most 256 parts of a space are tested | places across that cut |
//!
//! Within one bin, items and spaces are in R-trees. Those have no worst-case bound, and thousands
//! of long thin boxes in one 3D bin are the slowest case known.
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
