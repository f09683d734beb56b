//! Where a packer puts an item.

use super::Sides;
use super::geometry::Spot;

/// Where an item goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Placement {
    /// Bins count from 0 in the order of opening. A strip is bin 0.
    pub bin: u64,
    /// The item's lowest corner.
    pub position: Sides,
    /// The item's sides as placed, which differ from those given if it was rotated.
    pub size: Sides,
    /// Which algorithm chose the place. Store it too, since [`Packer::apply`](super::Packer::apply)
    /// needs it.
    pub placed_by: PlacedBy,
    /// The index of the bin's size in the [stock](super::PackerSettings::stock), if there is a
    /// stock.
    pub stock: Option<u8>,
    /// The bin that was closed first, because of
    /// [`max_open_bins`](super::Rules::max_open_bins).
    pub closed_bin: Option<u64>,
}

impl Placement {
    /// Rebuilds a stored placement for [`Packer::apply`](super::Packer::apply).
    pub fn new(bin: u64, position: Sides, size: Sides, placed_by: PlacedBy) -> Self {
        Self { bin, position, size, placed_by, stock: None, closed_bin: None }
    }

    /// Sets [`stock`](Self::stock).
    #[must_use]
    pub fn with_stock(self, stock: Option<u8>) -> Self {
        Self { stock, ..self }
    }

    /// Sets [`closed_bin`](Self::closed_bin).
    #[must_use]
    pub fn with_closed_bin(self, closed_bin: Option<u64>) -> Self {
        Self { closed_bin, ..self }
    }

    pub(super) fn spot(&self) -> Spot {
        Spot { bin: self.bin as usize, at: self.position.padded(0) }
    }
}

/// Which algorithm placed an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PlacedBy {
    /// The heuristic of [`Algorithm::Adaptive`](super::Algorithm::Adaptive).
    Heuristic,
    /// A classic algorithm, on its own or as the fallback of the heuristic.
    Classic,
}

/// A placement that a packer with these settings and this history cannot have decided.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the placement cannot be recorded: {0}")]
pub struct Mismatch(String);

impl Mismatch {
    pub(super) fn new(reason: impl ToString) -> Self {
        Self(reason.to_string())
    }
}
