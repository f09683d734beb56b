//! Removes items and closes bins.

use std::collections::HashSet;

use packline_api::{BinView, ItemRef, Subject};
use packline_core::packing::{ChangeRefusal, Placement};

use super::records::{ItemRecord, StoredBin};
use super::{PackingSession, pad_to_3d};
use crate::numbers::check_id;
use crate::{Cause, RequestRefusal};

/// A closing stores all of the bin's items in one commit, which other sessions' writes wait for.
const MAX_ITEMS_IN_A_CLOSING_BIN: usize = 100_000;
/// The most items that a refusal lists.
const MAX_ITEMS_LISTED: usize = 1000;
/// The most items that its message names.
const MAX_ITEMS_NAMED: usize = 5;

impl PackingSession {
    /// Removes an item. It succeeds without a change if the item has already left the session.
    pub fn remove(&mut self, item: &ItemRef) -> Result<(), RequestRefusal> {
        let index = match item {
            ItemRef::Index(index) => *index,
            ItemRef::Id(id) => self.newest_index_of(id)?,
        };
        if index >= self.placed_count {
            return Err(RequestRefusal::no_such("item", index, self.placed_count));
        }
        if let Some(record) = self.items().get(index) {
            return self.remove_from_open_bin(record);
        }
        let record = self.departed.item(index).filter(|record| !record.is_removed());
        let bin = record.and_then(|record| self.departed.bin(record.placed.placement.bin));
        match record.cloned().zip(bin.cloned()) {
            Some((record, bin)) => self.remove_from_closed_bin(record, bin),
            None => Ok(()),
        }
    }

    /// The index of the newest item that was sent with this id, even if it was removed.
    fn newest_index_of(&self, id: &str) -> Result<u64, RequestRefusal> {
        check_id(Some(id))?;
        let departed = || Some(self.departed.item_with_id(id)?.index);
        self.placed.index_of(id).or_else(departed).ok_or_else(|| {
            Cause::NotFound
                .with_detail(format!("there is no item with the id {id:?}: check the id"))
        })
    }

    fn remove_from_open_bin(&mut self, record: ItemRecord) -> Result<(), RequestRefusal> {
        let placement = record.placed.placement;
        if let Err(refusal) = self.dynamic_packer()?.remove(&placement) {
            let others = self.placements_in_bin(placement.bin);
            return Err(explain_refused_removal(record.index, refusal, others));
        }
        self.turn_dynamic();
        self.placed.remove(&record);
        let emptied = self.placed.bin(placement.bin).filter(|bin| bin.items.is_empty());
        let emptied = emptied.map(|bin| StoredBin { bin: bin.record.clone(), closed: None });
        self.record_removal(record, emptied);
        Ok(())
    }

    fn remove_from_closed_bin(
        &mut self,
        record: ItemRecord,
        mut stored: StoredBin,
    ) -> Result<(), RequestRefusal> {
        let ItemRecord { index, placed, .. } = &record;
        stored.bin.subtract(placed);
        let others: Vec<_> = if self.settings.model.rules.support.is_some() {
            let others = self.departed.items_in_bin(stored.bin.number);
            let others = others.filter(|other| other.index != *index);
            others.map(|other| (other.index, other.placed.placement)).collect()
        } else {
            // The packer asks only whether there are others, so they are not read from the store.
            Vec::from_iter((stored.bin.items > 0).then_some((*index, placed.placement)))
        };
        let placements: Vec<_> = others.iter().map(|&(_, placement)| placement).collect();
        self.packer
            .remove_from_closed_bin(&placed.item, &placed.placement, &placements)
            .map_err(|refusal| explain_refused_removal(*index, refusal, others.into_iter()))?;
        self.departed.insert_bin(stored.clone(), self.next_event());
        self.record_removal(record, Some(stored));
        Ok(())
    }

    /// Records a removal that the packer has made. `bin` is the item's bin, if it must be stored.
    fn record_removal(&mut self, record: ItemRecord, bin: Option<StoredBin>) {
        let event = self.next_event();
        let view = self.settings.item_view(record.index, &record.placed);
        let record = ItemRecord { removed_event: Some(event), left_at: Some(self.now), ..record };
        self.departed.insert_item(record.clone(), event);
        let dynamic = self.push_event("item.removed", Subject::Item(view));
        dynamic.changes.items.insert(record.index, record);
        if let Some(stored) = bin {
            dynamic.has_new_closed_totals |= stored.closed.is_some();
            dynamic.changes.bins.insert(stored.bin.number, stored);
        }
    }

    /// Closes a bin and returns it. Returns `None` if the bin was already closed.
    pub fn close_bin(&mut self, number: u64) -> Result<Option<BinView>, RequestRefusal> {
        if self.is_strip() {
            return Err(Cause::WrongKind.with_detail(
                "the session is a strip, which has no bin to close: close the session",
            ));
        }
        if self.open_bin(number)?.is_none() {
            return Ok(None);
        }
        self.check_closing(number)?;
        self.dynamic_packer()?.close_bin(number).map_err(|refusal| {
            Cause::WrongState.with_detail(format!("bin {number} cannot be closed: {refusal}"))
        })?;
        self.turn_dynamic();
        Ok(self.record_closing(number))
    }

    /// Whether `max_open_bins` may make the packer close a bin that has too many items to be
    /// closed.
    pub(super) fn may_close_too_large_a_bin(&self) -> bool {
        self.settings.model.rules.max_open_bins.is_some()
            && self.placed.max_items_in_a_bin() > MAX_ITEMS_IN_A_CLOSING_BIN
    }

    /// Refuses to close a bin that has too many items.
    pub(super) fn check_closing(&self, number: u64) -> Result<(), RequestRefusal> {
        match self.placed.bin(number).map_or(0, |bin| bin.items.len()) {
            ..=MAX_ITEMS_IN_A_CLOSING_BIN => Ok(()),
            count => Err(Cause::LimitReached.with_detail(format!(
                "bin {number} has {count} items, and a bin can be closed with at most \
                 {MAX_ITEMS_IN_A_CLOSING_BIN}: remove some, or go on in another session"
            ))),
        }
    }

    /// Records that the packer has closed a bin.
    pub(super) fn record_closing(&mut self, number: u64) -> Option<BinView> {
        let (bin, mut items) = self.placed.remove_bin(number)?;
        let (event, view) = (self.next_event(), self.settings.bin_view(&bin, true));
        let stored = StoredBin { bin, closed: Some((event, self.now)) };
        self.departed.insert_bin(stored.clone(), event);
        for record in &mut items {
            record.left_at = Some(self.now);
            self.departed.insert_item(record.clone(), event);
        }
        let dynamic = self.push_event("bin.closed", Subject::Bin(view.clone()));
        dynamic.changes.items.extend(items.into_iter().map(|record| (record.index, record)));
        dynamic.changes.bins.insert(number, stored);
        dynamic.has_new_closed_totals = true;
        Some(view)
    }
}

fn explain_refused_removal(
    index: u64,
    refusal: ChangeRefusal,
    in_bin: impl Iterator<Item = (u64, Placement)>,
) -> RequestRefusal {
    let ChangeRefusal::ItemsAbove(above) = refusal else {
        return Cause::WrongState.with_detail(format!("item {index} cannot be removed: {refusal}"));
    };
    let items = indexes_of(&above, in_bin);
    let detail = format!("item {index} is below {}: remove from the top down", name_items(&items));
    Cause::InTheWay.with_detail(detail).with_items(items)
}

/// Returns the indexes of the items of one bin that have the `wanted` placements.
pub fn indexes_of(
    wanted: &[Placement],
    in_bin: impl Iterator<Item = (u64, Placement)>,
) -> Vec<u64> {
    let corner = |placement: &Placement| pad_to_3d(&placement.position);
    let corners: HashSet<_> = wanted.iter().map(corner).collect();
    let found = in_bin.filter(|(_, placement)| corners.contains(&corner(placement)));
    found.map(|(index, _)| index).take(corners.len().min(MAX_ITEMS_LISTED)).collect()
}

/// Names the first few items, as in `item 3, item 4 and others`.
pub fn name_items(indexes: &[u64]) -> String {
    let names = indexes.iter().take(MAX_ITEMS_NAMED).map(|index| format!("item {index}"));
    let rest = if indexes.len() > MAX_ITEMS_NAMED { " and others" } else { "" };
    names.collect::<Vec<_>>().join(", ") + rest
}
