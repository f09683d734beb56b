//! Decides when to leave best fit, by packing the stream on the side with each rule.
//!
//! The rule of costs keeps room for items like those seen so far. That pays on a long stream that
//! stays alike. It does not on a short one or on runs, and on a few lengths it depends on the lengths.

use std::collections::{BTreeMap, BTreeSet};

use super::costs::{Gaps, LineWeights};
use crate::packing::adaptive::runs::Runs;

/// This many items go by best fit.
const SHORT_LIST: usize = 50;
/// Up to this many items, a bin is opened only for one that fits in no other.
const LONG_STREAM: usize = 128;
/// With more lengths than this a stream is *varied*, and the rule of costs need not prove itself.
const FEW_LENGTHS: usize = 24;
/// On few lengths, the rule of costs must be this many bins ahead of best fit.
const LEAD: usize = 2;
/// Opening bins early may put the packing behind best fit by one bin in this many, or by one bin.
const BINS_FOR_EACH_EARLY_ONE: usize = 50;

#[derive(Clone)]
pub struct Trial {
    side: u64,
    items: usize,
    runs: Runs,
    best_fit: BestFit,
    /// The lengths so far, and the gaps that the rule of costs would have. `None` once it is varied.
    few_lengths: Option<(BTreeSet<u64>, Gaps)>,
}

impl Trial {
    pub fn new(side: u64, weights: LineWeights) -> Self {
        let few_lengths = Some((BTreeSet::new(), Gaps::new(side, weights)));
        Self { side, items: 0, runs: Runs::default(), best_fit: BestFit::default(), few_lengths }
    }

    pub fn add(&mut self, length: u64) {
        self.items += 1;
        self.runs.add([length, 1, 1]);
        self.best_fit.add(self.side, length);
        if let Some((lengths, gaps)) = &mut self.few_lengths {
            let bin = gaps.cheapest(length, true).unwrap_or(gaps.bin_count());
            gaps.add(length, bin, gaps.free(bin) - length);
            lengths.insert(length);
        }
        self.few_lengths.take_if(|(lengths, _)| lengths.len() > FEW_LENGTHS);
    }

    pub fn favours_costs(&self) -> bool {
        let leads = |gaps: &Gaps| gaps.bin_count() + LEAD <= self.best_fit.bins;
        self.items >= SHORT_LIST
            && !self.runs.is_mostly_repeats()
            && self.few_lengths.as_ref().is_none_or(|(_, gaps)| leads(gaps))
    }

    /// Whether a packing of this many bins may open another although one of them has room.
    pub fn allows_early_bin(&self, bins: usize) -> bool {
        let best_fit = self.best_fit.bins;
        self.items >= LONG_STREAM && bins < best_fit + (best_fit / BINS_FOR_EACH_EARLY_ONE).max(1)
    }
}

/// Counts the bins that best fit would take.
#[derive(Clone, Default)]
struct BestFit {
    bins: usize,
    /// How many bins have a gap of each length.
    gaps: BTreeMap<u64, usize>,
}

impl BestFit {
    fn add(&mut self, side: u64, length: u64) {
        let gap = match self.gaps.range_mut(length..).next() {
            Some((&gap, 1)) => {
                self.gaps.remove(&gap);
                gap
            }
            Some((&gap, bins)) => {
                *bins -= 1;
                gap
            }
            None => {
                self.bins += 1;
                side
            }
        };
        *self.gaps.entry(gap - length).or_default() += 1;
    }
}
