//! What the two searches share: the items with their worth, and filling a bin again.
//!
//! A search keeps a *pool* of items that have no place. Each step offers a few of them to one or two
//! bins, which are filled again from their own items and those. The new filling is kept if it is
//! worth at least as much as the old, and whatever it leaves out joins the pool. An item's *worth*
//! starts near its volume, and grows while it is in the pool. So the items that are hard to place end
//! up in the bins, and the pool fills with easy ones until it is empty.
//!
//! The numbers here were chosen by trying a few values of each, on every fourth instance of
//! `1d-falkenauer`, `2d-classes` and `3d-classes`. `benches/reorder` reports the others apart.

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
/// A bin with more items keeps some of its first ones in place.
pub const MAX_REFILLED_WHOLE: usize = 12;
/// After this many steps, or one for each bin if that is fewer, the pool's items gain worth.
pub const STEPS_PER_ROUND: usize = 30;
/// An item is tried before those worth up to this much more, as a share of its own worth.
const MAX_NOISE: f32 = 1.5;

/// In this share of the steps, boxes that bear nothing are tried last.
const FRAGILE_LAST: f32 = 0.8;

/// The numbers that differ between lengths and boxes.
#[derive(Clone, Copy)]
struct Tuning {
    /// An item's first worth is `share + large_bonus · share²`, so that small items go to the pool.
    large_bonus: f32,
    /// What an item in the pool gains in a round, as a part of its share.
    growth: f32,
    /// The share of the steps that take two bins.
    pairs: f32,
}

/// A length is never hard to place for its shape, and its bins must end up exactly full.
const FOR_LENGTHS: Tuning = Tuning { large_bonus: 0.1, growth: 0.001, pairs: 0.7 };
const FOR_BOXES: Tuning = Tuning { large_bonus: 1.0, growth: 0.1, pairs: 0.3 };

/// A piece by its number, and where it is.
pub type Placed<const D: usize> = (usize, Cuboid<D>);
/// In the order of placing.
pub type Bin<const D: usize> = Vec<Placed<D>>;

struct Piece<'a> {
    item: &'a AdmittedItem,
    /// Of a bin.
    share: f32,
    worth: f32,
}

pub struct Refiller<'a, const D: usize> {
    pieces: Vec<Piece<'a>>,
    has_fragile: bool,
    pub scratch_bin: PlainBin<D>,
    budget: &'a Budget<'a>,
    /// The count of work at which it has to end.
    end: u64,
    pub random: Rng,
    tuning: Tuning,
}

impl<'a, const D: usize> Refiller<'a, D> {
    /// A *piece* is a position in `items`. It does at most `max_work` from now on.
    pub fn new(
        items: &[&'a AdmittedItem],
        scratch_bin: PlainBin<D>,
        budget: &'a Budget<'a>,
        max_work: u64,
    ) -> Self {
        let piece =
            |&item| Piece { item, share: scratch_bin.share(item), worth: scratch_bin.share(item) };
        Self {
            pieces: items.iter().map(piece).collect(),
            has_fragile: items.iter().any(|item| item.max_load == Some(0)),
            scratch_bin,
            budget,
            end: work::done() + max_work,
            random: Rng::with_seed(0),
            tuning: if D == 1 { FOR_LENGTHS } else { FOR_BOXES },
        }
    }

    /// Gives false if the work is used up, or the caller has stopped it.
    pub fn has_work_left(&self) -> bool {
        work::done() < self.end && self.budget.report().is_some()
    }

    /// Through a `u32`, so that every machine draws the same numbers.
    pub fn below(&mut self, count: usize) -> usize {
        self.random.u32(..count as u32) as usize
    }

    /// Draws whether a step takes two bins.
    pub fn takes_a_pair(&mut self) -> bool {
        self.random.f32() < self.tuning.pairs
    }

    /// The share of a bin that these take together.
    pub fn share(&self, pieces: impl IntoIterator<Item = usize>) -> f32 {
        pieces.into_iter().fold(0.0, |sum, piece| sum + self.pieces[piece].share)
    }

    pub fn worth(&self, pieces: impl IntoIterator<Item = usize>) -> f32 {
        pieces.into_iter().fold(0.0, |sum, piece| sum + self.pieces[piece].worth)
    }

    /// Gives every piece its first worth, and returns the sum.
    pub fn reset_worth(&mut self) -> f32 {
        work::add(2 * self.pieces.len());
        for piece in &mut self.pieces {
            piece.worth = piece.share * (1.0 + self.tuning.large_bonus * piece.share);
        }
        self.worth(0..self.pieces.len())
    }

    /// Ends a round, and returns the worth that it has added.
    pub fn raise_worth(&mut self, pool: &[usize]) -> f32 {
        work::add(pool.len());
        for &piece in pool {
            self.pieces[piece].worth += self.tuning.growth * self.pieces[piece].share;
        }
        self.tuning.growth * self.share(pool.iter().copied())
    }

    /// Moves a few pieces to the front of a pool that is not empty, and returns how many.
    pub fn offer(&mut self, pool: &mut [usize]) -> usize {
        let offered = 1 + self.below(pool.len().min(MAX_OFFERED));
        for place in 0..offered {
            let other = place + self.below(pool.len() - place);
            pool.swap(place, other);
        }
        offered
    }

    /// Roughly by worth, the most first.
    pub fn in_trying_order(&mut self, mut pieces: Vec<usize>) -> Vec<usize> {
        work::add(60 + 12 * pieces.len());
        let noise = MAX_NOISE * self.random.f32();
        pieces.sort_by_cached_key(|&piece| {
            Reverse((self.pieces[piece].worth * (1.0 + noise * self.random.f32())).to_bits())
        });
        if self.has_fragile && self.random.f32() < FRAGILE_LAST {
            pieces.sort_by_key(|&piece| self.pieces[piece].item.max_load == Some(0));
        }
        pieces
    }

    /// Fills a bin that holds `kept` with as many of `order` as fit, and returns it with the others.
    /// Gives up when those are worth more than `may_lose`, or the work is used up.
    pub fn refill(
        &mut self,
        kept: &[Placed<D>],
        mut order: Vec<usize>,
        mut may_lose: f32,
    ) -> Option<(Bin<D>, Vec<usize>)> {
        self.scratch_bin.clear(order.iter().map(|&piece| self.pieces[piece].item));
        for &(piece, place) in kept {
            self.scratch_bin.add(place, self.pieces[piece].item);
            if !self.has_work_left() {
                return None;
            }
        }
        if let Some(room) = self.scratch_bin.free_length() {
            let offer =
                |piece: usize| (self.pieces[piece].item.size()[X], self.pieces[piece].worth);
            knapsack::put_best_first(&mut order, room, offer);
        }
        let preference = Preference::random(&mut self.random, D);
        let (mut bin, mut left_out) = (kept.to_vec(), Vec::new());
        for piece in order {
            let Piece { item, worth, .. } = self.pieces[piece];
            if let Some(place) = preference.best_place(&self.scratch_bin, item) {
                self.scratch_bin.add(place, item);
                bin.push((piece, place));
            } else {
                may_lose -= worth;
                left_out.push(piece);
            }
            if !self.has_work_left() || may_lose < 0.0 && !left_out.is_empty() {
                return None;
            }
        }
        Some((bin, left_out))
    }
}

/// The pieces in a bin.
pub fn pieces_of<const D: usize>(bin: &[Placed<D>]) -> impl Iterator<Item = usize> {
    bin.iter().map(|&(piece, _)| piece)
}
