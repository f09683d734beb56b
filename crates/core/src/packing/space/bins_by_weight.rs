//! The open bins in order of weight. Under `max_weight`, this finds the bins that can take an item.

use std::collections::BTreeSet;

/// Each bin's weight and number.
#[derive(Clone, Default, PartialEq)]
pub struct BinsByWeight(BTreeSet<(u64, usize)>);

impl BinsByWeight {
    /// Adds a new bin, or moves an open bin from its `old_weight`.
    pub fn update(&mut self, bin: usize, old_weight: u64, new_weight: u64) {
        self.0.remove(&(old_weight, bin));
        self.0.insert((new_weight, bin));
    }

    pub fn remove(&mut self, bin: usize, weight: u64) {
        self.0.remove(&(weight, bin));
    }

    pub fn least_weight(&self) -> Option<u64> {
        self.0.first().map(|&(weight, _)| weight)
    }

    pub fn lightest_first(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&(_, bin)| bin)
    }
}
