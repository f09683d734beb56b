//! The heuristic for one dimension: best fit, or the rule of [`costs`] while a [`Trial`] favours it.

mod costs;
mod trial;

pub use costs::LineWeights;

use super::Heuristic;
use crate::packing::geometry::{Proposal, Spot, X};
use crate::packing::item::AdmittedItem;
use crate::packing::space::Effort;
use crate::packing::work;
use costs::Gaps;
use trial::Trial;

#[derive(Clone)]
pub struct Line {
    side: u64,
    gaps: Gaps,
    trial: Trial,
}

impl Line {
    pub fn new(side: u64, weights: LineWeights) -> Self {
        Self { side, gaps: Gaps::new(side, weights), trial: Trial::new(side, weights) }
    }

    /// Where the gap of `bin` begins.
    fn end_of_items(&self, bin: usize) -> u64 {
        self.side - self.gaps.free(bin)
    }
}

impl Heuristic for Line {
    fn propose(&self, item: &AdmittedItem, may_open: bool, _: Effort) -> Option<Proposal> {
        work::add(400);
        let (length, bins) = (item.size()[X], self.gaps.bin_count());
        let chosen = if self.trial.favours_costs() {
            self.gaps.cheapest(length, may_open && self.trial.allows_early_bin(bins))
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
        self.trial.add(size[X]);
    }

    fn reserve(&mut self, (spot, _): Proposal) {
        self.gaps.set_free(spot.bin, 0);
    }

    #[cfg(test)]
    fn check(&self) -> crate::packing::invariant::Checked {
        self.gaps.check_bands()
    }
}
