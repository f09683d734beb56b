//! The rule of costs, for long streams in one dimension.
//!
//! Best fit leaves slivers that nothing fills. Here the *gap* at the end of each bin has a cost, and
//! an item goes where it adds the least cost, which may be in a new bin. One part of the cost is for
//! the length that no mix of the sizes seen so far could fill. The other is for the similar gaps that
//! are already waiting for an item, as in the Sum-of-Squares rule of Csirik et al. That part shrinks
//! as the stream grows. See [`tuning`](crate::packing::adaptive::tuning) for where the numbers came from.

#[cfg(test)]
mod check;

use std::collections::BTreeSet;

use crate::packing::adaptive::weights::weights;
use crate::packing::geometry::MAX_GROWN_SIDE;
use crate::packing::space::float;

/// Lengths are sorted into this many equal *bands*, which bounds the work for one item. Chosen.
const BANDS: usize = 256;
/// Gaps up to this many bands away from each other count as similar. Chosen.
const NEAR: usize = 3;

const _: () = assert!(
    3 * MAX_GROWN_SIDE * BANDS as u64 <= i64::MAX as u64,
    "a sum of lengths times BANDS must fit an i64"
);

weights! {
    /// Costs are in bins.
    LineWeights {
        /// The cost of waste, for each bin's length of it.
        waste: 2.25,
        /// The cost of leaving any waste at all, which favours an exact fit.
        inexact: 0.0025,
        /// The share of those costs that applies to the unfillable part of a gap that is still in
        /// use. It is under 1 because an item of a new size may yet fill that part.
        expected_waste: 0.45,
        /// A gap's *crowd* is the number of gaps in its band, plus this share of the similar gaps.
        near_crowd: 0.15,
        /// Every crowd is larger by this much, so that a lone gap has a cost too.
        own_crowd: 1.5,
        /// The crowd also has this share of the square of the number of gaps in the band. Gaps that
        /// pile up in one band are evidently not being filled.
        pile_up: 0.1,
        /// Each member of the crowd costs `wait / (items so far + head_start)`.
        wait: 30.0,
        /// See `wait`.
        head_start: 350.0,
        /// More items fit a long gap, so its wait costs less: this much less for a whole bin.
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
    /// The `sum` of the nearest lower band that has one.
    sum_below: u64,
}

/// The gaps of one packing.
#[derive(Clone)]
pub struct Gaps {
    side: u64,
    weights: LineWeights,
    /// Each bin's free length, which is at its far end.
    free: Vec<u64>,
    /// Empty until the first item.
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

    /// The length that is free in an open bin or in the next one.
    pub fn free(&self, bin: usize) -> u64 {
        self.free.get(bin).copied().unwrap_or(self.side)
    }

    /// The open bin with the shortest gap that holds `length`.
    pub fn tightest(&self, length: u64) -> Option<usize> {
        self.holding(length).next().map(|(_, bin)| bin)
    }

    /// The bin in which `length` adds the least cost. If `may_open`, that may be the next one.
    pub fn cheapest(&self, length: u64, may_open: bool) -> Option<usize> {
        if self.bands.is_empty() {
            return may_open.then_some(0);
        }
        let added = |gap| {
            let saved = if gap < self.side { self.cost(gap, 1) } else { 0.0 };
            self.cost(gap - length, 0) - saved
        };
        let new_bin = may_open.then_some((self.side, self.free.len()));
        let costed = self.holding(length).chain(new_bin).map(|(gap, bin)| (added(gap), bin));
        costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, bin)| bin)
    }

    /// Records an item of `length` that leaves `gap` in `bin`.
    pub fn add(&mut self, length: u64, bin: usize, gap: u64) {
        self.items += 1;
        self.set_free(bin, gap);
        self.add_sums_with(length);
    }

    /// The shortest gap of each band that holds `length`, and its bin.
    fn holding(&self, length: u64) -> impl Iterator<Item = (u64, usize)> {
        let mut bands = self.bands.iter().skip(self.band(length));
        let tightest = bands.next().and_then(|own| own.gaps.range((length, 0)..).next().copied());
        tightest.into_iter().chain(bands.filter_map(|band| band.shortest))
    }

    fn band(&self, length: u64) -> usize {
        (length * BANDS as u64 / self.side) as usize
    }

    /// What a gap costs, in bins. `own` is 1 if its band already lists the gap itself, and else 0.
    fn cost(&self, gap: u64, own: u64) -> f32 {
        let (band, weights) = (&self.bands[self.band(gap)], &self.weights);
        let share = |length| float(length) / float(self.side);
        let as_waste = |length| {
            weights.waste * share(length) + weights.inexact * share(length * BANDS as u64).min(1.0)
        };
        let fillable = band.sum.filter(|&sum| sum <= gap).unwrap_or(band.sum_below);
        if fillable == 0 {
            return as_waste(gap);
        }
        let alike = float(band.gaps.len() as u64 - own);
        let crowd = alike
            + weights.pile_up * alike * alike
            + weights.near_crowd * band.near as f32
            + weights.own_crowd;
        let wait = weights.wait / (float(self.items) + weights.head_start)
            * (1.0 - weights.long_gap_discount * share(gap));
        (weights.expected_waste * as_waste(gap - fillable) + crowd * wait).min(as_waste(gap))
    }

    /// Sets the gap of an open bin or of the next one.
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
            for band in &mut self.bands[index.saturating_sub(NEAR)..=BANDS.min(index + NEAR)] {
                band.near = band.near.wrapping_add_signed(change);
            }
        }
    }

    /// Adds the sums that any number of copies of `length` make with those known.
    fn add_sums_with(&mut self, length: u64) {
        if !self.note_sum(length) {
            return;
        }
        let mut below = 0;
        for index in 0..=BANDS {
            self.bands[index].sum_below = below;
            if let Some(sum) = self.bands[index].sum {
                below = sum;
                // A length under one band's width needs several copies to reach the next.
                self.note_sum(sum + length * self.side.div_ceil(length * BANDS as u64));
            }
        }
    }

    /// Returns whether `sum` is the shortest known in its band.
    fn note_sum(&mut self, sum: u64) -> bool {
        let index = self.band(sum);
        let is_shortest = sum <= self.side && self.bands[index].sum.is_none_or(|known| sum < known);
        if is_shortest {
            self.bands[index].sum = Some(sum);
        }
        is_shortest
    }
}
