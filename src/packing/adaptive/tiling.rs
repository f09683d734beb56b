//! Puts a run of equal items on a grid. Scoring them one at a time would not find that layout.

use super::Proposal;
use crate::packing::admission::AdmittedItem;
use crate::packing::geometry::{Spot, Triple, X, Y, Z};

/// A bin that so far holds only equal items on a grid, filled along x, then y, then z.
#[derive(Clone, Copy)]
pub struct Tiling {
    /// The next free cell.
    next: Spot,
    size: Triple,
}

impl Tiling {
    /// The orientation for a bin's first item: the one that gives the grid with the most cells, and
    /// the flattest of those.
    pub fn best_orientation(item: &AdmittedItem, interior: Triple) -> Triple {
        let copies = |size: Triple| {
            (0..3).map(|axis| u128::from(interior[axis] / size[axis])).fold(1, u128::saturating_mul)
        };
        let orientations = item.orientations().iter().copied();
        orientations.min_by_key(|&size| (u128::MAX - copies(size), size[Z])).unwrap_or(item.size())
    }

    /// The tiling that continues once `placed` is recorded, if any does.
    pub fn after(
        before: Option<Self>,
        placed: Proposal,
        opens_bin: bool,
        interior: Triple,
    ) -> Option<Self> {
        let (spot, size) = placed;
        let begun = Self { next: Spot::origin(spot.bin), size };
        let mut tiling = if opens_bin { begun } else { before? };
        if spot.bin != tiling.next.bin {
            return Some(tiling);
        }
        if placed != (tiling.next, tiling.size) {
            return None;
        }
        for axis in [X, Y, Z] {
            tiling.next.at[axis] += size[axis];
            if tiling.next.at[axis] + size[axis] <= interior[axis] {
                return Some(tiling);
            }
            tiling.next.at[axis] = 0;
        }
        None
    }

    /// The next cell, if `item` has the size of a cell.
    pub fn cell_for(&self, item: &AdmittedItem) -> Option<Proposal> {
        item.orientations().contains(&self.size).then_some((self.next, self.size))
    }
}
