//! The packer, which is the one interface to every algorithm.

mod changes;
mod contents;
mod reopening;

use std::collections::BTreeSet;
use std::fmt;

pub use reopening::Reopening;

use super::adaptive::{self, Built, Dynamic, Tuning};
use super::admission::Admission;
use super::classic::Standalone;
use super::geometry::{MAX_STRIP_HEIGHT, Proposal, Spot, Triple, fits};
use super::inventory::Inventory;
use super::item::AdmittedItem;
use super::placement::StockIndex;
use super::strategy::{Decision, Hints, Strategy};
use super::totals::Totals;
use super::{
    Config, ConfigError, Container, Guarantee, Item, Mismatch, PackerSettings, Placement, Refusal,
    Rules, Sides, Stats, Stock, work,
};
use contents::Contents;

/// Places items one at a time, knowing nothing of later ones, or [a whole list](Self::reorder) at
/// once. The same settings and items always give the same placements.
#[derive(Clone)]
pub struct Packer {
    settings: PackerSettings,
    /// A copy of the settings, so that [`config`](Self::config) can return a reference.
    config: Config,
    admission: Admission,
    method: Method,
    totals: Totals,
    work_done: u64,
}

#[derive(Clone)]
enum Method {
    /// Nothing ever leaves, so the strategy is all that is needed.
    Fixed(Box<dyn Strategy>),
    Dynamic(Box<Dynamic>, Box<Contents>),
}

impl Method {
    fn strategy(&self) -> &dyn Strategy {
        match self {
            Self::Fixed(strategy) => &**strategy,
            Self::Dynamic(dynamic, _) => &**dynamic,
        }
    }
}

impl Packer {
    /// Creates an empty packer.
    ///
    /// # Errors
    /// If a setting is out of range, or the algorithm or the container cannot honour it.
    pub fn with_settings(settings: PackerSettings) -> Result<Self, ConfigError> {
        Self::with_tuning(settings, &Tuning::default())
    }

    /// Creates an empty packer with no stock. It is short for [`with_settings`](Self::with_settings).
    ///
    /// # Errors
    /// If a setting is out of range, or the algorithm or the container cannot honour it.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        Self::with_settings(config.into())
    }

    /// Creates an empty packer whose bins come in several sizes. It is short for
    /// [`PackerSettings::with_stock`] and [`with_settings`](Self::with_settings).
    ///
    /// # Errors
    /// If the stock is empty, too long or of mixed dimensions, or a value is out of range.
    pub fn with_stock(stock: &[Stock], rules: Rules) -> Result<Self, ConfigError> {
        Self::with_settings(PackerSettings::with_stock(stock)?.with_rules(rules))
    }

    /// Creates an empty packer whose heuristic scores with other weights, for `benches/tune`.
    #[doc(hidden)]
    pub fn with_tuning(settings: PackerSettings, tuning: &Tuning) -> Result<Self, ConfigError> {
        let settings = settings.validated()?;
        let strategy = match Standalone::new(&settings) {
            Some(classic) => Built::Fixed(Box::new(classic)),
            None => adaptive::strategy(&settings, tuning),
        };
        Ok(Self::with_strategy(settings, strategy))
    }

    /// The settings, with the defaults of `p` and `classes` filled in where they are used.
    pub fn settings(&self) -> &PackerSettings {
        &self.settings
    }

    /// The [`settings`](Self::settings) without the stock.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Where `item` would go now. Changes nothing.
    ///
    /// # Errors
    /// If the item is not valid under the settings, or there is no room for it.
    pub fn decide(&self, item: &Item) -> Result<Placement, Refusal> {
        let admitted = self.admission.admit(item)?;
        Ok(self.to_placement(&self.decide_admitted(item, &admitted, Hints::default())?))
    }

    /// Decides where `item` goes, and records the placement.
    ///
    /// # Errors
    /// As for [`decide`](Self::decide). The packing is then unchanged.
    pub fn place(&mut self, item: &Item) -> Result<Placement, Refusal> {
        let work_before = work::done();
        let result = self.place_with(item, Hints::default());
        self.work_done += work::done() - work_before;
        result.map(|decision| self.to_placement(&decision))
    }

    /// Records a placement that was just decided, or replays the next stored placement of an
    /// earlier packer. That packer must have had the same settings, but may be of an earlier
    /// version.
    ///
    /// A classic algorithm decides again, and checks that it gets the same placement. The heuristic
    /// accepts any placement in free room that respects the guarantee, `max_weight`, `max_bins` and
    /// the stock. A dynamic packer also closes the placement's [`closed_bin`](Placement::closed_bin).
    ///
    /// # Errors
    /// If the placement cannot have been decided for this item. Nothing has then changed.
    pub fn apply(&mut self, item: &Item, placement: &Placement) -> Result<(), Mismatch> {
        let (admitted, stored) = self.read_stored(item, placement)?;
        self.admission.check_weight(item).map_err(Mismatch::new)?;
        let is_past_next = placement.bin > self.next_bin();
        if is_past_next || !self.settings.container.has_bin(stored.spot.bin) {
            return Err(Mismatch::new("its bin is neither an open one nor the next"));
        }
        if stored.closes.is_some() && !self.settings.is_dynamic() {
            return Err(Mismatch::new("it closes a bin, though there is no max_open_bins"));
        }
        self.method.strategy().validate(&admitted, &stored)?;
        self.record(item, &admitted, &stored);
        Ok(())
    }

    /// The totals so far. Takes constant time.
    pub fn stats(&self) -> Stats {
        self.totals.stats()
    }

    /// The number of the next new bin, which is how many bins have ever been opened.
    pub fn next_bin(&self) -> u64 {
        match &self.method {
            Method::Fixed(_) => self.totals.bins(),
            Method::Dynamic(dynamic, _) => dynamic.next_bin() as u64,
        }
    }

    /// The proved worst case, if the algorithm has one under the rules. It changes when a strip
    /// gets a taller item, and may change when an item rotates more freely than the rules say.
    pub fn guarantee(&self) -> Option<Guarantee> {
        self.method.strategy().guarantee().map(Guarantee::rounded_up)
    }

    /// How much work [`place`](Self::place), [`remove`](Self::remove) and [`reorder`](Self::reorder)
    /// have done on this packer, refused items included. Use it to limit a series of calls without a clock.
    ///
    /// A unit takes about 3 ns. The same calls give the same count on every machine, but the count
    /// may differ between versions.
    pub fn work_done(&self) -> u64 {
        self.work_done
    }

    pub(super) fn set_work_done(&mut self, work_done: u64) {
        self.work_done = work_done;
    }

    pub(super) fn with_strategy(settings: PackerSettings, strategy: Built) -> Self {
        let admission = Admission::new(&settings);
        let inventory = settings.stock.is_some().then(|| Inventory::new(&settings));
        let totals = Totals::new(settings.container, &admission, inventory.as_ref());
        let method = match strategy {
            Built::Fixed(strategy) => Method::Fixed(strategy),
            Built::Dynamic(dynamic) => {
                let contents = Contents::new(totals.clone(), settings.stock().len());
                Method::Dynamic(dynamic, Box::new(contents))
            }
        };
        Self { config: settings.without_stock(), work_done: 0, totals, method, admission, settings }
    }

    /// How many items the packer keeps in memory.
    pub(super) fn open_items(&self) -> u64 {
        match &self.method {
            Method::Fixed(_) => self.totals.items(),
            Method::Dynamic(_, contents) => contents.len() as u64,
        }
    }

    /// Turns a copy of a dynamic packer into one that never closes a bin, and that treats its
    /// emptied bins as not yet opened.
    pub(super) fn into_planning_copy(mut self) -> Self {
        if let Method::Dynamic(dynamic, _) = &mut self.method {
            (self.settings.rules, self.settings.dynamic) = (dynamic.prepare_for_planning(), true);
        }
        self
    }

    /// Returns the bin to use for a first item in a bin of this size, and the bin to close first.
    pub(super) fn empty_bin_of(&self, stock: Option<StockIndex>) -> (usize, Option<usize>) {
        match &self.method {
            Method::Dynamic(dynamic, _) => dynamic.empty_bin_of(stock),
            Method::Fixed(_) => (self.next_bin() as usize, None),
        }
    }

    pub(super) fn admission(&self) -> &Admission {
        &self.admission
    }

    /// What has been taken from the stock, if there is a stock.
    pub(super) fn inventory(&self) -> Option<&Inventory> {
        self.method.strategy().inventory()
    }

    pub(super) fn place_with(&mut self, item: &Item, hints: Hints) -> Result<Decision, Refusal> {
        let admitted = self.admission.admit(item)?;
        let decision = self.decide_admitted(item, &admitted, hints)?;
        self.record(item, &admitted, &decision);
        Ok(decision)
    }

    /// Returns the stats that the packer would have after each of these valid placements, without
    /// the cost of applying them.
    pub(super) fn stats_after_each(
        &self,
        planned: impl Iterator<Item = (Item, Placement)>,
    ) -> impl Iterator<Item = Stats> {
        let (mut totals, mut opened) = (self.totals.clone(), BTreeSet::new());
        planned.map_while(move |(item, placement)| {
            let stock = placement.stock_size();
            let spot = placement.spot().measured_from(self.admission.origin(stock))?;
            if !self.holds_items(spot.bin) && opened.insert(spot.bin) {
                totals.add_bin(self.method.strategy().supply(stock));
            }
            totals.add_item(&self.admission.admit(&item).ok()?, spot, placement.size.padded(1));
            Some(totals.stats())
        })
    }

    /// Checks the invariants of every index and tree that the heuristic keeps.
    #[cfg(test)]
    pub(super) fn check(&self) -> crate::packing::invariant::CheckResult {
        self.method.strategy().check()
    }

    fn decide_admitted(
        &self,
        item: &Item,
        admitted: &AdmittedItem,
        hints: Hints,
    ) -> Result<Decision, Refusal> {
        work::add(100);
        if let Method::Dynamic(dynamic, _) = &self.method
            && let Some(place) = self.given_place(item)?
        {
            return dynamic.decide_given(admitted, place);
        }
        let up = self.settings.container.axes() - 1;
        let limit = MAX_STRIP_HEIGHT - self.admission.origin(None)[up];
        let is_low_enough = |decision: &Decision| decision.spot.at[up] <= limit - decision.size[up];
        self.method.strategy().decide(admitted, hints).filter(is_low_enough).ok_or(Refusal::NoRoom)
    }

    /// The place that the caller has given for an admitted item, if any, grown by the gap. Its
    /// position is still from the bin's corner.
    fn given_place(&self, item: &Item) -> Result<Option<Proposal>, Refusal> {
        let Some(place) = item.place else { return Ok(None) };
        let (at, size) =
            (place.position.padded(0), self.admission.padding().grow(item.size.padded(1)));
        let is_too_tall = !fits(size, self.admission.grown_container().max_size());
        let whole = self.admission.padding().grow(self.settings.container.max_size());
        let is_within = is_within(at, size, self.settings.container.resized(whole));
        if place.position.len() != item.size.len() || is_too_tall || !is_within {
            return Err(Refusal::PlaceOutside);
        }
        Ok(Some((Spot { bin: place.bin as usize, at }, size)))
    }

    /// Converts a stored placement, and checks all that does not depend on other items.
    fn read_stored(
        &self,
        item: &Item,
        placement: &Placement,
    ) -> Result<(AdmittedItem, Decision), Mismatch> {
        let admitted = self.admission.admit_again(item).map_err(Mismatch::new)?;
        let (axes, stock) = (item.size.len(), placement.stock_size());
        let outside = || Mismatch::new("it is not within the container");
        let spot =
            placement.spot().measured_from(self.admission.origin(stock)).ok_or_else(outside)?;
        let size = self.admission.padding().grow(placement.size.padded(1));
        let given_place = self.given_place(item).map_err(Mismatch::new)?;
        let reason = if placement.size.len() != axes || !admitted.orientations().contains(&size) {
            "its size is not an allowed orientation of the item"
        } else if placement.position.len() != axes
            || !is_within(spot.at, size, self.admission.grown_container())
        {
            return Err(outside());
        } else if given_place.is_some_and(|given| given != (placement.spot(), size)) {
            "it is not the place that was given for the item"
        } else if stock.is_some() != self.settings.stock.is_some() {
            "it must name its bin's size exactly if there is a stock"
        } else {
            let (by, closes) = (placement.placed_by, placement.closed_bin.map(|bin| bin as usize));
            return Ok((admitted, Decision { spot, size, by, stock, closes }));
        };
        Err(Mismatch::new(reason))
    }

    /// Whether a bin is open and has an item.
    fn holds_items(&self, bin: usize) -> bool {
        match &self.method {
            Method::Fixed(_) => (bin as u64) < self.totals.bins(),
            Method::Dynamic(dynamic, _) => dynamic.is_open_with_items(bin),
        }
    }

    fn record(&mut self, item: &Item, admitted: &AdmittedItem, decision: &Decision) {
        work::add(200);
        if let Some(bin) = decision.closes {
            self.close(bin);
            self.shrink_if_mostly_unused();
        }
        let is_first_in_bin = !self.holds_items(decision.spot.bin);
        match &mut self.method {
            Method::Fixed(strategy) => strategy.record(admitted, decision),
            Method::Dynamic(dynamic, _) => dynamic.record(admitted, decision),
        }
        self.count(item, admitted, decision, is_first_in_bin);
    }

    /// Records a placement in everything but the strategy.
    fn count(
        &mut self,
        item: &Item,
        admitted: &AdmittedItem,
        decision: &Decision,
        is_first_in_bin: bool,
    ) {
        let size = self.admission.padding().shrink(decision.size);
        self.admission.note_max_load(admitted);
        self.totals.add_item(admitted, decision.spot, size);
        if is_first_in_bin {
            self.totals.add_bin(self.method.strategy().supply(decision.stock));
        }
        if let Method::Dynamic(_, contents) = &mut self.method {
            contents.insert(decision.spot, *item, size);
        }
    }

    /// Converts a decision to the caller's terms: with the trim, and without the gap.
    pub(super) fn to_placement(
        &self,
        &Decision { spot, size, by, stock, closes }: &Decision,
    ) -> Placement {
        let (axes, origin) = (self.settings.container.axes(), self.admission.origin(stock));
        let position = Sides::first(axes, std::array::from_fn(|axis| origin[axis] + spot.at[axis]));
        let size = Sides::first(axes, self.admission.padding().shrink(size));
        Placement::new(spot.bin as u64, position, size, by)
            .with_stock_index(stock.map(usize::from))
            .with_closed_bin(closes.map(|bin| bin as u64))
    }
}

fn is_within(at: Triple, size: Triple, container: Container) -> bool {
    let interior = container.interior();
    fits(size, interior) && (0..3).all(|axis| at[axis] <= interior[axis] - size[axis])
}

impl fmt::Debug for Packer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packer")
            .field("settings", &self.settings)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
