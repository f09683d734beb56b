//! Which group of items each bin holds.

use std::collections::BTreeSet;

/// The groups of a layout's bins. It stays empty until an item has a group.
#[derive(Clone, Default)]
pub struct Groups {
    group_of_bin: Vec<u64>,
    /// Each group with each of its bins.
    bins: BTreeSet<(u64, usize)>,
}

impl Groups {
    /// Whether any item has had a group.
    pub fn are_used(&self) -> bool {
        !self.group_of_bin.is_empty()
    }

    #[inline]
    pub fn group_of(&self, bin: usize) -> u64 {
        self.group_of_bin.get(bin).copied().unwrap_or(0)
    }

    /// The bins of `group`, from the highest number down.
    pub fn bins_of(&self, group: u64) -> impl Iterator<Item = usize> {
        self.bins.range((group, 0)..=(group, usize::MAX)).rev().map(|&(_, bin)| bin)
    }

    /// Records the group of a bin that has just been opened. `open_bins` are the other bins.
    pub fn assign(&mut self, bin: usize, group: u64, open_bins: impl Iterator<Item = usize>) {
        if !self.are_used() {
            if group == 0 {
                return;
            }
            self.bins.extend(open_bins.map(|other| (0, other)));
        }
        self.group_of_bin.resize(self.group_of_bin.len().max(bin + 1), 0);
        self.group_of_bin[bin] = group;
        self.bins.insert((group, bin));
    }

    pub fn release(&mut self, bin: usize) {
        self.bins.remove(&(self.group_of(bin), bin));
    }
}
