//! The packer, which is the one interface to every algorithm.

use std::fmt;

use super::adaptive::{self, Tuning};
use super::admission::Admission;
use super::classic::Standalone;
use super::geometry::{MAX_STRIP_HEIGHT, Spot, Triple, Z};
use super::inventory::Inventory;
use super::item::AdmittedItem;
use super::strategy::{Decision, Hints, Strategy};
use super::totals::Totals;
use super::{
    Config, ConfigError, Guarantee, Item, Mismatch, PackerSettings, Placement, Refusal, Rules,
    Sides, Stats, Stock, work,
};

/// Places items one at a time, knowing nothing of later ones, or [a whole list](Self::reorder) at
/// once. The same settings and items always give the same placements.
#[derive(Clone)]
pub struct Packer {
    settings: PackerSettings,
    /// A copy of the settings, so that [`config`](Self::config) can return a reference.
    config: Config,
    admission: Admission,
    strategy: Box<dyn Strategy>,
    totals: Totals,
    work_done: u64,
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
        let strategy: Box<dyn Strategy> = match Standalone::new(&settings) {
            Some(classic) => Box::new(classic),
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
        Ok(self
            .to_placement(&self.decide_admitted(&self.admission.admit(item)?, Hints::default())?))
    }

    /// Decides where `item` goes, and records the placement.
    ///
    /// # Errors
    /// As for [`decide`](Self::decide). The packing is then unchanged.
    pub fn place(&mut self, item: &Item) -> Result<Placement, Refusal> {
        let work_before = work::done();
        let result = self.place_with(item, Hints::default());
        self.work_done += work::done() - work_before;
        result
    }

    /// Records a placement that was just decided, or replays the next stored placement of an
    /// earlier packer. That packer must have had the same settings, but may be of an earlier
    /// version.
    ///
    /// A classic algorithm decides again, and checks that it gets the same placement. The heuristic
    /// accepts any placement in free room that respects the guarantee, `max_weight`, `max_bins` and
    /// the stock.
    ///
    /// # Errors
    /// If the placement cannot have been decided for this item. Nothing has then changed.
    pub fn apply(&mut self, item: &Item, placement: &Placement) -> Result<(), Mismatch> {
        let admitted = self.admission.admit(item).map_err(Mismatch::new)?;
        let axes = item.size.len();
        let size = self.admission.padding().grow(placement.size.padded(1));
        if placement.size.len() != axes || !admitted.orientations().contains(&size) {
            return Err(Mismatch::new("its size is not an allowed orientation of the item"));
        }
        let at = placement.position.padded(0);
        if placement.position.len() != axes || !self.is_within_container(at, size) {
            return Err(Mismatch::new("it is not within the container"));
        }
        if placement.bin > self.settings.container.first_unused(self.totals.used).bin as u64 {
            return Err(Mismatch::new("its bin is neither an open one nor the next"));
        }
        if placement.stock.is_some() != self.settings.stock.is_some() {
            return Err(Mismatch::new("it must name its bin's size exactly if there is a stock"));
        }
        let spot = Spot { bin: placement.bin as usize, at };
        let stored = Decision { spot, size, by: placement.placed_by, stock: placement.stock };
        self.strategy.validate(&admitted, &stored)?;
        self.record(&admitted, &stored);
        Ok(())
    }

    /// The totals so far. Takes constant time.
    pub fn stats(&self) -> Stats {
        self.totals.stats(self.inventory())
    }

    /// The proved worst case, if the algorithm has one under the rules. It changes when a strip
    /// gets a taller item, and may change when an item rotates more freely than the rules say.
    pub fn guarantee(&self) -> Option<Guarantee> {
        self.strategy.guarantee().map(Guarantee::rounded_up)
    }

    /// How much work [`place`](Self::place) and [`reorder`](Self::reorder) have done on this packer,
    /// refused items included. Use it to limit a series of calls without a clock.
    ///
    /// A unit takes about 3 ns. The same calls give the same count on every machine, but the count
    /// may differ between versions.
    pub fn work_done(&self) -> u64 {
        self.work_done
    }

    pub(super) fn set_work_done(&mut self, work_done: u64) {
        self.work_done = work_done;
    }

    pub(super) fn with_strategy(settings: PackerSettings, strategy: Box<dyn Strategy>) -> Self {
        let admission = Admission::new(&settings);
        Self {
            totals: Totals::new(settings.container, &admission, strategy.inventory()),
            config: settings.without_stock(),
            work_done: 0,
            strategy,
            admission,
            settings,
        }
    }

    pub(super) fn admission(&self) -> &Admission {
        &self.admission
    }

    /// What has been taken from the stock, if there is a stock.
    pub(super) fn inventory(&self) -> Option<&Inventory> {
        self.strategy.inventory()
    }

    pub(super) fn place_with(&mut self, item: &Item, hints: Hints) -> Result<Placement, Refusal> {
        let admitted = self.admission.admit(item)?;
        let decision = self.decide_admitted(&admitted, hints)?;
        self.record(&admitted, &decision);
        Ok(self.to_placement(&decision))
    }

    /// Returns the stats that the packer would have after each of these valid placements, without
    /// the cost of applying them.
    pub(super) fn stats_after_each(
        &self,
        planned: impl Iterator<Item = (Item, Placement)>,
    ) -> impl Iterator<Item = Stats> {
        let (mut totals, mut inventory) = (self.totals.clone(), self.inventory().cloned());
        planned.map_while(move |(item, Placement { bin, position, size, stock, .. })| {
            let opens_bin = bin == totals.used;
            if opens_bin && let Some((inventory, stock)) = inventory.as_mut().zip(stock) {
                inventory.take(stock);
            }
            let spot = Spot { bin: bin as usize, at: position.padded(0) };
            totals.add(&self.admission.admit(&item).ok()?, spot, size.padded(1));
            Some(totals.stats(inventory.as_ref()))
        })
    }

    /// Checks the invariants of every index and tree that the heuristic keeps.
    #[cfg(test)]
    pub(super) fn check(&self) -> crate::packing::invariant::CheckResult {
        self.strategy.check()
    }

    fn decide_admitted(&self, item: &AdmittedItem, hints: Hints) -> Result<Decision, Refusal> {
        work::add(100);
        let is_low_enough =
            |decision: &Decision| decision.spot.at[Z] <= MAX_STRIP_HEIGHT - decision.size[Z];
        self.strategy.decide(item, hints).filter(is_low_enough).ok_or(Refusal::NoRoom)
    }

    fn is_within_container(&self, at: Triple, size: Triple) -> bool {
        let interior = self.admission.grown_container().interior();
        (0..3).all(|axis| at[axis] <= interior[axis] - size[axis])
    }

    fn record(&mut self, item: &AdmittedItem, decision: &Decision) {
        work::add(200);
        self.strategy.record(item, decision);
        self.admission.note_max_load(item);
        let size = self.admission.padding().shrink(decision.size);
        self.totals.add(item, decision.spot, size);
    }

    fn to_placement(&self, decision: &Decision) -> Placement {
        let axes = self.settings.container.axes();
        Placement {
            bin: decision.spot.bin as u64,
            position: Sides::first(axes, decision.spot.at),
            size: Sides::first(axes, self.admission.padding().shrink(decision.size)),
            placed_by: decision.by,
            stock: decision.stock,
        }
    }
}

impl fmt::Debug for Packer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Packer")
            .field("settings", &self.settings)
            .field("stats", &self.stats())
            .finish_non_exhaustive()
    }
}
