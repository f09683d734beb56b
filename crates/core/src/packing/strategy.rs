//! The interface between a [`Packer`](super::Packer) and its algorithm.

use dyn_clone::DynClone;

use super::geometry::{Spot, Triple};
use super::inventory::{Inventory, Supply};
use super::item::AdmittedItem;
use super::placement::StockIndex;
use super::space::{Cuboid, SearchEffort};
use super::{Guarantee, Mismatch, PlacedBy};

/// A placement in the algorithms' own terms: on three axes, grown by the gap, and measured from
/// the corner within the trim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub spot: Spot,
    pub size: Triple,
    pub by: PlacedBy,
    /// The index of the bin's size, if there is a stock.
    pub stock: Option<StockIndex>,
    /// The bin to close first.
    pub closes: Option<usize>,
}

impl Decision {
    /// Creates the heuristic's decision for `place` in a bin.
    pub fn at<const D: usize>(bin: usize, stock: Option<StockIndex>, place: &Cuboid<D>) -> Self {
        let (spot, size) = place.proposal(bin);
        Self { stock, ..Self::new(spot, size, PlacedBy::Heuristic) }
    }

    pub fn place<const D: usize>(&self) -> Cuboid<D> {
        Cuboid::placed((self.spot, self.size))
    }

    /// Creates a decision for a packer that has no stock.
    pub fn new(spot: Spot, size: Triple, by: PlacedBy) -> Self {
        Self { spot, size, by, stock: None, closes: None }
    }
}

/// Options that a reorder sets for one decision. An item that is placed on its own gets the
/// default.
#[derive(Clone, Copy, Default)]
pub struct Hints {
    /// The preferred size for a new bin. It is used if a bin of that size is left and can hold the
    /// item.
    pub stock: Option<StockIndex>,
    pub effort: SearchEffort,
}

/// A packing algorithm. Deciding is separate from recording, so that a dry run changes nothing and
/// a stored placement need not be decided again.
pub trait Strategy: DynClone + Send + Sync {
    /// Returns where `item` goes now, or `None` if there is no room.
    fn decide(&self, item: &AdmittedItem, hints: Hints) -> Option<Decision>;

    /// What has been taken from the stock, if there is a stock.
    fn inventory(&self) -> Option<&Inventory> {
        None
    }

    /// The size with this index in the stock, if there is a stock.
    fn supply(&self, stock: Option<StockIndex>) -> Option<&Supply> {
        self.inventory()?.supplies().get(usize::from(stock?))
    }

    /// Checks that a stored decision may be recorded. The caller has checked that its size is an
    /// allowed orientation of `item`, and that it lies within the container.
    fn validate(&self, item: &AdmittedItem, stored: &Decision) -> Result<(), Mismatch>;

    /// Records a decision that was just made or validated.
    fn record(&mut self, item: &AdmittedItem, decision: &Decision);

    /// The guarantee, before it is rounded.
    fn guarantee(&self) -> Option<Guarantee>;

    /// Checks the invariants of its data structures.
    #[cfg(test)]
    fn check(&self) -> super::invariant::CheckResult;
}

dyn_clone::clone_trait_object!(Strategy);
