//! The heuristic for one dimension. It uses best fit, or the [cost method](costs) while a
//! [`MethodComparison`] favours that method.

mod comparison;
mod costs;

pub use costs::LineWeights;

use super::Heuristic;
use crate::packing::geometry::{Proposal, Spot, X};
use crate::packing::item::AdmittedItem;
use crate::packing::space::SearchEffort;
use crate::packing::work;
use comparison::MethodComparison;
use costs::Gaps;

#[derive(Clone)]
pub struct Line {
    side: u64,
    gaps: Gaps,
    comparison: MethodComparison,
}

impl Line {
    pub fn new(side: u64, weights: LineWeights) -> Self {
        Self {
            side,
            gaps: Gaps::new(side, weights),
            comparison: MethodComparison::new(side, weights),
        }
    }

    /// Returns where the gap of `bin` begins.
    fn end_of_items(&self, bin: usize) -> u64 {
        self.side - self.gaps.free(bin)
    }
}

impl Heuristic for Line {
    fn propose(&self, item: &AdmittedItem, may_open: bool, _: SearchEffort) -> Option<Proposal> {
        work::add(400);
        let (length, bins) = (item.size()[X], self.gaps.bin_count());
        let chosen = if self.comparison.favours_costs() {
            self.gaps.cheapest(length, may_open && self.comparison.allows_early_bin(bins))
        } else {
            self.gaps.tightest(length)
        };
        let bin = chosen.or(may_open.then_some(bins))?;
        Some((Spot { bin, at: [self.end_of_items(bin), 0, 0] }, item.size()))
    }

    fn has_room(&self, _: &AdmittedItem, (spot, _): Proposal) -> bool {
        spot.at[X] >= self.end_of_items(spot.bin)
    }

    fn record(&mut self, _: &AdmittedItem, (spot, size): Proposal) {
        self.gaps.add(size[X], spot.bin, self.side - spot.at[X] - size[X]);
        self.comparison.add(size[X]);
    }

    fn reserve(&mut self, (spot, _): Proposal) {
        self.gaps.set_free(spot.bin, 0);
    }

    #[cfg(test)]
    fn check(&self) -> crate::packing::invariant::CheckResult {
        self.gaps.check_bands()
    }
}
