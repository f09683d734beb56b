//! `stock`: the bins come in several sizes, each with a count and a cost. The aim is a low cost.
//!
//! The packing's container is then the *envelope*: the smallest box that holds every size.

use std::sync::Arc;

use super::{ItemTotals, RemainingGuarantee, Rule, Rules};
use crate::packing::geometry::{Triple, fits};
use crate::packing::{ConfigError, Container, Item, MAX_SIDE, Refusal, Sides};

/// The most sizes that a stock may have.
pub const MAX_STOCK_SIZES: usize = 64;
/// The most that a bin may cost, in whole units.
pub const MAX_COST: u64 = 1_000_000_000_000;

/// A size's position in its stock.
pub type StockIndex = u8;

const _: () = assert!(MAX_STOCK_SIZES <= StockIndex::MAX as usize, "every size needs an index");

/// One size of bin, for [`PackerSettings::with_stock`](crate::packing::PackerSettings::with_stock).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stock {
    size: Sides,
    count: Option<u64>,
    cost: u64,
}

impl Stock {
    /// An unlimited number of bins of this size, each of which costs its volume.
    pub fn new(size: impl Into<Sides>) -> Self {
        let size: Sides = size.into();
        let cost = size.iter().copied().fold(1, u64::saturating_mul);
        Self { size, count: None, cost }
    }

    /// Limits the number of bins of this size.
    #[must_use]
    pub fn with_count(self, count: u64) -> Self {
        Self { count: Some(count), ..self }
    }

    /// Sets the cost of one bin, which may be at most [`MAX_COST`].
    #[must_use]
    pub fn with_cost(self, cost: u64) -> Self {
        Self { cost, ..self }
    }

    /// Returns a copy with another count, where `None` means no limit.
    pub(in crate::packing) fn recounted(&self, count: Option<u64>) -> Self {
        Self { count, ..*self }
    }

    /// The sides of one bin.
    pub fn size(&self) -> Sides {
        self.size
    }

    /// How many bins of this size there are, or `None` if there is no limit.
    pub fn count(&self) -> Option<u64> {
        self.count
    }

    /// What one bin costs.
    pub fn cost(&self) -> u64 {
        self.cost
    }
}

/// A list of 1 to [`MAX_STOCK_SIZES`] valid sizes. Clones share the list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StockList(Arc<[Stock]>);

impl StockList {
    pub fn new(sizes: &[Stock]) -> Result<Self, ConfigError> {
        let invalid = |complaint| Err(ConfigError::new(Self::name(), complaint));
        if !(1..=MAX_STOCK_SIZES).contains(&sizes.len()) {
            return invalid(format!("has {} sizes: give 1 to {MAX_STOCK_SIZES}", sizes.len()));
        }
        for &Stock { size, count, cost } in sizes {
            if size.len() != sizes[0].size.len() {
                let (first, other) = (sizes[0].size.len(), size.len());
                return invalid(format!("mixes {first}D and {other}D bins: give only one kind"));
            }
            if let Some(side) = size.iter().find(|side| !(1..=MAX_SIDE).contains(side)) {
                return invalid(format!("has a side of {side} grid steps: give 1 to {MAX_SIDE}"));
            }
            if cost > MAX_COST {
                return invalid(format!("has a cost of {cost}: give at most {MAX_COST}"));
            }
            // The databases store signed numbers.
            if let Some(count) = count.filter(|&count| count > i64::MAX as u64) {
                return invalid(format!("has a count of {count}: leave it out for no limit"));
            }
        }
        Ok(Self(sizes.into()))
    }

    pub fn sizes(&self) -> &[Stock] {
        &self.0
    }

    pub fn envelope(&self) -> Sides {
        let longest =
            |axis| self.0.iter().map(|stock| stock.size.padded(1)[axis]).max().unwrap_or(1);
        Sides::first(self.0[0].size.len(), [0, 1, 2].map(longest))
    }

    /// Whether some size holds `item`, even if no bin of that size is left.
    pub fn holds(&self, item: Triple) -> bool {
        self.0.iter().any(|stock| fits(item, stock.size.padded(1)))
    }

    pub fn can_run_out(&self) -> bool {
        self.0.iter().any(|stock| stock.count.is_some())
    }
}

impl Rule for StockList {
    fn name() -> &'static str {
        "stock"
    }

    fn applies_to(container: &Container) -> bool {
        !container.is_strip()
    }

    fn is_obeyed_by_classic_algorithms() -> bool {
        false
    }

    /// [`StockList::new`] has already checked the sizes.
    fn validate(&self) -> Result<(), ConfigError> {
        Ok(())
    }

    /// Admission checks each orientation with [`holds`](Self::holds).
    fn admit(&self, _: &Item) -> Result<(), Refusal> {
        Ok(())
    }

    fn remaining_guarantee(&self, _: &Container, _: &Rules) -> RemainingGuarantee {
        // The classic algorithm assumes an unlimited number of equal bins.
        RemainingGuarantee::NoFallback
    }

    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
