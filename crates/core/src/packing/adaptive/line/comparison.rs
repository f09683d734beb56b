//! Decides between best fit and the cost method, by simulating both on the stream so far.
//!
//! The cost method keeps room for items like those seen so far. That pays on a long stream whose
//! mix of lengths stays the same. It does not pay on a short stream or on runs of equal items. With
//! only a few distinct lengths, it pays for some sets of lengths and not for others.

use std::collections::{BTreeMap, BTreeSet};

use super::costs::{Gaps, LineWeights};
use crate::packing::adaptive::runs::Runs;

/// Best fit always places this many items at the start of a stream.
const SHORT_LIST: usize = 50;
/// Up to this many items, a bin is opened only for an item that fits in no open bin.
const LONG_STREAM: usize = 128;
/// With more distinct lengths than this, the cost method is used without being simulated.
const FEW_LENGTHS: usize = 24;
/// With few distinct lengths, the cost method must have saved this many bins over best fit.
const MIN_BINS_SAVED: usize = 2;
/// A bin opens *early* if an open bin still has room for the item. That may cost one extra bin for
/// every this many bins that best fit uses, and one extra bin is always allowed.
const BINS_PER_EARLY_BIN: usize = 50;

#[derive(Clone)]
pub struct MethodComparison {
    side: u64,
    items: usize,
    runs: Runs,
    best_fit: BestFitCount,
    /// The distinct lengths so far, and the gaps that the cost method would have left. `None` once
    /// there are more than [`FEW_LENGTHS`] lengths.
    few_lengths: Option<(BTreeSet<u64>, Gaps)>,
}

impl MethodComparison {
    pub fn new(side: u64, weights: LineWeights) -> Self {
        let few_lengths = Some((BTreeSet::new(), Gaps::new(side, weights)));
        Self {
            side,
            items: 0,
            runs: Runs::default(),
            best_fit: BestFitCount::default(),
            few_lengths,
        }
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
        let saves_bins = |gaps: &Gaps| gaps.bin_count() + MIN_BINS_SAVED <= self.best_fit.bins;
        self.items >= SHORT_LIST
            && !self.runs.is_mostly_repeats()
            && self.few_lengths.as_ref().is_none_or(|(_, gaps)| saves_bins(gaps))
    }

    /// Whether a packing of this many bins may open a new bin although an open bin has room.
    pub fn allows_early_bin(&self, bins: usize) -> bool {
        let best_fit = self.best_fit.bins;
        self.items >= LONG_STREAM && bins < best_fit + (best_fit / BINS_PER_EARLY_BIN).max(1)
    }
}

/// Counts the bins that best fit would take.
#[derive(Clone, Default)]
struct BestFitCount {
    bins: usize,
    /// How many bins have a gap of each length.
    gaps: BTreeMap<u64, usize>,
}

impl BestFitCount {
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
