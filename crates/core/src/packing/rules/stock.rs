//! `stock`: the bins come in several sizes, each with a count and a cost. The aim is a low cost.
//!
//! The packing's container is then the *envelope*: the least box that holds every size.

use std::sync::Arc;

use super::{ItemTotals, Proof, Rule, RuleSet};
use crate::packing::geometry::{Triple, fits};
use crate::packing::model::{Container, Item};
use crate::packing::{ConfigError, MAX_SIDE, Refusal, Sides};

/// The most sizes that a stock may have.
pub const MAX_STOCK_SIZES: usize = 64;
/// The most that a bin may cost, in whole units.
pub const MAX_COST: u64 = 1_000_000_000_000;

/// A size's position in its stock.
pub type StockIndex = u8;

const _: () = assert!(MAX_STOCK_SIZES <= StockIndex::MAX as usize, "every size needs an index");

/// In grid steps and whole units of cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StockSize {
    pub size: Sides,
    /// `None` if there are as many as needed.
    pub count: Option<u64>,
    pub cost: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stock(Arc<[StockSize]>);

impl Stock {
    pub fn new(sizes: Vec<StockSize>) -> Result<Self, ConfigError> {
        let invalid = |complaint| Err(ConfigError::new(Self::name(), complaint));
        if !(1..=MAX_STOCK_SIZES).contains(&sizes.len()) {
            return invalid(format!("has {} sizes: give 1 to {MAX_STOCK_SIZES}", sizes.len()));
        }
        for &StockSize { size, count, cost } in &sizes {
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

    pub fn sizes(&self) -> &[StockSize] {
        &self.0
    }

    pub fn envelope(&self) -> Sides {
        let longest = |axis| self.0.iter().map(|each| each.size.padded(1)[axis]).max().unwrap_or(1);
        Sides::first(self.0[0].size.len(), [0, 1, 2].map(longest))
    }

    /// Whether some size holds `item`, even if none of that size is left.
    pub fn holds(&self, item: Triple) -> bool {
        self.0.iter().any(|each| fits(item, each.size.padded(1)))
    }

    pub fn can_run_out(&self) -> bool {
        self.0.iter().any(|each| each.count.is_some())
    }
}

impl Rule for Stock {
    fn name() -> &'static str {
        "stock"
    }

    fn applies_to(container: &Container) -> bool {
        !container.is_strip()
    }

    fn is_kept_by_classics() -> bool {
        false
    }

    /// [`Stock::new`] has checked it.
    fn validate(&self) -> Result<(), ConfigError> {
        Ok(())
    }

    /// Admission asks [`holds`](Self::holds) of each orientation.
    fn admit(&self, _: &Item) -> Result<(), Refusal> {
        Ok(())
    }

    fn proof(&self, _: &Container, _: &RuleSet) -> Proof {
        // The classic algorithm has bins of one size, and no end of them.
        Proof::NoFallback
    }

    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
