//! The placed items of a session, found by index, id or bin.

use std::hash::{BuildHasher, RandomState};

use super::item_list::{ItemList, PlacedItem};

use hashbrown::HashTable;

#[derive(Debug, Default)]
pub struct Bin {
    /// The indexes of the bin's items, in arrival order.
    pub items: Vec<usize>,
    pub volume: u128,
    pub weight: Option<u128>,
}

/// Answers lookups from memory, so that the database need not update two more indexes on each write.
#[derive(Debug, Default)]
pub struct PlacedItems {
    items: ItemList,
    /// For each id, its hash and the index of its item. The hash is kept so that the table can grow
    /// without reading every id.
    ids: HashTable<(u64, usize)>,
    hasher: RandomState,
    bins: Vec<Bin>,
    max_items_in_a_bin: usize,
}

impl PlacedItems {
    pub fn items(&self) -> &ItemList {
        &self.items
    }

    pub fn bins(&self) -> &[Bin] {
        &self.bins
    }

    pub fn max_items_in_a_bin(&self) -> usize {
        self.max_items_in_a_bin
    }

    pub fn index_of(&self, id: &str) -> Option<usize> {
        let hash = self.hasher.hash_one(id);
        let has_id =
            |&(other, index): &(u64, usize)| other == hash && self.items.id(index) == Some(id);
        self.ids.find(hash, has_id).map(|&(_, index)| index)
    }

    /// Records an item that the packer has placed, so its bin is either open or the next to be
    /// opened.
    pub fn push(&mut self, placed: &PlacedItem) {
        let (index, bin) = (self.items.len(), placed.placement.bin as usize);
        if let Some(id) = &placed.id {
            let hash = self.hasher.hash_one(&**id);
            self.ids.insert_unique(hash, (hash, index), |&(hash, _)| hash);
        }
        self.bins.resize_with(self.bins.len().max(bin + 1), Bin::default);
        let bin = &mut self.bins[bin];
        bin.items.push(index);
        self.max_items_in_a_bin = self.max_items_in_a_bin.max(bin.items.len());
        bin.volume = bin.volume.saturating_add(volume(&placed.item.size));
        if let Some(weight) = placed.item.weight {
            *bin.weight.get_or_insert(0) += u128::from(weight);
        }
        self.items.push(placed);
    }
}

pub fn volume(sides: &[u64]) -> u128 {
    sides.iter().copied().map(u128::from).product()
}
