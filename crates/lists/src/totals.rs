//! The totals of each material's packing, and their sums over a list.

use std::sync::Arc;

use packline_api::exact::Decimal;
use packline_api::{GuaranteeView, Kind, PackingStats};

/// The totals of one packing. On a server they may include items from outside the list.
pub struct Totals {
    pub kind: Kind,
    pub stats: PackingStats,
    pub guarantee: Option<GuaranteeView>,
    /// The id of each bin's size. The list is empty if there is no stock.
    pub stock_of_bins: Vec<Arc<str>>,
}

impl Totals {
    /// How many bins of each size are used, in the order of first use.
    pub fn stock_counts(&self) -> Vec<(&str, u64)> {
        let mut counts: Vec<(&str, u64)> = Vec::new();
        for stock in &self.stock_of_bins {
            match counts.iter_mut().find(|(counted, _)| *counted == &**stock) {
                Some((_, count)) => *count += 1,
                None => counts.push((stock, 1)),
            }
        }
        counts
    }
}

/// What became of a list's items of one material.
pub struct MaterialSummary {
    pub name: String,
    pub placed: u64,
    pub rejected: u64,
    /// `None` if no stock matches the material.
    pub totals: Option<Totals>,
}

/// The sums over the packings of several materials.
pub struct GrandTotals {
    pub used: Decimal,
    pub cost: Option<Decimal>,
    pub lower_bound: Decimal,
}

impl GrandTotals {
    pub fn of(packings: &[&PackingStats]) -> Self {
        let costs = || packings.iter().filter_map(|stats| stats.cost);
        Self {
            used: rounded_sum(packings.iter().map(|stats| stats.used)),
            cost: costs().next().map(|_| rounded_sum(costs())),
            lower_bound: rounded_sum(packings.iter().map(|stats| stats.lower_bound)),
        }
    }
}

/// Adds figures as floats, and rounds the sum to 14 digits. The sum is for display only.
pub(crate) fn rounded_sum(figures: impl Iterator<Item = Decimal>) -> Decimal {
    format!("{:.13e}", figures.map(Decimal::to_float).sum::<f64>()).parse().unwrap_or_default()
}
