//! What is stored of a packing's items and bins.
//!
//! A packing turns *dynamic* with its first removal, closing, group or given place. From then on its
//! items and bins are stored as records, which can change. The items that it had before are its
//! *early items*, and they get their records a few at a time.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_api::ItemRequest;
use packline_core::packing::{ClosedTotals, Item, Placement, Stats};
use packline_core::scheduling::Millis;

use super::StockIndex;
use crate::EventNumber;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlacedItem {
    pub id: Option<Arc<str>>,
    pub group: Option<Arc<str>>,
    /// The item as it was sent, before any rotation.
    pub item: Item,
    pub placement: Placement,
}

impl PlacedItem {
    pub fn new(request: &ItemRequest, item: Item, placement: Placement) -> Self {
        Self { id: request.id.clone(), group: request.group.clone(), item, placement }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ItemRecord {
    pub index: u64,
    pub placed: PlacedItem,
    pub placed_event: EventNumber,
    pub removed_event: Option<EventNumber>,
    /// When the item was removed, or else when its bin was closed. `None` in an open bin.
    pub left_at: Option<Millis>,
}

impl ItemRecord {
    pub fn in_open_bin(index: u64, placed: PlacedItem, placed_event: EventNumber) -> Self {
        Self { index, placed, placed_event, removed_event: None, left_at: None }
    }

    pub fn is_removed(&self) -> bool {
        self.removed_event.is_some()
    }
}

/// A bin and the sums over its items. It is stored when it is emptied or closed. The other bins
/// follow from their items.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BinRecord {
    pub number: u64,
    pub stock: Option<StockIndex>,
    pub group: Option<Arc<str>>,
    pub items: u64,
    pub volume: u128,
    /// How many of the items have a weight.
    pub weighed_items: u64,
    pub weight: u128,
}

impl BinRecord {
    pub fn add(&mut self, placed: &PlacedItem) {
        if self.items == 0 {
            self.group.clone_from(&placed.group);
        }
        self.items += 1;
        self.volume = self.volume.saturating_add(volume(&placed.item.size));
        self.weighed_items += u64::from(placed.item.weight.is_some());
        self.weight += u128::from(placed.item.weight.unwrap_or(0));
    }

    pub(super) fn subtract(&mut self, placed: &PlacedItem) {
        self.items = self.items.saturating_sub(1);
        self.volume = self.volume.saturating_sub(volume(&placed.item.size));
        self.weighed_items = self.weighed_items.saturating_sub(placed.item.weight.is_some().into());
        self.weight = self.weight.saturating_sub(placed.item.weight.unwrap_or(0).into());
        if self.items == 0 {
            self.group = None;
        }
    }
}

pub fn volume(sides: &[u64]) -> u128 {
    sides.iter().copied().map(u128::from).product()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredBin {
    pub bin: BinRecord,
    /// The event that closed the bin, and its time.
    pub closed: Option<(EventNumber, Millis)>,
}

/// The newest version of each record that changed.
#[derive(Clone, Debug, Default)]
pub struct PackingChanges {
    pub items: BTreeMap<u64, ItemRecord>,
    pub bins: BTreeMap<u64, StoredBin>,
    pub closed_totals: Option<ClosedTotals>,
    /// The points of the history, by their positions in it.
    pub history: BTreeMap<u64, Stats>,
    /// How many of the `items` are newly placed.
    pub placed: u64,
}

impl PackingChanges {
    pub(crate) fn append(&mut self, next: Self) {
        self.items.extend(next.items);
        self.bins.extend(next.bins);
        self.closed_totals = next.closed_totals.or(self.closed_totals.take());
        self.history.extend(next.history);
        self.placed += next.placed;
    }
}
