//! A classic algorithm that places every item itself, rather than serving as the heuristic's
//! fallback.

use super::{AnyClassic, LevelHeights, catalogue};
use crate::packing::geometry::{Spot, X};
use crate::packing::item::AdmittedItem;
use crate::packing::strategy::{Decision, Hints, Strategy};
use crate::packing::{Algorithm, Guarantee, Mismatch, PackerSettings, PlacedBy};

#[derive(Clone)]
pub struct Standalone {
    packer: AnyClassic,
    bins: usize,
    /// The algorithm's guarantee. In a strip, this is the guarantee for packing one level.
    guarantee: Option<Guarantee>,
    /// The heights of a strip's levels, or `None` for bins.
    level_heights: Option<LevelHeights>,
    /// The container's last axis, along which a strip's levels follow each other.
    up: usize,
    tallest_item: u64,
}

impl Standalone {
    /// Returns `None` if the algorithm is not a classic one.
    pub fn new(settings: &PackerSettings) -> Option<Self> {
        let (size, axes) = (settings.container.max_size(), settings.container.bounded_axes());
        let (m, classes) = (u64::from(settings.m), u64::from(settings.classes_or_default()));
        let p = settings.p_or_default();
        let level_heights = LevelHeights::of_strip(&settings.container, p);
        let bins_or_strip = |new_packer: catalogue::Factory| match &level_heights {
            Some(heights) => catalogue::strip(axes, heights, &new_packer),
            None => new_packer(),
        };
        let (packer, guarantee) = match settings.algorithm {
            Algorithm::Adaptive => return None,
            Algorithm::NextFit => (catalogue::next_fit(X, size), Some(Guarantee::next_fit(m))),
            Algorithm::FirstFit => (catalogue::first_fit(X, size), Some(Guarantee::first_fit(m))),
            Algorithm::BestFit => (catalogue::best_fit(X, size), Some(Guarantee::first_fit(m))),
            Algorithm::ModifiedNextFit => (
                catalogue::harmonic_line(X, size, m + 2),
                // No item is over `1/m` of the bin, so only three of the classes are used.
                Some(Guarantee { additive: 3.0, ..Guarantee::harmonic_line(m, m + 2) }),
            ),
            Algorithm::Harmonic => (
                bins_or_strip(catalogue::harmonic(axes, size, classes, p)),
                Some(Guarantee::harmonic(m, classes, p, axes)),
            ),
            Algorithm::LevelsX => (catalogue::levels_x(size, p), None),
            Algorithm::LevelsY => (catalogue::levels_y(size, p), None),
            Algorithm::O2d | Algorithm::Otp => {
                (bins_or_strip(catalogue::o2d(size, m)), Some(Guarantee::o2d(m)))
            }
            Algorithm::H3d => (catalogue::h3d(size, m, p), None),
            Algorithm::O3d => (catalogue::o3d(size, m), Some(Guarantee::o3d(m))),
        };
        let up = settings.container.axes() - 1;
        Some(Self { packer, bins: 0, guarantee, level_heights, up, tallest_item: 0 })
    }
}

impl Strategy for Standalone {
    fn decide(&self, item: &AdmittedItem, _: Hints) -> Option<Decision> {
        let spot = self.packer.find(item.size()).unwrap_or(Spot::origin(self.bins));
        Some(Decision::new(spot, item.size(), PlacedBy::Classic))
    }

    fn validate(&self, item: &AdmittedItem, stored: &Decision) -> Result<(), Mismatch> {
        if self.decide(item, Hints::default()) == Some(*stored) {
            Ok(())
        } else {
            Err(Mismatch::new("the algorithm places the item elsewhere"))
        }
    }

    fn record(&mut self, _: &AdmittedItem, decision: &Decision) {
        self.bins = self.bins.max(self.packer.put(decision.size).bin + 1);
        self.tallest_item = self.tallest_item.max(decision.size[self.up]);
    }

    fn guarantee(&self) -> Option<Guarantee> {
        let base_guarantee = self.guarantee?;
        Some(self.level_heights.as_ref().map_or(base_guarantee, |heights| {
            heights.strip_guarantee(base_guarantee, self.tallest_item)
        }))
    }

    /// The classic algorithms are checked against reference placements instead.
    #[cfg(test)]
    fn check(&self) -> crate::packing::invariant::CheckResult {
        Ok(())
    }
}
