//! The removed items, the closed bins and their items that are in memory. Each is there only until
//! its last change is stored, or while a request needs it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use packline_api::ItemRef;

use super::PackingSession;
use super::records::{ItemRecord, StoredBin};
use crate::EventNumber;
use crate::numbers::check_id;

/// The last event of a record that was read from the store.
const ALREADY_STORED: EventNumber = EventNumber(0);

/// An item that a request refers to. It may have to be read from the store.
#[derive(Clone, Debug)]
pub struct NamedItem {
    pub item: ItemRef,
    pub is_to_be_removed: bool,
}

/// Each record is kept with the event that last changed it.
#[derive(Clone, Debug, Default)]
pub struct Departed {
    items: BTreeMap<u64, (ItemRecord, EventNumber)>,
    /// The newest of the `items` with each id. An older one has been removed.
    ids: HashMap<Arc<str>, u64>,
    bins: BTreeMap<u64, (StoredBin, EventNumber)>,
    /// The items that a batch removes, but that were not read for this round.
    postponed: HashSet<ItemRef>,
}

impl Departed {
    pub fn item(&self, index: u64) -> Option<&ItemRecord> {
        self.items.get(&index).map(|(record, _)| record)
    }

    pub fn item_with_id(&self, id: &str) -> Option<&ItemRecord> {
        self.item(*self.ids.get(id)?)
    }

    pub fn bin(&self, number: u64) -> Option<&StoredBin> {
        self.bins.get(&number).map(|(bin, _)| bin)
    }

    pub fn items_in_bin(&self, bin: u64) -> impl Iterator<Item = &ItemRecord> {
        let records = self.items.values().map(|(record, _)| record);
        records.filter(move |record| record.placed.placement.bin == bin && !record.is_removed())
    }

    pub fn insert_item(&mut self, record: ItemRecord, changed_by: EventNumber) {
        if let Some(id) = &record.placed.id {
            let newest = self.ids.entry(id.clone()).or_default();
            *newest = record.index.max(*newest);
        }
        self.items.insert(record.index, (record, changed_by));
    }

    pub fn insert_bin(&mut self, bin: StoredBin, changed_by: EventNumber) {
        self.bins.insert(bin.bin.number, (bin, changed_by));
    }

    /// Drops the records whose last change is an event up to `stored`.
    pub fn drop_stored(&mut self, stored: EventNumber) {
        self.bins.retain(|_, (_, changed_by)| *changed_by > stored);
        self.items.retain(|_, (_, changed_by)| *changed_by > stored);
        self.ids.retain(|_, index| self.items.contains_key(index));
        self.postponed = HashSet::new();
        self.ids.shrink_to(4 * self.ids.len());
    }
}

impl PackingSession {
    /// Whether any item may be only in the store.
    pub fn has_departures(&self) -> bool {
        (self.items().len() as u64) < self.placed_count
    }

    /// Whether a request needs the stored record of this item, which is the newest one for an id.
    pub fn needs_lookup(&self, NamedItem { item, is_to_be_removed }: &NamedItem) -> bool {
        match item {
            ItemRef::Index(index) => *index < self.placed_count && !self.items().contains(*index),
            // The id of a removed item is free, so a new item can only clash in a closed bin.
            ItemRef::Id(id) => {
                (*is_to_be_removed || self.has_closed_bins())
                    && self.placed.index_of(id).is_none()
                    && check_id(Some(id)).is_ok()
            }
        }
    }

    /// Notes the items that need a lookup, but whose removal must wait for a later round.
    pub fn postpone_removals(&mut self, items: HashSet<ItemRef>) {
        self.departed.postponed = items;
    }

    pub fn is_removal_postponed(&self, item: &ItemRef) -> bool {
        self.departed.postponed.contains(item)
    }

    /// Keeps stored records for the next requests. A record that is in memory is newer, and stays.
    pub fn cache_departed(&mut self, items: Vec<ItemRecord>, bins: Vec<StoredBin>) {
        for record in items {
            if !self.items().contains(record.index) && self.departed.item(record.index).is_none() {
                self.departed.insert_item(record, ALREADY_STORED);
            }
        }
        for bin in bins {
            if self.departed.bin(bin.bin.number).is_none() {
                self.departed.insert_bin(bin, ALREADY_STORED);
            }
        }
    }
}
