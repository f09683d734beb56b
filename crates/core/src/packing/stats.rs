//! The totals of a packing.

/// The totals of a packing so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// How many items are placed.
    pub items: u64,
    /// How many bins are open, or the top of a strip's highest item.
    pub used: u64,
    /// What the open bins cost, if there is a [stock](super::PackerSettings::stock).
    pub cost: Option<u64>,
    /// No packing of these items under the same rules has a lower `used` or, with a stock, a lower
    /// `cost`.
    pub lower_bound: u64,
    /// The items' volume divided by the volume used, or 0 while there are no items.
    pub fill: f64,
}

impl Stats {
    /// Rebuilds totals that were stored.
    pub fn new(items: u64, used: u64, cost: Option<u64>, lower_bound: u64, fill: f64) -> Self {
        Self { items, used, cost, lower_bound, fill }
    }
}
