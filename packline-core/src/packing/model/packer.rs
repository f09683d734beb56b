//! The packer: one interface to every algorithm.

use super::{Item, Settings};
use crate::packing::adaptive::{self, Tuning};
use crate::packing::admission::{Admission, AdmittedItem};
use crate::packing::bound::LowerBound;
use crate::packing::classic::Standalone;
use crate::packing::exact_sum::ExactSum;
use crate::packing::geometry::{MAX_STRIP_HEIGHT, Spot, Triple, Z, volume};
use crate::packing::inventory::Inventory;
use crate::packing::rules::StockIndex;
use crate::packing::strategy::{Decision, Strategy};
use crate::packing::{ConfigError, Guarantee, Mismatch, Placement, Refusal, Sides, Stats};

/// The released [`Packer`](crate::packing::Packer) documents the methods.
#[derive(Clone)]
pub struct Packer {
    settings: Settings,
    admission: Admission,
    strategy: Box<dyn Strategy>,
    lower_bound: LowerBound,
    /// The items' volume, in units of `used`.
    volume: ExactSum,
    items: u64,
    used: u64,
}

impl Packer {
    pub fn new(settings: Settings) -> Result<Self, ConfigError> {
        Self::with_tuning(settings, &Tuning::default())
    }

    pub fn with_tuning(settings: Settings, tuning: &Tuning) -> Result<Self, ConfigError> {
        let settings = settings.validated()?;
        let strategy: Box<dyn Strategy> = match Standalone::new(&settings) {
            Some(classic) => Box::new(classic),
            None => adaptive::strategy(&settings, tuning),
        };
        Ok(Self::with_strategy(settings, strategy))
    }

    pub(in crate::packing) fn with_strategy(
        settings: Settings,
        strategy: Box<dyn Strategy>,
    ) -> Self {
        let admission = Admission::new(&settings);
        Self {
            lower_bound: LowerBound::new(&admission, strategy.inventory()),
            strategy,
            volume: ExactSum::new(settings.container.unit_volume()),
            items: 0,
            used: 0,
            admission,
            settings,
        }
    }

    /// The settings, with their defaults filled in.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(in crate::packing) fn admission(&self) -> &Admission {
        &self.admission
    }

    /// What has been taken from the stock, if there is one.
    pub(in crate::packing) fn inventory(&self) -> Option<&Inventory> {
        self.strategy.inventory()
    }

    pub fn decide(&self, item: &Item) -> Result<Placement, Refusal> {
        Ok(self.placement(&self.decision(&self.admission.admit(item)?, None)?))
    }

    pub fn place(&mut self, item: &Item) -> Result<Placement, Refusal> {
        self.place_preferring(item, None)
    }

    /// Places `item`. A new bin is of the size `preferred`, if one is left that holds the item.
    pub(in crate::packing) fn place_preferring(
        &mut self,
        item: &Item,
        preferred: Option<StockIndex>,
    ) -> Result<Placement, Refusal> {
        let admitted = self.admission.admit(item)?;
        let decision = self.decision(&admitted, preferred)?;
        self.record(&admitted, &decision);
        Ok(self.placement(&decision))
    }

    pub fn apply(&mut self, item: &Item, placement: &Placement) -> Result<(), Mismatch> {
        let admitted = self.admission.admit(item).map_err(Mismatch::new)?;
        let axes = item.size.len();
        let size = self.admission.padding().grow(placement.size.padded(1));
        if placement.size.len() != axes || !admitted.orientations().contains(&size) {
            return Err(Mismatch::new("its size is not an allowed orientation of the item"));
        }
        let at = placement.position.padded(0);
        if placement.position.len() != axes || !self.contains(at, size) {
            return Err(Mismatch::new("it is not within the container"));
        }
        if placement.bin > self.settings.container.first_unused(self.used).bin as u64 {
            return Err(Mismatch::new("its bin is neither an open one nor the next"));
        }
        if placement.stock.is_some() != self.settings.rules.stock.is_some() {
            return Err(Mismatch::new("it must name its bin's size exactly if there is a stock"));
        }
        let spot = Spot { bin: placement.bin as usize, at };
        let stored = Decision { spot, size, by: placement.placed_by, stock: placement.stock };
        self.strategy.validate(&admitted, &stored)?;
        self.record(&admitted, &stored);
        Ok(())
    }

    pub fn stats(&self) -> Stats {
        let room = self.inventory().map_or(self.used as f64, Inventory::volume);
        Stats {
            items: self.items,
            used: self.used,
            cost: self.inventory().map(Inventory::cost),
            lower_bound: self.lower_bound.value(&self.settings.rules),
            fill: if self.used == 0 { 0.0 } else { self.volume.to_f64() / room },
        }
    }

    pub fn guarantee(&self) -> Option<Guarantee> {
        self.strategy.guarantee().map(Guarantee::rounded_up)
    }

    /// Checks the invariants of every index and tree that the heuristic keeps.
    #[cfg(test)]
    pub fn check(&self) -> crate::packing::invariant::Checked {
        self.strategy.check()
    }

    fn decision(
        &self,
        item: &AdmittedItem,
        preferred: Option<StockIndex>,
    ) -> Result<Decision, Refusal> {
        let is_low_enough = |found: &Decision| found.spot.at[Z] <= MAX_STRIP_HEIGHT - found.size[Z];
        let decided = match preferred {
            Some(stock) => self.strategy.decide_preferring(item, stock),
            None => self.strategy.decide(item),
        };
        decided.filter(is_low_enough).ok_or(Refusal::NoRoom)
    }

    fn contains(&self, at: Triple, size: Triple) -> bool {
        let interior = self.admission.grown_container().interior();
        (0..3).all(|axis| at[axis] <= interior[axis] - size[axis])
    }

    fn record(&mut self, item: &AdmittedItem, decision: &Decision) {
        self.strategy.record(item, decision);
        self.admission.note(item);
        self.lower_bound.add(item);
        self.volume.add(volume(self.admission.padding().shrink(decision.size)));
        self.items += 1;
        let needed = self.settings.container.used_through(decision.spot, decision.size);
        self.used = self.used.max(needed);
    }

    fn placement(&self, decision: &Decision) -> Placement {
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
