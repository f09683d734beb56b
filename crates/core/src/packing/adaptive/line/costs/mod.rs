//! The cost method, for long streams in one dimension.
//!
//! Best fit leaves slivers that nothing fills. Here the *gap* at the end of each bin has a cost,
//! and an item goes where it adds the least cost, which may be in a new bin. One part of the cost
//! is for the length that no mix of the sizes seen so far could fill. The other part is for the
//! similar gaps that are already waiting for an item, as in the Sum-of-Squares rule of Csirik et
//! al., and shrinks as the stream grows. See [`tuning`](crate::packing::adaptive::tuning) for where
//! the weights came from.
//!
//! Apart from the weights, the constants in this file are not tuned.

#[cfg(test)]
mod check;

use std::collections::BTreeSet;

use crate::packing::adaptive::weights::weights;
use crate::packing::geometry::MAX_GROWN_SIDE;
use crate::packing::space::to_f32;

/// Lengths are sorted into this many equal *bands*, which bounds the work for one item.
const BANDS: usize = 256;
/// Gaps up to this many bands away from each other count as similar.
const NEAR_BANDS: usize = 3;

const _: () = assert!(
    3 * MAX_GROWN_SIDE * BANDS as u64 <= i64::MAX as u64,
    "a sum of lengths times BANDS must fit an i64"
);

weights! {
    /// The weights of a gap's cost. Costs are measured in bins.
    LineWeights {
        /// The cost of wasting one whole bin's length.
        waste: 2.25,
        /// The cost of leaving any waste at all, which favours an exact fit.
        inexact: 0.0025,
        /// The share of `waste` and `inexact` that applies to the unfillable part of a gap that can
        /// be partly filled. It is under 1 because an item of a new size may yet fill that part.
        expected_waste: 0.45,
        /// A gap's *crowd* is the number of gaps in its band, plus this share of the similar gaps.
        near_crowd: 0.15,
        /// Every crowd is larger by this much, so that a lone gap has a cost too.
        own_crowd: 1.5,
        /// The square of the number of gaps in the band, times this weight, is added to the crowd.
        /// Gaps that pile up in one band are evidently not being filled.
        pile_up: 0.1,
        /// Each member of the crowd costs `wait / (items so far + head_start)`.
        wait: 30.0,
        /// See `wait`.
        head_start: 350.0,
        /// More items fit a long gap, so its waiting cost is lower. This is the discount for a gap
        /// as long as a bin.
        long_gap_discount: 0.6,
    }
}

/// What is known about the lengths in one band.
#[derive(Clone, Default)]
struct Band {
    /// Each gap's length and bin.
    gaps: BTreeSet<(u64, usize)>,
    /// The first of `gaps`, cached for speed.
    shortest: Option<(u64, usize)>,
    /// How many gaps there are in and near this band.
    near: u32,
    /// The shortest length in this band that is known to be a sum of sizes seen so far.
    sum: Option<u64>,
    /// The `sum` of the nearest lower band that has a `sum`.
    sum_below: u64,
}

/// The gaps of one packing.
#[derive(Clone)]
pub struct Gaps {
    side: u64,
    weights: LineWeights,
    /// Each bin's free length, which is at its far end.
    free: Vec<u64>,
    /// The bands, from the shortest lengths to the longest. It is empty before the first item.
    bands: Vec<Band>,
    items: u64,
}

impl Gaps {
    pub fn new(side: u64, weights: LineWeights) -> Self {
        Self { side, weights, free: Vec::new(), bands: Vec::new(), items: 0 }
    }

    pub fn bin_count(&self) -> usize {
        self.free.len()
    }

    /// Returns the free length of an open bin or of the next new bin.
    pub fn free(&self, bin: usize) -> u64 {
        self.free.get(bin).copied().unwrap_or(self.side)
    }

    /// Returns the open bin with the shortest gap that holds `length`.
    pub fn tightest(&self, length: u64) -> Option<usize> {
        self.gaps_holding(length).next().map(|(_, bin)| bin)
    }

    /// Returns the bin in which `length` adds the least cost. If `may_open`, the next new bin is a
    /// candidate too.
    pub fn cheapest(&self, length: u64, may_open: bool) -> Option<usize> {
        if self.bands.is_empty() {
            return may_open.then_some(0);
        }
        let added_cost = |gap| {
            let saved = if gap < self.side { self.cost(gap, 1) } else { 0.0 };
            self.cost(gap - length, 0) - saved
        };
        let new_bin = may_open.then_some((self.side, self.free.len()));
        let costs =
            self.gaps_holding(length).chain(new_bin).map(|(gap, bin)| (added_cost(gap), bin));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, bin)| bin)
    }

    /// Records an item of `length` that leaves `gap` in `bin`.
    pub fn add(&mut self, length: u64, bin: usize, gap: u64) {
        self.items += 1;
        self.set_free(bin, gap);
        self.add_sums_with(length);
    }

    /// Returns each band's shortest gap that holds `length`, with its bin.
    fn gaps_holding(&self, length: u64) -> impl Iterator<Item = (u64, usize)> {
        let mut bands = self.bands.iter().skip(self.band(length));
        let tightest = bands.next().and_then(|band| band.gaps.range((length, 0)..).next().copied());
        tightest.into_iter().chain(bands.filter_map(|band| band.shortest))
    }

    fn band(&self, length: u64) -> usize {
        (length * BANDS as u64 / self.side) as usize
    }

    /// Returns what a gap costs, in bins. `times_listed` is 1 if the gap is already in its band,
    /// and 0 otherwise.
    fn cost(&self, gap: u64, times_listed: u64) -> f32 {
        let (band, weights) = (&self.bands[self.band(gap)], &self.weights);
        let share = |length| to_f32(length) / to_f32(self.side);
        let cost_as_waste = |length| {
            weights.waste * share(length) + weights.inexact * share(length * BANDS as u64).min(1.0)
        };
        let fillable = band.sum.filter(|&sum| sum <= gap).unwrap_or(band.sum_below);
        if fillable == 0 {
            return cost_as_waste(gap);
        }
        let others_in_band = to_f32(band.gaps.len() as u64 - times_listed);
        let crowd = others_in_band
            + weights.pile_up * others_in_band * others_in_band
            + weights.near_crowd * band.near as f32
            + weights.own_crowd;
        let cost_per_member = weights.wait / (to_f32(self.items) + weights.head_start)
            * (1.0 - weights.long_gap_discount * share(gap));
        (weights.expected_waste * cost_as_waste(gap - fillable) + crowd * cost_per_member)
            .min(cost_as_waste(gap))
    }

    /// Sets the gap of an open bin or of the next new bin.
    pub fn set_free(&mut self, bin: usize, gap: u64) {
        if bin == self.free.len() {
            self.free.push(0);
            self.bands.resize(BANDS + 1, Band::default());
        }
        let old = std::mem::replace(&mut self.free[bin], gap);
        for (gap, change) in [(old, -1), (gap, 1)].into_iter().filter(|&(gap, _)| gap > 0) {
            let index = self.band(gap);
            let band = &mut self.bands[index];
            if change > 0 {
                band.gaps.insert((gap, bin));
            } else {
                band.gaps.remove(&(gap, bin));
            }
            band.shortest = band.gaps.first().copied();
            for band in
                &mut self.bands[index.saturating_sub(NEAR_BANDS)..=BANDS.min(index + NEAR_BANDS)]
            {
                band.near = band.near.wrapping_add_signed(change);
            }
        }
    }

    /// Adds any number of copies of `length` to each known sum, and records the results.
    fn add_sums_with(&mut self, length: u64) {
        if !self.record_sum(length) {
            return;
        }
        let mut below = 0;
        for index in 0..=BANDS {
            self.bands[index].sum_below = below;
            if let Some(sum) = self.bands[index].sum {
                below = sum;
                // A length under one band's width needs several copies to reach the next band.
                self.record_sum(sum + length * self.side.div_ceil(length * BANDS as u64));
            }
        }
    }

    /// Records `sum` if it is the shortest known sum in its band, and returns whether it is.
    fn record_sum(&mut self, sum: u64) -> bool {
        let index = self.band(sum);
        let is_shortest = sum <= self.side && self.bands[index].sum.is_none_or(|known| sum < known);
        if is_shortest {
            self.bands[index].sum = Some(sum);
        }
        is_shortest
    }
}
