//! A session that packs items into bins or a strip. It holds the open bins and their items.

mod bins;
mod catalogue;
mod container;
mod cuts;
mod departed;
mod dynamic;
mod history;
mod item_list;
mod items;
mod leaving;
mod offcuts;
mod placed_items;
mod quantity;
mod records;
mod reorder;
mod room;
mod rules;
mod search;
mod settings;
mod stock;
mod totals;
mod whole_list;

use packline_api::{Actor, HistoryPoint, ItemRequest, ItemView, Subject};
use packline_core::packing::{Item, Mismatch, Packer, PlacedBy, Placement, Refusal, Stats};
use packline_core::scheduling::Millis;

use super::{
    Accepted, Cause, EventNumber, Mode, RequestRefusal, SessionLimits, SessionStats, retry_keys,
};
pub use catalogue::algorithms;
use departed::Departed;
pub use departed::NamedItem;
use dynamic::Dynamic;
pub use dynamic::StoredPacking;
use history::History;
use item_list::ItemList;
pub use item_list::pad_to_3d;
pub use items::group_number;
use placed_items::PlacedItems;
pub use quantity::{CopyIds, item_copies, item_count};
pub use records::{BinRecord, ItemRecord, PackingChanges, PlacedItem, StoredBin};
pub use search::{ItemFilter, ListOrder, MAX_ITEMS_SEARCHED};
pub use settings::PackingSettings;
pub use stock::{StockIndex, StockLabels};
pub use whole_list::PackedList;

#[derive(Clone)]
pub struct PackingSession {
    settings: PackingSettings,
    packer: Packer,
    /// A dynamic packer with the same items as `packer`, while the session is not dynamic. It is
    /// kept after a refusal or a dry run, so that the next such request need not build it again.
    converted: Option<Box<Packer>>,
    dynamic: Option<Dynamic>,
    placed: PlacedItems,
    pub(super) departed: Departed,
    /// The number of items that were ever placed.
    placed_count: u64,
    history: History,
    /// The newest items from before the session was dynamic, which have not yet gone into a delta.
    unstored: Vec<PlacedItem>,
    /// The last event of the last delta.
    pub(super) last_stored_event: EventNumber,
    /// The time and the sender of the request that is being run.
    pub(super) now: Millis,
    pub(super) actor: Actor,
    max_items: usize,
}

impl PackingSession {
    pub fn new(settings: PackingSettings, limits: SessionLimits) -> Result<Self, RequestRefusal> {
        Ok(Self {
            packer: settings.packer()?,
            converted: None,
            dynamic: settings.model.is_dynamic().then(Dynamic::default),
            settings,
            placed: PlacedItems::default(),
            departed: Departed::default(),
            placed_count: 0,
            history: History::default(),
            unstored: Vec::new(),
            last_stored_event: EventNumber(0),
            now: 0,
            actor: None,
            max_items: limits.items,
        })
    }

    /// Records the next stored placement of a session that is not dynamic, without deciding it
    /// again.
    pub fn restore(&mut self, placed: &PlacedItem) -> Result<(), Mismatch> {
        self.packer.apply(&placed.item, &placed.placement)?;
        self.add_to_indexes(placed, EventNumber(self.placed_count + 1), None);
        Ok(())
    }

    pub(super) fn place(
        &mut self,
        request: &ItemRequest,
        mode: Mode,
        closed: bool,
    ) -> Result<Accepted<ItemView>, RequestRefusal> {
        let item = self.settings.item(request)?;
        if let Some(id) = &request.id
            && let Some(ItemRecord { index, placed: first, .. }) = self.present_item(id)
        {
            if !self.is_same(&first.item, &item) {
                return Err(RequestRefusal::id_reused("item", id, index));
            }
            return Ok(Accepted { value: self.settings.item_view(index, &first), is_new: false });
        }
        if closed {
            return Err(RequestRefusal::closed());
        }
        if self.items().len() >= self.max_items {
            return Err(Cause::LimitReached.with_detail(format!(
                "the session's open bins have the {} items that max_items allows: \
                 close bins, remove items, or go on in another session",
                self.max_items
            )));
        }

        if self.may_close_too_large_a_bin()
            && let Ok(Placement { closed_bin: Some(bin), .. }) = self.packer.decide(&item)
        {
            self.check_closing(bin)?;
        }

        let needs_dynamic = request.needs_dynamic_packer();
        let packer = if needs_dynamic { self.dynamic_packer()? } else { &mut self.packer };
        let decided = match mode {
            Mode::Apply => packer.place(&item),
            Mode::DryRun => packer.decide(&item),
        };
        let placement = decided.map_err(|refusal| self.explain_refusal(request, &item, refusal))?;
        let placed = PlacedItem::new(request, item, placement);
        if mode == Mode::DryRun {
            let value = self.settings.item_view(self.placed_count, &placed);
            return Ok(Accepted { value, is_new: false });
        }
        if needs_dynamic {
            self.turn_dynamic();
        }
        Ok(Accepted { value: self.record(placed, None), is_new: true })
    }

    /// Explains a refusal, and lists the items that are in the way of a given place.
    fn explain_refusal(
        &self,
        request: &ItemRequest,
        item: &Item,
        refusal: Refusal,
    ) -> RequestRefusal {
        let mut explained = self.settings.explain_refusal(request, refusal);
        if let (Refusal::InTheWay(_), Some(place)) = (refusal, item.place) {
            let in_the_way =
                self.converted.as_deref().unwrap_or(&self.packer).items_in_the_way(item);
            let items = leaving::indexes_of(&in_the_way, self.placements_in_bin(place.bin));
            if !items.is_empty() {
                explained.detail += &format!(", or remove {}", leaving::name_items(&items));
                explained = explained.with_mentioned_field("position").with_items(items);
            }
        }
        explained
    }

    /// The item that has this id, in an open or a closed bin.
    fn present_item(&self, id: &str) -> Option<ItemRecord> {
        match self.placed.index_of(id) {
            Some(index) => self.items().get(index),
            None => self.departed.item_with_id(id).filter(|record| !record.is_removed()).cloned(),
        }
    }

    /// Returns the answer that was given when item `index` was placed. Refuses a `request` that
    /// differs from the one that placed the item.
    pub fn first_answer(
        &self,
        request: &ItemRequest,
        index: u64,
    ) -> Result<ItemView, RequestRefusal> {
        let (item, first) = (self.settings.item(request)?, self.placed_item(index)?);
        let is_same = first.id == request.id && self.is_same(&first.item, &item);
        let answer = is_same.then(|| self.settings.item_view(index, &first));
        answer.ok_or_else(|| retry_keys::reused_key_error("item", index))
    }

    /// Whether a retry has the same content as the item that was first sent.
    fn is_same(&self, first: &Item, again: &Item) -> bool {
        let default = self.settings.model.rules.rotate;
        let with_default_rotate = |item: &Item| item.with_rotate(item.rotate.unwrap_or(default));
        with_default_rotate(first) == with_default_rotate(again)
    }

    /// Records a new placement, which the packer has already made. If the packer has made later
    /// placements too, `stats` must be its totals just after this placement.
    fn record(&mut self, placed: PlacedItem, stats: Option<Stats>) -> ItemView {
        if let Some(bin) = placed.placement.closed_bin {
            self.record_closing(bin);
        }
        let (index, event) = (self.placed_count, self.next_event());
        let view = self.settings.item_view(index, &placed);
        self.add_to_indexes(&placed, event, stats);
        if self.is_dynamic() {
            let changes = &mut self.push_event("item.placed", Subject::Item(view.clone())).changes;
            changes.items.insert(index, ItemRecord::in_open_bin(index, placed, event));
            changes.placed += 1;
        } else {
            self.unstored.push(placed);
        }
        view
    }

    fn add_to_indexes(&mut self, placed: &PlacedItem, event: EventNumber, stats: Option<Stats>) {
        // If the converted packer cannot follow, it is built again when it is next needed.
        self.converted.take_if(|packer| packer.apply(&placed.item, &placed.placement).is_err());
        self.placed.push(self.placed_count, placed, event);
        self.placed_count += 1;
        self.history
            .note_placed(self.placed_count, || stats.unwrap_or_else(|| self.packer.stats()));
    }

    /// The number of items that [`take_unstored`](Self::take_unstored) would return.
    pub(super) fn unstored_item_count(&self) -> usize {
        self.unstored.len()
    }

    pub(super) fn unstored_event_count(&self) -> u64 {
        let later_events = self.dynamic.as_ref().map_or(0, |dynamic| dynamic.events.len());
        (self.unstored.len() + later_events) as u64
    }

    pub fn stats(&self) -> SessionStats {
        let (stats, guarantee) = (self.packer.stats(), self.packer.guarantee());
        SessionStats::Packing { stats, guarantee, counts: self.item_counts() }
    }

    /// Returns the items that were placed since the last call and before the session was dynamic,
    /// and how many of them were placed by the classic algorithm that `adaptive` falls back on.
    pub(super) fn take_unstored(&mut self) -> (Vec<PlacedItem>, u64) {
        let items = std::mem::take(&mut self.unstored);
        let is_guarded = |item: &&PlacedItem| {
            self.is_adaptive() && item.placement.placed_by == PlacedBy::Classic
        };
        let guarded = items.iter().filter(is_guarded).count() as u64;
        (items, guarded)
    }

    pub fn settings(&self) -> &PackingSettings {
        &self.settings
    }

    fn is_strip(&self) -> bool {
        self.settings.model.container.is_strip()
    }

    /// The items in open bins.
    pub fn items(&self) -> &ItemList {
        self.placed.items()
    }

    /// How many placed items the packer may have to look at for a new item. Usually that is one
    /// bin's items. If bins can run out, it searches every bin before it refuses an item.
    pub(super) fn items_to_search(&self) -> usize {
        let model = &self.settings.model;
        let can_run_out = model.rules.max_bins.is_some()
            || model.rules.max_open_bins.is_some()
            || !model.stock().is_empty();
        if can_run_out { self.items().len() } else { self.placed.max_items_in_a_bin() }
    }

    /// Shows an item. An item of a closed bin must be [cached](Self::cache_departed).
    pub fn item(&self, index: u64) -> Result<ItemView, RequestRefusal> {
        Ok(self.settings.item_view(index, &self.placed_item(index)?))
    }

    fn placed_item(&self, index: u64) -> Result<PlacedItem, RequestRefusal> {
        match self.items().get(index).or_else(|| self.departed.item(index).cloned()) {
            Some(record) if record.is_removed() => {
                Err(Cause::Gone.with_detail(format!("item {index} was removed")))
            }
            Some(record) => Ok(record.placed),
            None if index < self.placed_count => Err(RequestRefusal::pruned("item", index)),
            None => Err(RequestRefusal::no_such("item", index, self.placed_count)),
        }
    }

    /// Returns the totals after evenly spaced numbers of items, followed by the current totals.
    pub fn history(&self) -> Vec<HistoryPoint> {
        let points = self.history.until(self.placed_count, self.packer.stats());
        points
            .map(|stats| self.settings.stats_view(stats))
            .map(|stats| HistoryPoint {
                items: stats.items,
                used: stats.used,
                cost: stats.cost,
                lower_bound: stats.lower_bound,
                _non_exhaustive: (),
            })
            .collect()
    }
}
