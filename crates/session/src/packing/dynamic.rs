//! Turns a packing dynamic, restores a dynamic packing, and collects its changes.
//!
//! Until a packing turns dynamic, its rows of `placements` are also its events, and are never
//! changed. A dynamic packing stores its items in `items`, whose partial indexes separate the open
//! bins from the rest, and its events in `events`. Each commit copies a few early items to `items`,
//! and one more for each item that leaves. So no commit is as large as the session, and a reload
//! reads little more than the open bins hold. A refused request leaves the packing as it was, but
//! keeps the dynamic packer that it built.

use packline_api::{Event, Subject};
use packline_core::packing::{Algorithm, ClosedTotals, Mismatch, Packer, Reopening, Stats};

use super::PackingSession;
use super::history::History;
use super::records::{BinRecord, ItemRecord, PackingChanges};
use crate::{Cause, EventNumber, ItemCounts, RequestRefusal};

/// Converting this many items takes about a millisecond.
const MAX_ITEMS_CONVERTED_QUICKLY: usize = 256;
/// Each delta copies at least this many early items, so that the copying ends.
const MIN_ITEMS_COPIED: u64 = 64;

/// The part of a packing that exists only once it is dynamic.
#[derive(Clone, Debug, Default)]
pub(super) struct Dynamic {
    early_items: u64,
    copied_items: u64,
    /// The events and the changes that have not yet gone into a delta.
    pub events: Vec<Event>,
    pub changes: PackingChanges,
    pub has_new_closed_totals: bool,
}

/// What is stored of a dynamic packing, besides its items.
pub struct StoredPacking {
    pub counts: ItemCounts,
    pub closed_totals: ClosedTotals,
    /// The open bins that have a record. Every empty bin is among them.
    pub open_bins: Vec<BinRecord>,
    pub history: Vec<Stats>,
}

impl PackingSession {
    pub fn is_dynamic(&self) -> bool {
        self.dynamic.is_some()
    }

    /// Whether a removal, a closing, a group or a given place would first have to convert the
    /// packer, and that would take long.
    pub fn is_slow_to_turn_dynamic(&self) -> bool {
        !self.is_dynamic()
            && self.converted.is_none()
            && self.items().len() > MAX_ITEMS_CONVERTED_QUICKLY
    }

    /// Whether the session's algorithm can be dynamic.
    pub(super) fn is_adaptive(&self) -> bool {
        self.settings.model.algorithm == Algorithm::Adaptive
    }

    /// Returns the packer that decides removals, closings, groups and given places. If it accepts a
    /// change, call [`turn_dynamic`](Self::turn_dynamic).
    pub(super) fn dynamic_packer(&mut self) -> Result<&mut Packer, RequestRefusal> {
        if self.is_dynamic() {
            return Ok(&mut self.packer);
        }
        if !self.is_adaptive() {
            return Err(Cause::WrongKind.with_detail(format!(
                "the session's algorithm is {}, under which no item is removed and no bin is \
                 closed: create a session with the algorithm adaptive",
                self.settings.model.algorithm.name()
            )));
        }
        let converted = match self.converted.take() {
            Some(converted) => converted,
            None => {
                Box::new(self.rebuild_packer(&ClosedTotals::default()).map_err(|mismatch| {
                    Cause::WrongState.with_detail(format!(
                        "the session's items cannot be taken up for changes ({mismatch}): \
                     run packline verify"
                    ))
                })?)
            }
        };
        Ok(self.converted.insert(converted))
    }

    /// Makes the [dynamic packer](Self::dynamic_packer) the session's only packer.
    pub(super) fn turn_dynamic(&mut self) {
        if let Some(converted) = self.converted.take() {
            self.packer = *converted;
            self.dynamic = Some(Dynamic { early_items: self.placed_count, ..Dynamic::default() });
        }
    }

    /// Builds a dynamic packer that holds the open bins and their items.
    fn rebuild_packer(&self, closed_totals: &ClosedTotals) -> Result<Packer, Mismatch> {
        let mut reopening =
            Reopening::new(self.settings.model.clone().with_dynamic(true), closed_totals)?;
        for bin in self.placed.bins() {
            reopening.add_bin(bin.record.number, bin.record.stock)?;
        }
        for ItemRecord { placed, .. } in self.items().records() {
            reopening.add_item(&placed.item, &placed.placement)?;
        }
        reopening.finish()
    }

    /// Adds the next stored item of an open bin to a new session. Call
    /// [`finish_restoring`](Self::finish_restoring) after the last item.
    pub fn restore_record(&mut self, record: &ItemRecord) {
        self.placed.push(record.index, &record.placed, record.placed_event);
    }

    pub fn finish_restoring(&mut self, stored: StoredPacking) -> Result<(), Mismatch> {
        let StoredPacking { counts, closed_totals, open_bins, history } = stored;
        for bin in open_bins {
            self.placed.open_bin(bin.number, bin.stock);
        }
        self.packer = self.rebuild_packer(&closed_totals)?;
        self.placed_count = counts.placed;
        self.history = History::restore(history, counts.placed);
        let (early_items, copied_items) = (counts.early, counts.copied);
        self.dynamic = Some(Dynamic { early_items, copied_items, ..Dynamic::default() });
        Ok(())
    }

    /// The number that the next event will have.
    pub(super) fn next_event(&self) -> EventNumber {
        self.last_stored_event + self.unstored_event_count() + 1
    }

    /// Adds an event of a dynamic packing, and returns the changes that it is stored with.
    pub(super) fn push_event(&mut self, kind: &str, subject: Subject) -> &mut Dynamic {
        let dynamic = self.dynamic.get_or_insert_default();
        dynamic
            .events
            .push(Event { subject: Some(subject), ..Event::new(kind, self.actor.clone()) });
        dynamic
    }

    /// The counts as the next delta will store them.
    pub(super) fn item_counts(&self) -> Option<ItemCounts> {
        let Dynamic { early_items, copied_items, events, changes, .. } = self.dynamic.as_ref()?;
        // An early item is copied for each item that leaves. So the early items that are still to
        // be copied, which a reload must read, never outnumber the items in open bins.
        let step =
            if events.is_empty() { 0 } else { MIN_ITEMS_COPIED + changes.items.len() as u64 };
        let copied = (copied_items + step).min(*early_items);
        Some(ItemCounts { early: *early_items, copied, placed: self.placed_count })
    }

    /// Returns the events and the changes since the last call, if the packing is dynamic.
    pub(crate) fn take_changes(&mut self) -> Option<(Vec<Event>, PackingChanges)> {
        let (counts, dynamic) = (self.item_counts()?, self.dynamic.as_mut()?);
        let mut changes = std::mem::take(&mut dynamic.changes);
        let to_copy = std::mem::replace(&mut dynamic.copied_items, counts.copied)..counts.copied;
        let copies = to_copy.filter_map(|index| Some((index, self.placed.items().get(index)?)));
        changes.items.extend(copies);
        changes.history.extend(self.history.take_unstored());
        if std::mem::take(&mut dynamic.has_new_closed_totals) {
            changes.closed_totals = Some(self.packer.closed_totals());
        }
        Some((std::mem::take(&mut dynamic.events), changes))
    }
}
