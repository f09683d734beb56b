//! `stock`: the bins come in several sizes, each with a count and a cost. The aim is a low cost.
//!
//! The packing's container is then the *envelope*: the smallest box that holds every size.

use std::sync::Arc;

use super::{ItemTotals, MAX_WEIGHT, RemainingGuarantee, Rule, Rules, Trim};
use crate::packing::placement::StockIndex;
use crate::packing::{ConfigError, Container, Item, MAX_SIDE, Refusal, Sides};

/// The most sizes that a stock may have.
pub const MAX_STOCK_SIZES: usize = 1000;
/// The most that a bin may cost, in whole units.
pub const MAX_COST: u64 = 1_000_000_000_000;

const _: () = assert!(MAX_STOCK_SIZES <= StockIndex::MAX as usize, "every size needs an index");

/// One size of bin, for [`PackerSettings::with_stock`](crate::packing::PackerSettings::with_stock).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stock {
    size: Sides,
    count: Option<u64>,
    cost: u64,
    max_weight: Option<u64>,
    tare: u64,
    trim: Option<u64>,
}

impl Stock {
    /// An unlimited number of bins of this size, each of which costs its volume.
    pub fn new(size: impl Into<Sides>) -> Self {
        let size: Sides = size.into();
        let cost = size.iter().copied().fold(1, u64::saturating_mul);
        Self { size, count: None, cost, max_weight: None, tare: 0, trim: None }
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

    /// Sets the most that one bin may weigh with its items. Every item then needs a weight.
    /// [`Rules::max_weight`](crate::packing::Rules::max_weight) holds too.
    #[must_use]
    pub fn with_max_weight(self, max_weight: u64) -> Self {
        Self { max_weight: Some(max_weight), ..self }
    }

    /// Sets what one bin weighs when it is empty.
    #[must_use]
    pub fn with_tare(self, tare: u64) -> Self {
        Self { tare, ..self }
    }

    /// Gives this size a trim of its own, in place of [`Rules::trim`](crate::packing::Rules::trim).
    #[must_use]
    pub fn with_trim(self, trim: u64) -> Self {
        Self { trim: Some(trim), ..self }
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

    /// The most that one bin may weigh with its items, if this size has a limit of its own.
    pub fn max_weight(&self) -> Option<u64> {
        self.max_weight
    }

    /// What one bin weighs when it is empty.
    pub fn tare(&self) -> u64 {
        self.tare
    }

    /// The trim of this size, if it has one of its own.
    pub fn trim(&self) -> Option<u64> {
        self.trim
    }

    pub(in crate::packing) fn trim_under(&self, rules: &Rules) -> Trim {
        Trim(self.trim.unwrap_or(rules.trim))
    }

    /// The lower of this size's `max_weight` and the rules' `max_weight`.
    pub(in crate::packing) fn max_weight_under(&self, rules: &Rules) -> Option<u64> {
        self.max_weight.into_iter().chain(rules.max_weight).min()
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
        for &Stock { size, count, cost, max_weight, tare, trim: _ } in sizes {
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
            if let Some(limit) = max_weight.filter(|limit| !(1..=MAX_WEIGHT).contains(limit)) {
                return invalid(format!("has a max_weight of {limit}: give 1 to {MAX_WEIGHT}"));
            }
            if tare > MAX_WEIGHT {
                return invalid(format!("has a tare of {tare}: give at most {MAX_WEIGHT}"));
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

    /// Checks that the trim and the tare of each size leave something for items.
    pub fn check_under(&self, rules: &Rules) -> Result<(), ConfigError> {
        for stock in self.sizes() {
            let (Stock { size, tare, .. }, trim) = (stock, stock.trim_under(rules));
            let complaint = if trim.room_in(&Container::Bins(*size)).contains(&0) {
                format!("has the size {size:?}, of which a trim of {} leaves nothing", trim.0)
            } else if let Some(limit) = stock.max_weight_under(rules).filter(|limit| limit <= tare)
            {
                format!("has a tare of {tare}, which is not under the max_weight of {limit}")
            } else {
                continue;
            };
            return Err(ConfigError::new(Self::name(), complaint));
        }
        Ok(())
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

    /// Admission compares the item with each size.
    fn admit(&self, _: &Item) -> Result<(), Refusal> {
        Ok(())
    }

    fn remaining_guarantee(&self, _: &Container, _: &Rules) -> RemainingGuarantee {
        // The classic algorithm assumes an unlimited number of equal bins.
        RemainingGuarantee::NoFallback
    }

    /// The [bound on the cost](crate::packing::bound::CostBound) knows each size's limit on weight.
    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
