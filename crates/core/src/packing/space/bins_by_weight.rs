//! The open bins in order of the weight that they can still take.

use std::cmp::Reverse;
use std::collections::BTreeSet;

/// Each bin's spare weight and number.
#[derive(Clone, Default, PartialEq)]
pub struct BinsByWeight(BTreeSet<(Reverse<u64>, usize)>);

impl BinsByWeight {
    /// Adds a new bin, or moves an open bin from its `old_spare` weight.
    pub fn update(&mut self, bin: usize, old_spare: u64, new_spare: u64) {
        self.remove(bin, old_spare);
        self.0.insert((Reverse(new_spare), bin));
    }

    pub fn remove(&mut self, bin: usize, spare: u64) {
        self.0.remove(&(Reverse(spare), bin));
    }

    pub fn most_spare_weight(&self) -> Option<u64> {
        self.0.first().map(|&(Reverse(spare), _)| spare)
    }

    pub fn most_spare_first(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&(_, bin)| bin)
    }
}
