//! Where a packer puts an item.

use super::Sides;
use super::geometry::Spot;

/// A size's position in its stock.
pub type StockIndex = u16;

/// Converts a caller's index. An index that is too high for the type becomes an index that no stock
/// has.
pub fn to_stock_index(index: usize) -> StockIndex {
    index.try_into().unwrap_or(StockIndex::MAX)
}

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
    /// stock and the index is under 256. [`stock_index`](Self::stock_index) gives any index.
    pub stock: Option<u8>,
    /// An index that is too high for `stock`.
    pub(super) high_stock: Option<StockIndex>,
    /// The bin that was closed first, because of
    /// [`max_open_bins`](super::Rules::max_open_bins).
    pub closed_bin: Option<u64>,
}

impl Placement {
    /// Rebuilds a stored placement for [`Packer::apply`](super::Packer::apply).
    pub fn new(bin: u64, position: Sides, size: Sides, placed_by: PlacedBy) -> Self {
        Self { bin, position, size, placed_by, stock: None, high_stock: None, closed_bin: None }
    }

    /// Sets [`stock`](Self::stock).
    #[must_use]
    pub fn with_stock(self, stock: Option<u8>) -> Self {
        Self { stock, high_stock: None, ..self }
    }

    /// The index of the bin's size in the [stock](super::PackerSettings::stock), if there is a stock.
    pub fn stock_index(&self) -> Option<usize> {
        self.stock_size().map(usize::from)
    }

    /// Sets [`stock_index`](Self::stock_index).
    #[must_use]
    pub fn with_stock_index(self, index: Option<usize>) -> Self {
        let stock = index.and_then(|index| u8::try_from(index).ok());
        let high_stock = index.filter(|_| stock.is_none()).map(to_stock_index);
        Self { stock, high_stock, ..self }
    }

    /// Sets [`closed_bin`](Self::closed_bin).
    #[must_use]
    pub fn with_closed_bin(self, closed_bin: Option<u64>) -> Self {
        Self { closed_bin, ..self }
    }

    pub(super) fn stock_size(&self) -> Option<StockIndex> {
        self.stock.map(StockIndex::from).or(self.high_stock)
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
