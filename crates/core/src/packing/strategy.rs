//! What a [`Packer`](super::Packer) asks of its algorithm.

use dyn_clone::DynClone;

use super::geometry::{Spot, Triple};
use super::inventory::Inventory;
use super::item::AdmittedItem;
use super::rules::StockIndex;
use super::space::Effort;
use super::{Guarantee, Mismatch, PlacedBy};

/// A placement in the algorithms' own terms: on three axes, and grown by the gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub spot: Spot,
    pub size: Triple,
    pub by: PlacedBy,
    /// The size of the bin, under the rule `stock`.
    pub stock: Option<StockIndex>,
}

impl Decision {
    /// Among bins of one size, or in a strip.
    pub fn new(spot: Spot, size: Triple, by: PlacedBy) -> Self {
        Self { spot, size, by, stock: None }
    }
}

/// What a reorder asks of one decision. An item that comes alone gets the default.
#[derive(Clone, Copy, Default)]
pub struct Hints {
    /// A new bin is of this size, if one is left that holds the item.
    pub stock: Option<StockIndex>,
    pub effort: Effort,
}

pub trait Strategy: DynClone + Send + Sync {
    /// Where `item` goes now, if there is room.
    fn decide(&self, item: &AdmittedItem, hints: Hints) -> Option<Decision>;

    /// What has been taken from the stock, if there is one.
    fn inventory(&self) -> Option<&Inventory> {
        None
    }

    /// Whether a stored decision may be recorded. The caller has checked that its size is an allowed
    /// orientation of `item`, and that it lies within the container.
    fn validate(&self, item: &AdmittedItem, stored: &Decision) -> Result<(), Mismatch>;

    /// Records a decision that was just made or validated.
    fn record(&mut self, item: &AdmittedItem, decision: &Decision);

    /// The guarantee, before it is rounded.
    fn guarantee(&self) -> Option<Guarantee>;

    /// Checks the invariants of its data structures.
    #[cfg(test)]
    fn check(&self) -> super::invariant::Checked;
}

dyn_clone::clone_trait_object!(Strategy);
