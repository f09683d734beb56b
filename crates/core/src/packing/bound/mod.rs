//! Lower bounds on the optimum, updated in constant time for each item.

mod cost;
mod dual_feasible;
mod used;

pub use cost::CostBound;
pub use used::UsedBound;

use super::admission::Admission;
use super::highest::Highest;
use super::inventory::{Inventory, Supply};
use super::item::AdmittedItem;

/// A lower bound on what the packer minimises: the cost with a stock, and otherwise `used`.
#[derive(Clone)]
pub enum LowerBound {
    Used(UsedBound),
    Cost(CostBound),
}

impl LowerBound {
    /// `stock` is `None` if all bins have the same size.
    pub fn new(admission: &Admission, stock: Option<&Inventory>) -> Self {
        let (container, rules) = (admission.grown_container(), admission.rule_set().clone());
        let highest = Highest::new(admission.is_dynamic());
        match stock {
            None => Self::Used(UsedBound::new(container, rules, highest)),
            Some(stock) => Self::Cost(CostBound::new(&container, stock.supplies(), highest)),
        }
    }

    /// A bound on the bins of one size of the stock, for items that all fit that size.
    pub fn of_one_size(admission: &Admission, supply: &Supply) -> Self {
        let container = admission.grown_container().resized(supply.size);
        Self::Used(UsedBound::new(container, admission.rule_set().clone(), Highest::new(false)))
    }

    pub fn add(&mut self, item: &AdmittedItem) {
        match self {
            Self::Used(bound) => bound.add(item),
            Self::Cost(bound) => bound.add(item),
        }
    }

    pub fn remove(&mut self, item: &AdmittedItem) {
        match self {
            Self::Used(bound) => bound.remove(item),
            Self::Cost(bound) => bound.remove(item),
        }
    }

    /// The bound's sums, for storing.
    pub fn to_numbers(&self) -> Vec<u128> {
        match self {
            Self::Used(bound) => bound.to_numbers(),
            Self::Cost(bound) => bound.to_numbers(),
        }
    }

    /// Sets an empty bound to the stored sums. After `None`, the bound must not be used.
    pub fn restore(&mut self, numbers: &[u128]) -> Option<()> {
        match self {
            Self::Used(bound) => bound.restore(numbers),
            Self::Cost(bound) => bound.restore(numbers),
        }
    }

    pub fn value(&self) -> u64 {
        match self {
            Self::Used(bound) => bound.value(),
            Self::Cost(bound) => bound.value(),
        }
    }
}
