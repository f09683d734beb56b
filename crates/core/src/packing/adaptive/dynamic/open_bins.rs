//! The numbers of a dynamic packer's open bins.
//!
//! A bin's number is never used again, but the heuristic keeps only the bins that are open and hold
//! an item. It knows each of those by a *slot*, a small number that is used again.

use std::collections::{BTreeMap, BTreeSet};

use crate::packing::placement::StockIndex;

#[derive(Clone, Copy)]
pub struct OpenBin {
    pub stock: Option<StockIndex>,
    /// The bin's slot, or `None` while the bin is empty.
    pub slot: Option<usize>,
    items: usize,
}

#[derive(Clone, Default)]
pub struct OpenBins {
    by_number: BTreeMap<usize, OpenBin>,
    number_in_slot: Vec<usize>,
    /// The size and the number of each empty bin.
    emptied: BTreeSet<(Option<StockIndex>, usize)>,
    /// How many bins have ever been opened.
    pub next: usize,
}

impl OpenBins {
    pub fn len(&self) -> usize {
        self.by_number.len()
    }

    pub fn get(&self, number: usize) -> Option<OpenBin> {
        self.by_number.get(&number).copied()
    }

    /// The open bins, the oldest first.
    pub fn iter(&self) -> impl Iterator<Item = (usize, OpenBin)> {
        self.by_number.iter().map(|(&number, &bin)| (number, bin))
    }

    pub fn number_in(&self, slot: usize) -> usize {
        self.number_in_slot[slot]
    }

    /// The oldest empty bin of this size.
    pub fn emptied(&self, stock: Option<StockIndex>) -> Option<usize> {
        self.emptied.range((stock, 0)..=(stock, usize::MAX)).next().map(|&(_, number)| number)
    }

    pub fn open(&mut self, number: usize, stock: Option<StockIndex>) {
        self.by_number.insert(number, OpenBin { stock, slot: None, items: 0 });
        self.emptied.insert((stock, number));
    }

    /// Counts a new item in an open bin, which is in `slot` from now on.
    pub fn add_item(&mut self, number: usize, slot: usize) {
        let Some(bin) = self.by_number.get_mut(&number) else { return };
        bin.items += 1;
        if bin.slot.replace(slot).is_none() {
            self.emptied.remove(&(bin.stock, number));
            self.number_in_slot.resize(self.number_in_slot.len().max(slot + 1), 0);
            self.number_in_slot[slot] = number;
        }
    }

    /// Counts an item less, and returns whether the bin is then empty.
    pub fn remove_item(&mut self, number: usize) -> bool {
        let Some(bin) = self.by_number.get_mut(&number) else { return false };
        bin.items -= 1;
        if bin.items == 0 {
            bin.slot = None;
            self.emptied.insert((bin.stock, number));
        }
        bin.items == 0
    }

    pub fn close(&mut self, number: usize) -> Option<OpenBin> {
        let bin = self.by_number.remove(&number)?;
        self.emptied.remove(&(bin.stock, number));
        Some(bin)
    }

    /// Forgets the empty bins, and returns their sizes.
    pub fn take_emptied(&mut self) -> Vec<Option<StockIndex>> {
        let emptied = std::mem::take(&mut self.emptied);
        emptied
            .iter()
            .filter_map(|(_, number)| Some(self.by_number.remove(number)?.stock))
            .collect()
    }
}
