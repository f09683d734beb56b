//! Equal items go on a grid, which scoring them one at a time would not find.

use super::Proposal;
use crate::packing::admission::Piece;
use crate::packing::geometry::{Spot, Triple, X, Y, Z};

/// A bin that so far holds only equal items on a grid, filled along x, then y, then z.
#[derive(Clone, Copy)]
pub struct Tiling {
    /// The next free cell.
    next: Spot,
    size: Triple,
}

impl Tiling {
    /// The turn for a bin's first item: that of which a grid holds the most, then the flattest.
    pub fn best_turn(piece: &Piece, room: Triple) -> Triple {
        let copies = |turn: Triple| {
            (0..3).map(|axis| u128::from(room[axis] / turn[axis])).fold(1, u128::saturating_mul)
        };
        let turns = piece.turns().iter().copied();
        turns.min_by_key(|&turn| (u128::MAX - copies(turn), turn[Z])).unwrap_or(piece.size())
    }

    /// The tiling that is left of `before` once `placed` is recorded.
    pub fn after(
        before: Option<Self>,
        placed: Proposal,
        opens: bool,
        room: Triple,
    ) -> Option<Self> {
        let (spot, size) = placed;
        let begun = Self { next: Spot::origin(spot.bin), size };
        let mut tiling = if opens { begun } else { before? };
        if spot.bin != tiling.next.bin {
            return Some(tiling);
        }
        if placed != (tiling.next, tiling.size) {
            return None;
        }
        for axis in [X, Y, Z] {
            tiling.next.at[axis] += size[axis];
            if tiling.next.at[axis] + size[axis] <= room[axis] {
                return Some(tiling);
            }
            tiling.next.at[axis] = 0;
        }
        None
    }

    /// The next cell, if `piece` is one more of the same.
    pub fn cell_for(&self, piece: &Piece) -> Option<Proposal> {
        piece.turns().contains(&self.size).then_some((self.next, self.size))
    }
}
