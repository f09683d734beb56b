//! The heuristic for one dimension.
//!
//! Best fit leaves slivers that nothing fills. Here every leftover gap has a cost, and an item
//! makes the move that adds the least, which may be to open a bin. A gap costs for the part of it
//! that no mix of the sizes seen so far could fill. It also costs for the gaps like it that are
//! waiting already, as in Csirik et al.'s Sum-of-Squares, but ever less as the stream grows long.

use std::collections::BTreeSet;

use super::space::float;
use super::{Heuristic, Proposal};
use crate::packing::admission::Piece;
use crate::packing::geometry::{Spot, X};

/// Lengths are told apart to this fraction of a bin, which bounds the work of one item.
const BANDS: usize = 256;
/// How many bands on either side count as like a gap's own.
const NEAR: usize = 3;
/// Until there are this many bins, one is opened only for an item that fits in none.
const FEW_BINS: usize = 4;

// Costs are in bins. The weights were found by search; the results change little near them.
/// What waste costs for its length, and what any waste costs over an exact fit.
const WASTE: f32 = 2.25;
const INEXACT: f32 = 0.005;
/// How much of that an unfillable rest costs before it is left: a new size may yet fill it.
const FORESEEN: f32 = 0.5;
/// A gap's crowd is the gaps of its band, this share of those near it, and `OWN_CROWD` more.
const NEAR_CROWD: f32 = 0.25;
const OWN_CROWD: f32 = 1.5;
/// Gaps that pile up in one band are evidently not being filled: their square counts too.
const PILE_UP: f32 = 0.1;
/// Each of the crowd costs `WAIT / (items + HEAD_START)`.
const WAIT: f32 = 30.0;
const HEAD_START: f32 = 450.0;
/// Long gaps wait less, as more items fit them: this much less for a whole bin.
const LONG_GAP_RELIEF: f32 = 0.6;

/// What is known of about one length.
#[derive(Clone, Default)]
struct Band {
    /// Each gap's length and bin.
    gaps: BTreeSet<(u64, usize)>,
    /// The first of them, at hand.
    least: Option<(u64, usize)>,
    /// How many gaps there are in and near this band.
    near: u32,
    /// The least sum of sizes seen so far that is known in this band.
    sum: Option<u64>,
    /// That of the nearest band below that has one.
    sum_below: u64,
}

pub struct Line {
    side: u64,
    /// Each bin's free length, which is at its far end.
    free: Vec<u64>,
    /// Empty until the first item.
    bands: Vec<Band>,
    items: u64,
}

impl Line {
    pub fn new(side: u64) -> Self {
        Self { side, free: Vec::new(), bands: Vec::new(), items: 0 }
    }

    fn band(&self, length: u64) -> usize {
        (length * BANDS as u64 / self.side) as usize
    }

    /// What a gap costs, in bins, not counting `own` gaps of its band among those that wait.
    fn cost(&self, gap: u64, own: u64) -> f32 {
        let band = &self.bands[self.band(gap)];
        let share = |length| float(length) / float(self.side);
        let as_waste =
            |length| WASTE * share(length) + INEXACT * share(length * BANDS as u64).min(1.0);
        let fillable = band.sum.filter(|&sum| sum <= gap).unwrap_or(band.sum_below);
        if fillable == 0 {
            return as_waste(gap);
        }
        let alike = float(band.gaps.len() as u64 - own);
        let crowd = alike + PILE_UP * alike * alike + NEAR_CROWD * band.near as f32 + OWN_CROWD;
        let wait = WAIT / (float(self.items) + HEAD_START) * (1.0 - LONG_GAP_RELIEF * share(gap));
        (FORESEEN * as_waste(gap - fillable) + crowd * wait).min(as_waste(gap))
    }

    fn set_free(&mut self, bin: usize, gap: u64) {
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
            band.least = band.gaps.first().copied();
            for band in &mut self.bands[index.saturating_sub(NEAR)..=BANDS.min(index + NEAR)] {
                band.near = band.near.wrapping_add_signed(change);
            }
        }
    }

    /// Adds the sums that any number of copies of `length` make with those known.
    fn learn(&mut self, length: u64) {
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

    /// Returns whether that was news.
    fn note_sum(&mut self, sum: u64) -> bool {
        let index = self.band(sum);
        let is_news = sum <= self.side && self.bands[index].sum.is_none_or(|known| sum < known);
        if is_news {
            self.bands[index].sum = Some(sum);
        }
        is_news
    }
}

impl Heuristic for Line {
    fn propose(&self, piece: &Piece, may_open: bool) -> Option<Proposal> {
        let length = piece.size()[X];
        let place = |(gap, bin)| (Spot { bin, at: [self.side - gap, 0, 0] }, piece.size());
        let new_bin = may_open.then_some((self.side, self.free.len()));
        let Some([own, longer @ ..]) = self.bands.get(self.band(length)..) else {
            return new_bin.map(place);
        };
        let tightest = own.gaps.range((length, 0)..).next().copied();
        let mut moves = tightest.into_iter().chain(longer.iter().filter_map(|band| band.least));
        if self.free.len() < FEW_BINS {
            return moves.next().or(new_bin).map(place);
        }
        let added = |gap| {
            let saved = if gap < self.side { self.cost(gap, 1) } else { 0.0 };
            self.cost(gap - length, 0) - saved
        };
        let costed = moves.chain(new_bin).map(|(gap, bin)| (added(gap), (gap, bin)));
        costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cheapest)| place(cheapest))
    }

    fn has_room(&self, (spot, _): Proposal, _weight: u64) -> bool {
        self.free.get(spot.bin).is_none_or(|&free| spot.at[X] >= self.side - free)
    }

    fn record(&mut self, (spot, size): Proposal, _weight: u64) {
        self.items += 1;
        self.set_free(spot.bin, self.side - spot.at[X] - size[X]);
        self.learn(size[X]);
    }

    fn cede(&mut self, (spot, _): Proposal) {
        self.set_free(spot.bin, 0);
    }
}
