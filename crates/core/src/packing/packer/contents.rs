//! What a dynamic packer remembers besides its free room: the items in its open bins, and the
//! totals of its closed bins.

use std::collections::BTreeMap;

use crate::packing::geometry::{Spot, Triple};
use crate::packing::placement::StockIndex;
use crate::packing::totals::Totals;
use crate::packing::{ClosedTotals, Item};

/// An item in an open bin.
#[derive(Clone, Copy)]
pub struct OpenItem {
    pub item: Item,
    /// The item's size as placed, without the gap.
    pub size: Triple,
    /// A later item has a higher number.
    pub arrival: u64,
}

#[derive(Clone)]
pub struct Contents {
    /// The items by their bin and their lowest corner.
    items: BTreeMap<(usize, Triple), OpenItem>,
    arrivals: u64,
    /// The most items that were ever in open bins at one time.
    peak: usize,
    pub closed: Totals,
    /// How many bins of each size are closed. Without a stock there is one size.
    pub closed_bins: Vec<u64>,
}

impl Contents {
    pub fn new(no_totals: Totals, sizes: usize) -> Self {
        let closed_bins = vec![0; sizes.max(1)];
        Self { items: BTreeMap::new(), arrivals: 0, peak: 0, closed: no_totals, closed_bins }
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn peak(&self) -> usize {
        self.peak
    }

    pub fn get(&self, spot: Spot) -> Option<&OpenItem> {
        self.items.get(&(spot.bin, spot.at))
    }

    /// The items in the order of their arrival.
    pub fn in_order(&self) -> Vec<(Spot, &OpenItem)> {
        let with_spot = |(&(bin, at), item)| (Spot { bin, at }, item);
        let mut items: Vec<(Spot, &OpenItem)> = self.items.iter().map(with_spot).collect();
        items.sort_unstable_by_key(|(_, item)| item.arrival);
        items
    }

    pub fn insert(&mut self, spot: Spot, item: Item, size: Triple) {
        self.items.insert((spot.bin, spot.at), OpenItem { item, size, arrival: self.arrivals });
        self.arrivals += 1;
        self.peak = self.peak.max(self.items.len());
    }

    pub fn remove(&mut self, spot: Spot) {
        self.items.remove(&(spot.bin, spot.at));
    }

    /// Counts a bin as closed, and takes out its items.
    pub fn close(&mut self, bin: usize, stock: Option<StockIndex>) -> Vec<(Spot, OpenItem)> {
        self.closed_bins[stock.map_or(0, usize::from)] += 1;
        let in_bin = self.items.extract_if((bin, [0; 3])..=(bin, [u64::MAX; 3]), |_, _| true);
        in_bin.map(|((bin, at), item)| (Spot { bin, at }, item)).collect()
    }

    pub fn closed_totals(&self) -> ClosedTotals {
        match self.closed_bins.iter().any(|&count| count > 0) {
            true => self.closed.to_stored(&self.closed_bins),
            false => ClosedTotals::default(),
        }
    }
}
