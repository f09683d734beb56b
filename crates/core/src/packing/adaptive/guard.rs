//! The guard, which wraps the heuristic and keeps its worst case within the classic algorithm's
//! ratio.
//!
//! The classic proofs give each item a *proof weight*. They show that the classic algorithm has
//! `used ≤ Σ weights + β`, and that any items at all have `Σ weights ≤ ratio · OPT`. The guard lets
//! the heuristic place an item only if the heuristic's own items then meet the first inequality
//! too. Otherwise the classic algorithm places the item, in bins of its own. Adding the bounds of
//! the two algorithms gives `used ≤ ratio · OPT + 2β`.
//!
//! In a strip the budget is height, and a classic level goes on top of everything and is closed to
//! the heuristic. Only hostile input needs the classic algorithm, so the tests reach it with a
//! wasteful heuristic.

use std::sync::Arc;

use super::Heuristic;
use super::proof_weights::ProofWeights;
use crate::packing::admission::Admission;
use crate::packing::classic::{AnyClassic, LevelHeights, catalogue};
use crate::packing::geometry::{MAX_STRIP_HEIGHT, Spot, Triple, X, Y, with_axis};
use crate::packing::item::AdmittedItem;
use crate::packing::rules::RemainingGuarantee;
use crate::packing::strategy::{Decision, Hints, Strategy};
use crate::packing::{Container, Guarantee, Mismatch, PackerSettings, PlacedBy, Rules};

#[derive(Clone)]
pub struct Guard {
    heuristic: Box<dyn Heuristic>,
    /// The container, grown by the gap.
    container: Container,
    /// The rules, with `rotate` raised to the freest value that any item has had.
    rules: Rules,
    /// Which guarantee can still be proved under `rules`.
    remaining_guarantee: RemainingGuarantee,

    /// The heights of the classic algorithm's levels in a strip, or `None` for bins.
    level_heights: Option<LevelHeights>,
    /// The number of open bins, or the top of a strip's highest item or classic level.
    used: u64,
    /// The part of `used` that the heuristic has added.
    used_by_heuristic: u64,
    weights: ProofWeights,
    /// The sum of the proof weights of the heuristic's items.
    heuristic_weight: u128,
    /// The classic additive term β. In a strip, this is the term for packing one level.
    additive: u64,
    classic: AnyClassic,
    /// Where each of the classic algorithm's bins or levels begins.
    classic_origins: Vec<Spot>,
    tallest_item: u64,
}

impl Guard {
    pub fn new(settings: &PackerSettings, heuristic: Box<dyn Heuristic>) -> Self {
        let admission = Admission::new(settings);
        let container = admission.grown_container();
        let (size, weights) = (container.max_size(), ProofWeights::new(settings, &admission));
        let level_heights = LevelHeights::of_strip(&container, settings.p_or_default());
        let new_packer: catalogue::Factory = match container.bounded_axes() {
            1 => Arc::new(move || catalogue::harmonic_line(X, size, weights.classes)),
            2 => catalogue::o2d(size, weights.m),
            _ => Arc::new(move || catalogue::o3d(size, weights.m)),
        };
        let classic = match &level_heights {
            Some(heights) => {
                catalogue::unstacked_levels(container.bounded_axes(), heights, new_packer)
            }
            None => new_packer(),
        };
        Self {
            heuristic,
            rules: settings.rules,
            remaining_guarantee: settings.rules.remaining_guarantee(&container),
            container,
            level_heights,
            used: 0,
            used_by_heuristic: 0,
            weights,
            heuristic_weight: 0,
            additive: weights.classic_guarantee().additive as u64,
            classic,
            classic_origins: Vec::new(),
            tallest_item: 0,
        }
    }

    /// The container's last axis, along which a strip's levels follow each other.
    fn up(&self) -> usize {
        self.container.axes() - 1
    }

    /// Whether the classic algorithm obeys the rules. If not, the heuristic places every item.
    fn has_fallback(&self) -> bool {
        self.remaining_guarantee != RemainingGuarantee::NoFallback
    }

    /// Returns how much a box of this size at `spot` adds to `used`.
    fn growth(&self, spot: Spot, size: Triple) -> u64 {
        self.container.used_through(spot, size).saturating_sub(self.used)
    }

    /// Whether the heuristic may add `growth` to `used` in order to place `item`.
    fn allows_growth(&self, item: &AdmittedItem, growth: u64) -> bool {
        if !self.has_fallback() {
            return self.rules.allow_bins(self.used + growth);
        }
        let tallest_item = self.tallest_item.max(item.size()[self.up()]);
        let additive_factor =
            self.level_heights.as_ref().map_or(1, |heights| heights.sum_up_to(tallest_item));
        let is_within_budget = |weight| {
            let budget =
                additive_factor * u128::from(self.additive) + self.weights.convert_to_used(weight);
            u128::from(self.used_by_heuristic + growth) <= budget
        };
        // The first two tests are shortcuts that avoid computing the item's proof weight.
        growth == 0
            || is_within_budget(self.heuristic_weight)
            || is_within_budget(self.heuristic_weight + self.weights.of_item(item.size()))
    }

    fn classic_decision(&self, item: &AdmittedItem) -> Option<Decision> {
        let (size, up) = (item.size(), self.up());
        let spot = match self.classic.find(size) {
            Some(Spot { bin, at }) => {
                let origin = self.classic_origins[bin];
                Spot { bin: origin.bin, at: with_axis(at, up, origin.at[up] + at[up]) }
            }
            None => self.container.first_unused(self.used),
        };
        self.has_fallback().then_some(Decision::new(spot, size, PlacedBy::Classic))
    }

    /// Records the new bin or level that the classic algorithm has opened for an item of `size`.
    fn open_for_classic(&mut self, origin: Spot, size: Triple) {
        let (container_size, up) = (self.container.max_size(), self.up());
        let height = self
            .level_heights
            .as_ref()
            .map_or(container_size[up], |heights| heights.round_up(size[up]));
        let region = with_axis(container_size, up, height.min(MAX_STRIP_HEIGHT - origin.at[up]));
        self.used += self.growth(origin, region);
        self.classic_origins.push(origin);
        self.heuristic.reserve((origin, region));
    }
}

impl Strategy for Guard {
    fn decide(&self, item: &AdmittedItem, Hints { effort, .. }: Hints) -> Option<Decision> {
        let proposal = if self.container.is_strip() {
            // How much a strip grows is known only once the place is chosen.
            let proposal = self.heuristic.propose(item, true, effort);
            proposal.filter(|&(spot, size)| self.allows_growth(item, self.growth(spot, size)))
        } else {
            self.heuristic.propose(item, self.allows_growth(item, 1), effort)
        };
        proposal
            .map(|(spot, size)| Decision::new(spot, size, PlacedBy::Heuristic))
            .or_else(|| self.classic_decision(item))
    }

    fn validate(&self, item: &AdmittedItem, stored: &Decision) -> Result<(), Mismatch> {
        let Decision { spot, size, by, .. } = *stored;
        let reason = match by {
            PlacedBy::Classic if self.classic_decision(item) != Some(*stored) => {
                "the classic algorithm does not place the item there"
            }
            PlacedBy::Heuristic if !self.heuristic.has_room(item, (spot, size)) => {
                "the room is taken, or a rule keeps the item out of that bin"
            }
            PlacedBy::Heuristic if !self.allows_growth(item, self.growth(spot, size)) => {
                "it takes more bins or height than max_bins or the guarantee allows"
            }
            _ => return Ok(()),
        };
        Err(Mismatch::new(reason))
    }

    fn record(&mut self, item: &AdmittedItem, &Decision { spot, size, by, .. }: &Decision) {
        self.tallest_item = self.tallest_item.max(item.size()[self.up()]);
        if item.rotate > self.rules.rotate {
            self.rules.rotate = item.rotate;
            self.remaining_guarantee = self.rules.remaining_guarantee(&self.container);
        }
        if by == PlacedBy::Heuristic {
            let growth = self.growth(spot, size);
            self.used += growth;
            self.used_by_heuristic += growth;
            self.heuristic_weight += self.weights.of_item(item.size());
            self.heuristic.record(item, (spot, size));
        } else if self.classic.put(size).bin == self.classic_origins.len() {
            self.open_for_classic(spot, size);
        }
    }

    fn guarantee(&self) -> Option<Guarantee> {
        let classic = self.weights.classic_guarantee();
        let ratio = match self.remaining_guarantee {
            RemainingGuarantee::ClassicRatio => classic.ratio,
            RemainingGuarantee::VolumeRatio => self.weights.ratio_by_volume(),
            RemainingGuarantee::NoRatio | RemainingGuarantee::NoFallback => return None,
        };
        let combined = Guarantee { ratio, additive: 2.0 * classic.additive };
        let Some(heights) = &self.level_heights else { return Some(combined) };
        let grown = heights.strip_guarantee(combined, self.tallest_item);
        // On a roll, the proof is about grown items, whose optimum is longer by the gap.
        let gap = if self.up() == Y { self.rules.gap as f64 } else { 0.0 };
        Some(Guarantee { additive: grown.additive + (grown.ratio - 1.0) * gap, ..grown })
    }

    #[cfg(test)]
    fn check(&self) -> crate::packing::invariant::CheckResult {
        self.heuristic.check()
    }
}
