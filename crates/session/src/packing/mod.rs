//! A session that packs items into bins or a strip.

mod catalogue;
mod container;
mod cuts;
mod item_list;
mod items;
mod placed_items;
mod reorder;
mod rules;
mod search;
mod settings;
mod stock;
mod totals;

use packline_api::exact::Decimal;
use packline_api::{BinView, HistoryPoint, ItemRequest, ItemView};
use packline_core::packing::{Algorithm, Item, Mismatch, Packer, PlacedBy, Stats};

use super::{Accepted, Cause, Mode, RequestRefusal, SessionLimits, SessionStats, retry_keys};
pub use catalogue::algorithms;
use item_list::ItemList;
pub use item_list::{PlacedItem, pad_to_3d};
use placed_items::{PlacedItems, volume};
pub use search::{ItemFilter, MAX_ITEMS_SEARCHED};
pub use settings::PackingSettings;
pub use stock::{StockIndex, StockLabels};

/// When the history has this many points, every second one is dropped.
const MAX_HISTORY_POINTS: usize = 256;

pub struct PackingSession {
    settings: PackingSettings,
    packer: Packer,
    placed: PlacedItems,
    /// A sample of the stats, taken each time another `stride` items have been placed.
    history: Vec<Stats>,
    stride: usize,
    /// The newest items, which have not yet gone into a delta.
    unstored: Vec<PlacedItem>,
    max_items: usize,
}

impl PackingSession {
    pub fn new(settings: PackingSettings, limits: SessionLimits) -> Result<Self, RequestRefusal> {
        Ok(Self {
            packer: settings.packer()?,
            settings,
            placed: PlacedItems::default(),
            history: Vec::new(),
            stride: 1,
            unstored: Vec::new(),
            max_items: limits.items,
        })
    }

    /// Records the next stored placement, without deciding it again.
    pub fn restore(&mut self, placed: &PlacedItem) -> Result<(), Mismatch> {
        self.packer.apply(&placed.item, &placed.placement)?;
        self.add_to_indexes(placed, None);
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
            && let Some(index) = self.placed.index_of(id)
        {
            let (first, index) = (self.items().get(index), index as u64);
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
                "the session has the {} items that max_items allows: go on in another session",
                self.max_items
            )));
        }

        let decided = match mode {
            Mode::Apply => self.packer.place(&item),
            Mode::DryRun => self.packer.decide(&item),
        };
        let placement =
            decided.map_err(|refusal| self.settings.explain_refusal(request, refusal))?;
        let placed = PlacedItem { id: request.id.clone(), item, placement };
        let value = self.settings.item_view(self.items().len() as u64, &placed);
        if mode == Mode::Apply {
            self.record(placed, None);
        }
        Ok(Accepted { value, is_new: mode == Mode::Apply })
    }

    /// Returns the answer that was given when item `index` was placed. Refuses a `request` that
    /// differs from the one that placed the item.
    pub fn first_answer(
        &self,
        request: &ItemRequest,
        index: u64,
    ) -> Result<ItemView, RequestRefusal> {
        let (item, answer) = (self.settings.item(request)?, self.item(index)?);
        let is_same =
            answer.id == request.id && self.is_same(&self.items().get(index as usize).item, &item);
        is_same.then_some(answer).ok_or_else(|| retry_keys::reused_key_error("item", index))
    }

    /// Whether a retry has the same content as the item that was first sent.
    fn is_same(&self, first: &Item, again: &Item) -> bool {
        let default = self.settings.model.rules.rotate;
        let with_default_rotate = |item: &Item| item.with_rotate(item.rotate.unwrap_or(default));
        with_default_rotate(first) == with_default_rotate(again)
    }

    /// Records a new placement, which the packer has already made. If the packer has made later
    /// placements too, `stats` must be its totals just after this placement.
    fn record(&mut self, placed: PlacedItem, stats: Option<Stats>) {
        self.add_to_indexes(&placed, stats);
        self.unstored.push(placed);
    }

    fn add_to_indexes(&mut self, placed: &PlacedItem, stats: Option<Stats>) {
        self.placed.push(placed);
        if self.items().len().is_multiple_of(self.stride) {
            self.history.push(stats.unwrap_or_else(|| self.packer.stats()));
        }
        if self.history.len() == MAX_HISTORY_POINTS {
            self.stride *= 2;
            self.history.retain(|stats| stats.items.is_multiple_of(self.stride as u64));
        }
    }

    pub(super) fn unstored_event_count(&self) -> u64 {
        self.unstored.len() as u64
    }

    pub fn stats(&self) -> SessionStats {
        SessionStats::of_packer(&self.packer)
    }

    /// Returns the items that were placed since the last call, and how many of them were placed by
    /// the classic algorithm that `adaptive` falls back on.
    pub(super) fn take_unstored(&mut self) -> (Vec<PlacedItem>, u64) {
        let items = std::mem::take(&mut self.unstored);
        let is_adaptive = self.settings.model.algorithm == Algorithm::Adaptive;
        let is_guarded =
            |item: &&PlacedItem| is_adaptive && item.placement.placed_by == PlacedBy::Classic;
        let guarded = items.iter().filter(is_guarded).count() as u64;
        (items, guarded)
    }

    pub fn settings(&self) -> &PackingSettings {
        &self.settings
    }

    fn is_strip(&self) -> bool {
        self.settings.model.container.is_strip()
    }

    pub fn items(&self) -> &ItemList {
        self.placed.items()
    }

    /// How many placed items the packer may have to look at for a new item. Usually that is one
    /// bin's items. If bins can run out, it searches every bin before it refuses an item.
    pub(super) fn items_to_search(&self) -> usize {
        let model = &self.settings.model;
        let can_run_out = model.rules.max_bins.is_some() || !model.stock().is_empty();
        if can_run_out { self.items().len() } else { self.placed.max_items_in_a_bin() }
    }

    /// The indexes of a bin's items, in arrival order. A strip is bin 0, even while it is empty.
    pub fn items_in_bin(&self, bin: u64) -> Result<&[usize], RequestRefusal> {
        match self.placed.bins().get(bin as usize) {
            Some(bin) => Ok(&bin.items),
            None if bin == 0 && self.is_strip() => Ok(&[]),
            None => Err(RequestRefusal::no_such("bin", bin, self.placed.bins().len() as u64)),
        }
    }

    pub fn view(&self, index: usize) -> ItemView {
        self.settings.item_view(index as u64, &self.items().get(index))
    }

    pub fn item(&self, index: u64) -> Result<ItemView, RequestRefusal> {
        let count = self.items().len() as u64;
        if index < count {
            Ok(self.view(index as usize))
        } else {
            Err(RequestRefusal::no_such("item", index, count))
        }
    }

    /// The bins from number `first` on.
    pub fn bins(&self, first: u64) -> impl Iterator<Item = BinView> {
        (first..self.placed.bins().len() as u64).filter_map(|bin| self.bin(bin).ok())
    }

    /// The stock size of an open bin, if the session has a stock.
    pub fn stock_of(&self, bin: u64) -> Option<StockIndex> {
        self.items().placement(*self.items_in_bin(bin).ok()?.first()?).stock
    }

    pub fn bin(&self, number: u64) -> Result<BinView, RequestRefusal> {
        let items = self.items_in_bin(number)?.len() as u64;
        let bin = self.placed.bins().get(number as usize);
        let stock = self.stock_of(number);
        let size = self.settings.bin_size(stock);
        let fill = match bin {
            Some(bin) if !self.is_strip() => bin.volume as f64 / volume(&size) as f64,
            _ => self.packer.stats().fill,
        };
        let weight = bin.and_then(|bin| bin.weight).map(|sum| self.settings.weights.number(sum));
        Ok(BinView {
            bin: number,
            stock: self.settings.stock_id(stock).cloned(),
            size: stock.map(|_| self.settings.lengths.numbers(&size)),
            items,
            fill: Decimal::from_share(fill),
            weight,
            group: None,
            closed: false,
            _non_exhaustive: (),
        })
    }

    /// Returns the totals after evenly spaced numbers of items, followed by the current totals.
    pub fn history(&self) -> Vec<HistoryPoint> {
        let current = self.packer.stats();
        let past = self.history.iter().copied().filter(|stats| stats.items < current.items);
        let views = past.chain([current]).map(|stats| self.settings.stats_view(stats));
        views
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
