//! The step that both searches use: filling a bin again from a new choice of items.
//!
//! A search keeps a *pool* of items that have no place. Each step offers a few items of the pool to
//! one or two bins, which are filled again from their own items and the offered items. The new
//! filling is kept if it is worth at least as much as the old filling, and whatever it leaves out
//! joins the pool. An item's *worth* starts near its volume, and grows while the item is in the
//! pool. So the items that are hard to place end up in the bins, and the pool fills with easy items
//! until it is empty.
//!
//! The constants in this file were tuned by trying a few values of each on every fourth instance of
//! `1d-falkenauer`, `2d-classes` and `3d-classes`. `benches/reorder` reports the other instances
//! separately.

use std::cmp::Reverse;

use fastrand::Rng;

use super::budget::Budget;
use super::knapsack;
use super::preference::Preference;
use crate::packing::geometry::X;
use crate::packing::item::AdmittedItem;
use crate::packing::space::{Cuboid, PlainBin};
use crate::packing::work;

/// The most items of the pool that one step offers.
const MAX_OFFERED: usize = 6;
/// When a bin with more items than this is refilled, some of its first items stay in place.
pub const MAX_REFILLED_WHOLE: usize = 12;
/// A *round* is this many steps, or one step for each bin if that is fewer. After each round, the
/// pool's items gain worth.
pub const STEPS_PER_ROUND: usize = 30;
/// When items are sorted, each item's worth is raised at random by up to this multiple of itself.
const MAX_NOISE: f32 = 1.5;

/// In this share of the steps, boxes whose `max_load` is 0 are tried last.
const FRAGILE_LAST_SHARE: f32 = 0.8;

/// The parameters that differ between lengths and boxes.
#[derive(Clone, Copy)]
struct RefillTuning {
    /// An item's initial worth is `share + large_bonus · share²`, so that small items go to the
    /// pool.
    large_bonus: f32,
    /// The worth that an item in the pool gains in a round, as a multiple of its share of a bin.
    growth: f32,
    /// The share of the steps that take two bins.
    pair_share: f32,
}

/// A length has no awkward shape, so its worth grows slowly. Bins of lengths must end up exactly
/// full, which more often needs two bins at once.
const FOR_LENGTHS: RefillTuning = RefillTuning { large_bonus: 0.1, growth: 0.001, pair_share: 0.7 };
const FOR_BOXES: RefillTuning = RefillTuning { large_bonus: 1.0, growth: 0.1, pair_share: 0.3 };

/// A *piece* and its place. A piece is an item's index among the items of one search.
pub type PlacedPiece<const D: usize> = (usize, Cuboid<D>);
/// The pieces in one bin, in the order of placing.
pub type Contents<const D: usize> = Vec<PlacedPiece<D>>;

/// An item, with its worth to the search.
struct SearchItem<'a> {
    item: &'a AdmittedItem,
    /// The share of a bin that the item takes.
    share: f32,
    worth: f32,
}

/// Fills one bin at a time, and keeps each item's worth.
pub struct Refiller<'a, const D: usize> {
    pieces: Vec<SearchItem<'a>>,
    has_fragile: bool,
    pub scratch_bin: PlainBin<D>,
    budget: &'a Budget<'a>,
    /// The reading of the work counter at which the search must stop.
    work_limit: u64,
    pub random: Rng,
    tuning: RefillTuning,
}

impl<'a, const D: usize> Refiller<'a, D> {
    /// Each piece is an index into `items`. The refiller does at most `max_work` from now on.
    pub fn new(
        items: &[&'a AdmittedItem],
        scratch_bin: PlainBin<D>,
        budget: &'a Budget<'a>,
        max_work: u64,
    ) -> Self {
        let to_piece = |&item| SearchItem {
            item,
            share: scratch_bin.share(item),
            worth: scratch_bin.share(item),
        };
        Self {
            pieces: items.iter().map(to_piece).collect(),
            has_fragile: items.iter().any(|item| item.max_load == Some(0)),
            scratch_bin,
            budget,
            work_limit: work::done() + max_work,
            random: Rng::with_seed(0),
            tuning: if D == 1 { FOR_LENGTHS } else { FOR_BOXES },
        }
    }

    /// Returns false if the work is used up, or the caller has cancelled.
    pub fn has_work_left(&self) -> bool {
        work::done() < self.work_limit && self.budget.report().is_some()
    }

    /// Returns a random index below `count`. It draws a `u32`, so that every machine gets the same
    /// numbers.
    pub fn random_index(&mut self, count: usize) -> usize {
        self.random.u32(..count as u32) as usize
    }

    /// Decides at random whether a step refills two bins.
    pub fn should_refill_two_bins(&mut self) -> bool {
        self.random.f32() < self.tuning.pair_share
    }

    /// The share of a bin that these pieces take together.
    pub fn share(&self, pieces: impl IntoIterator<Item = usize>) -> f32 {
        pieces.into_iter().fold(0.0, |sum, piece| sum + self.pieces[piece].share)
    }

    /// The pieces that are in none of `bins`.
    pub fn pieces_outside(&self, bins: &[Contents<D>]) -> Vec<usize> {
        let mut is_outside = vec![true; self.pieces.len()];
        bins.iter().flat_map(|bin| pieces_of(bin)).for_each(|piece| is_outside[piece] = false);
        (0..self.pieces.len()).filter(|&piece| is_outside[piece]).collect()
    }

    pub fn weight(&self, pieces: impl IntoIterator<Item = usize>) -> u64 {
        pieces.into_iter().fold(0, |sum, piece| sum.saturating_add(self.pieces[piece].item.weight))
    }

    pub fn worth(&self, pieces: impl IntoIterator<Item = usize>) -> f32 {
        pieces.into_iter().fold(0.0, |sum, piece| sum + self.pieces[piece].worth)
    }

    /// Resets every piece to its initial worth, and returns the total worth.
    pub fn reset_worth(&mut self) -> f32 {
        work::add(2 * self.pieces.len());
        for piece in &mut self.pieces {
            piece.worth = piece.share * (1.0 + self.tuning.large_bonus * piece.share);
        }
        self.worth(0..self.pieces.len())
    }

    /// Raises the worth of the pool's pieces after a round, and returns the total increase.
    pub fn raise_worth(&mut self, pool: &[usize]) -> f32 {
        work::add(pool.len());
        for &piece in pool {
            self.pieces[piece].worth += self.tuning.growth * self.pieces[piece].share;
        }
        self.tuning.growth * self.share(pool.iter().copied())
    }

    /// Moves a few random pieces to the front of `pool`, which must not be empty, and returns how
    /// many.
    pub fn offer_from_pool(&mut self, pool: &mut [usize]) -> usize {
        let offered = 1 + self.random_index(pool.len().min(MAX_OFFERED));
        for slot in 0..offered {
            let other = slot + self.random_index(pool.len() - slot);
            pool.swap(slot, other);
        }
        offered
    }

    /// Sorts the pieces by worth with some random noise, the most valuable first.
    pub fn in_trying_order(&mut self, mut pieces: Vec<usize>) -> Vec<usize> {
        work::add(60 + 12 * pieces.len());
        let noise = MAX_NOISE * self.random.f32();
        pieces.sort_by_cached_key(|&piece| {
            Reverse((self.pieces[piece].worth * (1.0 + noise * self.random.f32())).to_bits())
        });
        if self.has_fragile && self.random.f32() < FRAGILE_LAST_SHARE {
            pieces.sort_by_key(|&piece| self.pieces[piece].item.max_load == Some(0));
        }
        pieces
    }

    /// Fills a bin that holds `kept` with as many pieces of `order` as fit. Returns the bin's
    /// contents and the pieces that are left out. Returns `None` if the pieces left out are worth
    /// more than `allowed_loss`, or the work is used up. A negative `allowed_loss` requires every
    /// piece to fit.
    pub fn refill(
        &mut self,
        kept: &[PlacedPiece<D>],
        mut order: Vec<usize>,
        mut allowed_loss: f32,
    ) -> Option<(Contents<D>, Vec<usize>)> {
        self.scratch_bin.clear(order.iter().map(|&piece| self.pieces[piece].item));
        for &(piece, place) in kept {
            self.scratch_bin.add(place, self.pieces[piece].item);
            if !self.has_work_left() {
                return None;
            }
        }
        if let Some(room) = self.scratch_bin.free_length() {
            let length_and_worth =
                |piece: usize| (self.pieces[piece].item.size()[X], self.pieces[piece].worth);
            knapsack::put_best_first(&mut order, room, length_and_worth);
        }
        let preference = Preference::random(&mut self.random, D);
        let (mut bin, mut left_out) = (kept.to_vec(), Vec::new());
        for piece in order {
            let SearchItem { item, worth, .. } = self.pieces[piece];
            if let Some(place) = preference.best_place(&self.scratch_bin, item) {
                self.scratch_bin.add(place, item);
                bin.push((piece, place));
            } else {
                allowed_loss -= worth;
                left_out.push(piece);
            }
            if !self.has_work_left() || allowed_loss < 0.0 && !left_out.is_empty() {
                return None;
            }
        }
        Some((bin, left_out))
    }
}

/// The pieces in a bin.
pub fn pieces_of<const D: usize>(bin: &[PlacedPiece<D>]) -> impl Iterator<Item = usize> {
    bin.iter().map(|&(piece, _)| piece)
}
