//! A size of bin as the library's users give it.

use crate::packing::Sides;
use crate::packing::rules::StockSize;

/// One size of bin for [`Packer::with_stock`](super::Packer::with_stock).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stock(pub(super) StockSize);

impl Stock {
    /// As many bins of this size as are needed, each of which costs its volume.
    pub fn new(size: impl Into<Sides>) -> Self {
        let size: Sides = size.into();
        let cost = size.iter().copied().fold(1, u64::saturating_mul);
        Self(StockSize { size, count: None, cost })
    }

    /// There are only so many.
    #[must_use]
    pub fn with_count(self, count: u64) -> Self {
        Self(StockSize { count: Some(count), ..self.0 })
    }

    /// Each costs this much, which is at most [`MAX_COST`](crate::packing::MAX_COST).
    #[must_use]
    pub fn with_cost(self, cost: u64) -> Self {
        Self(StockSize { cost, ..self.0 })
    }

    /// The sides of one bin.
    pub fn size(&self) -> Sides {
        self.0.size
    }

    /// How many there are, or `None` if there is no limit.
    pub fn count(&self) -> Option<u64> {
        self.0.count
    }

    /// What one bin costs.
    pub fn cost(&self) -> u64 {
        self.0.cost
    }
}
