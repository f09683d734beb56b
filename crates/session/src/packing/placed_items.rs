//! A session's open bins and their items, found by index, id or bin.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

use super::StockIndex;
use super::item_list::ItemList;
use super::records::{BinRecord, ItemRecord, PlacedItem};
use crate::EventNumber;

#[derive(Clone, Debug)]
pub struct OpenBin {
    pub record: BinRecord,
    /// The indexes of the bin's items, in arrival order.
    pub items: Vec<u64>,
}

/// Answers lookups from memory, so that the database need not update two more indexes on each write.
#[derive(Clone, Debug, Default)]
pub struct PlacedItems {
    items: ItemList,
    /// For each id, its hash and the index of its item. The hash is kept so that the table can grow
    /// without reading every id.
    ids: HashTable<(u64, u64)>,
    hasher: RandomState,
    /// In the order of their numbers. Bins mostly close near either end.
    bins: VecDeque<OpenBin>,
    /// The most items that one bin has had.
    max_items_in_a_bin: usize,
}

impl PlacedItems {
    pub fn items(&self) -> &ItemList {
        &self.items
    }

    pub fn bins(&self) -> &VecDeque<OpenBin> {
        &self.bins
    }

    pub fn bin(&self, number: u64) -> Option<&OpenBin> {
        self.bins.get(self.slot_of(number).ok()?)
    }

    /// Returns where a bin is in `bins`, or else where it belongs.
    fn slot_of(&self, number: u64) -> Result<usize, usize> {
        // Until a bin closes, each bin's position in the list is its number.
        match self.bins.get(number as usize) {
            Some(bin) if bin.record.number == number => Ok(number as usize),
            None if self.bins.back().is_none_or(|last| last.record.number < number) => {
                Err(self.bins.len())
            }
            _ => self.bins.binary_search_by_key(&number, |bin| bin.record.number),
        }
    }

    pub fn max_items_in_a_bin(&self) -> usize {
        self.max_items_in_a_bin.min(self.items.len())
    }

    pub fn index_of(&self, id: &str) -> Option<u64> {
        let hash = self.hasher.hash_one(id);
        let has_id =
            |&(other, index): &(u64, u64)| other == hash && self.items.id(index) == Some(id);
        self.ids.find(hash, has_id).map(|&(_, index)| index)
    }

    /// Adds a bin, unless it is already open.
    pub fn open_bin(&mut self, number: u64, stock: Option<StockIndex>) -> &mut OpenBin {
        let slot = self.slot_of(number).unwrap_or_else(|slot| {
            let record = BinRecord { number, stock, ..BinRecord::default() };
            self.bins.insert(slot, OpenBin { record, items: Vec::new() });
            slot
        });
        &mut self.bins[slot]
    }

    /// Adds an item, whose index must be above all others.
    pub fn push(&mut self, index: u64, placed: &PlacedItem, placed_event: EventNumber) {
        if let Some(id) = &placed.id {
            let hash = self.hasher.hash_one(&**id);
            self.ids.insert_unique(hash, (hash, index), |&(hash, _)| hash);
        }
        let bin = self.open_bin(placed.placement.bin, placed.placement.stock_index());
        bin.items.push(index);
        bin.record.add(placed);
        self.max_items_in_a_bin = bin.items.len().max(self.max_items_in_a_bin);
        self.items.push(index, placed, placed_event);
    }

    /// Takes an item out. Its bin stays open.
    pub fn remove(&mut self, ItemRecord { index, placed, .. }: &ItemRecord) {
        self.forget(*index, placed.id.as_deref());
        let bin = self.open_bin(placed.placement.bin, placed.placement.stock_index());
        bin.record.subtract(placed);
        if let Ok(slot) = bin.items.binary_search(index) {
            bin.items.remove(slot);
            bin.items.shrink_to(4 * bin.items.len());
        }
    }

    /// Takes a bin out, and returns it with its items.
    pub fn remove_bin(&mut self, number: u64) -> Option<(BinRecord, Vec<ItemRecord>)> {
        let OpenBin { record, items } = self.bins.remove(self.slot_of(number).ok()?)?;
        if self.bins.len() < self.bins.capacity() / 4 {
            self.bins.shrink_to_fit();
        }
        let items: Vec<_> = items.iter().filter_map(|&index| self.items.get(index)).collect();
        // From the newest item on, each removal moves the fewest bytes.
        items.iter().rev().for_each(|item| self.forget(item.index, item.placed.id.as_deref()));
        Some((record, items))
    }

    fn forget(&mut self, index: u64, id: Option<&str>) {
        self.items.remove(index);
        if let Some(id) = id
            && let Ok(entry) =
                self.ids.find_entry(self.hasher.hash_one(id), |entry| entry.1 == index)
        {
            entry.remove();
            if self.ids.len() < self.ids.capacity() / 4 {
                self.ids.shrink_to_fit(|&(hash, _)| hash);
            }
        }
    }
}
