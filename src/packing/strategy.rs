//! What a [`Packer`](super::Packer) asks of its algorithm.

use super::admission::Piece;
use super::geometry::{Spot, Triple};
use super::{Guarantee, Mismatch, PlacedBy};

/// A placement in the algorithms' own terms: on three axes, and grown by the gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Move {
    pub spot: Spot,
    pub size: Triple,
    pub by: PlacedBy,
}

pub trait Strategy: Send + Sync {
    /// Where `piece` goes now, if there is room.
    fn decide(&self, piece: &Piece) -> Option<Move>;

    /// Whether a move from outside may be recorded. It is already known to be an allowed turn of
    /// `piece` that lies within the container.
    fn check(&self, piece: &Piece, stored: &Move) -> Result<(), Mismatch>;

    /// Records a move that was just decided or checked.
    fn record(&mut self, piece: &Piece, decided: &Move);

    /// Not yet rounded.
    fn guarantee(&self) -> Option<Guarantee>;
}
