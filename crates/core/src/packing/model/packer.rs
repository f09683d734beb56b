//! The packer: one interface to every algorithm.

use super::totals::Totals;
use super::{Item, Settings};
use crate::packing::adaptive::{self, Tuning};
use crate::packing::admission::{Admission, AdmittedItem};
use crate::packing::classic::Standalone;
use crate::packing::geometry::{MAX_STRIP_HEIGHT, Spot, Triple, Z};
use crate::packing::inventory::Inventory;
use crate::packing::strategy::{Decision, Hints, Strategy};
use crate::packing::{ConfigError, Guarantee, Mismatch, Placement, Refusal, Sides, Stats, work};

/// The released [`Packer`](crate::packing::Packer) documents the methods.
#[derive(Clone)]
pub struct Packer {
    settings: Settings,
    admission: Admission,
    strategy: Box<dyn Strategy>,
    totals: Totals,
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
            totals: Totals::new(&settings, &admission, strategy.inventory()),
            strategy,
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
        Ok(self.placement(&self.decision(&self.admission.admit(item)?, Hints::default())?))
    }

    pub fn place(&mut self, item: &Item) -> Result<Placement, Refusal> {
        self.place_with(item, Hints::default())
    }

    pub(in crate::packing) fn place_with(
        &mut self,
        item: &Item,
        hints: Hints,
    ) -> Result<Placement, Refusal> {
        let admitted = self.admission.admit(item)?;
        let decision = self.decision(&admitted, hints)?;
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
        if placement.bin > self.settings.container.first_unused(self.totals.used).bin as u64 {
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
        self.totals.stats(&self.settings, self.inventory())
    }

    /// The stats after each of these placements, which were planned to follow this packer's. It spares
    /// whoever adopts the packer of a [plan](Self::plan_reorder) the work of applying them again.
    pub fn stats_after_each(
        &self,
        planned: impl Iterator<Item = (Item, Placement)>,
    ) -> impl Iterator<Item = Stats> {
        let (mut totals, mut stock) = (self.totals.clone(), self.inventory().cloned());
        planned.map_while(move |(item, Placement { bin, position, size, stock: of_bin, .. })| {
            if let Some((stock, of_bin)) = stock.as_mut().zip(of_bin).filter(|_| bin == totals.used)
            {
                stock.take(of_bin);
            }
            let spot = Spot { bin: bin as usize, at: position.padded(0) };
            totals.add(&self.settings, &self.admission.admit(&item).ok()?, spot, size.padded(1));
            Some(totals.stats(&self.settings, stock.as_ref()))
        })
    }

    pub fn guarantee(&self) -> Option<Guarantee> {
        self.strategy.guarantee().map(Guarantee::rounded_up)
    }

    /// Checks the invariants of every index and tree that the heuristic keeps.
    #[cfg(test)]
    pub fn check(&self) -> crate::packing::invariant::Checked {
        self.strategy.check()
    }

    fn decision(&self, item: &AdmittedItem, hints: Hints) -> Result<Decision, Refusal> {
        work::add(100);
        let is_low_enough = |found: &Decision| found.spot.at[Z] <= MAX_STRIP_HEIGHT - found.size[Z];
        self.strategy.decide(item, hints).filter(is_low_enough).ok_or(Refusal::NoRoom)
    }

    fn contains(&self, at: Triple, size: Triple) -> bool {
        let interior = self.admission.grown_container().interior();
        (0..3).all(|axis| at[axis] <= interior[axis] - size[axis])
    }

    fn record(&mut self, item: &AdmittedItem, decision: &Decision) {
        work::add(200);
        self.strategy.record(item, decision);
        self.admission.note(item);
        let size = self.admission.padding().shrink(decision.size);
        self.totals.add(&self.settings, item, decision.spot, size);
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
