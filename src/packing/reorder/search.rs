//! Empties bins, one after the other.
//!
//! The items of the emptiest bin go into a *pool*. Each step offers a few of them to one or two other
//! bins, which are filled again from their own items and those. The new filling is kept if it is
//! worth at least as much as the old, and whatever it leaves out joins the pool. An item's *worth*
//! starts near its volume, and grows while it is in the pool. So the items that are hard to place end
//! up in the bins, and the pool fills with easy ones until it is empty.
//!
//! The numbers here were chosen by trying a few values of each, on every fourth instance of
//! `1d-falkenauer`, `2d-classes` and `3d-classes`. `benches/reorder` reports the others apart.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::mem::{replace, take};

use fastrand::Rng;

use super::filler::{Filler, Preference};
use super::{Progress, knapsack};
use crate::packing::adaptive::Cuboid;
use crate::packing::admission::AdmittedItem;
use crate::packing::geometry::X;

/// In the units of [`Filler::work`], this is about half a millisecond.
const WORK_PER_ITEM: u64 = 150_000;
/// A longer list gets no more work, which ends the search after about half a minute.
const MAX_ITEMS_COUNTED: usize = 50_000;
/// The most items of the pool that one step offers.
const MAX_OFFERED: usize = 6;
/// A bin with more items keeps some of its first ones in place.
const MAX_REFILLED_WHOLE: usize = 12;
/// After this many steps, or one for each bin if that is fewer, the pool's items gain worth.
const STEPS_PER_ROUND: usize = 30;
/// An item is tried before those worth up to this much more, as a share of its own worth.
const MAX_NOISE: f32 = 1.5;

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
type Placed<const D: usize> = (usize, Cuboid<D>);
/// In the order of placing.
pub type Bin<const D: usize> = Vec<Placed<D>>;

pub struct Piece<'a> {
    item: &'a AdmittedItem,
    /// Of a bin.
    share: f32,
    worth: f32,
}

impl<'a> Piece<'a> {
    pub fn new(item: &'a AdmittedItem, share: f32) -> Self {
        Self { item, share, worth: share }
    }
}

pub struct Search<'a, const D: usize> {
    pieces: Vec<Piece<'a>>,
    bins: Vec<Bin<D>>,
    pool: Vec<usize>,
    best: Best<D>,
    filler: Filler<D>,
    max_work: u64,
    random: Rng,
    tuning: Tuning,
}

/// The best packing so far, as its difference from the present one.
#[derive(Default)]
struct Best<const D: usize> {
    /// What each bin that has changed since held then.
    changed_bins: BTreeMap<usize, Bin<D>>,
    pool: Vec<usize>,
    /// Holds all of `pool`. It is empty if no further bin may be opened, and `pool` is left out.
    last_bin: Bin<D>,
}

impl<'a, const D: usize> Search<'a, D> {
    /// `pool` are the pieces for which there is no room, and no bin may be opened.
    pub fn new(
        pieces: Vec<Piece<'a>>,
        bins: Vec<Bin<D>>,
        pool: Vec<usize>,
        filler: Filler<D>,
    ) -> Self {
        let counted = pieces.len().min(MAX_ITEMS_COUNTED);
        let tuning = if D == 1 { FOR_LENGTHS } else { FOR_BOXES };
        Self {
            best: Best { pool: pool.clone(), ..Best::default() },
            max_work: WORK_PER_ITEM * counted as u64,
            random: Rng::with_seed(0),
            tuning,
            pieces,
            bins,
            pool,
            filler,
        }
    }

    /// Returns the best bins that it finds, the fullest first, and the pieces that they leave out.
    pub fn run(mut self, fewest_bins: usize, progress: Progress) -> (Vec<Bin<D>>, Vec<usize>) {
        while self.filler.work < self.max_work && !self.bins.is_empty() {
            if self.pool.is_empty() {
                if self.bins.len() <= fewest_bins.max(1) {
                    break;
                }
                self.take_emptiest_bin();
            }
            self.round();
            progress((self.filler.work as f32 / self.max_work as f32).min(1.0));
        }
        let (Best { changed_bins, pool, last_bin }, mut bins) =
            (take(&mut self.best), take(&mut self.bins));
        changed_bins.into_iter().for_each(|(bin, contents)| bins[bin] = contents);
        let left_out = if last_bin.is_empty() { pool } else { Vec::new() };
        bins.push(last_bin);
        bins.retain(|bin| !bin.is_empty());
        bins.sort_by_cached_key(|bin| Reverse(self.fill(bin)));
        (bins, left_out)
    }

    /// A number that orders bins by how full they are.
    fn fill(&self, bin: &Bin<D>) -> u32 {
        bin.iter()
            .map(|&(piece, _)| self.pieces[piece].share)
            .fold(0.0, |sum, share| sum + share)
            .to_bits()
    }

    fn take_emptiest_bin(&mut self) {
        self.filler.work += 2 * self.pieces.len() as u64;
        let emptiest = (0..self.bins.len()).min_by_key(|&bin| self.fill(&self.bins[bin]));
        self.best.last_bin = self.bins.swap_remove(emptiest.unwrap_or(0));
        self.pool = self.best.last_bin.iter().map(|&(piece, _)| piece).collect();
        self.best.pool.clone_from(&self.pool);
        for piece in &mut self.pieces {
            piece.worth = piece.share * (1.0 + self.tuning.large_bonus * piece.share);
        }
    }

    fn round(&mut self) {
        for _ in 0..self.bins.len().min(STEPS_PER_ROUND) {
            if !self.pool.is_empty() && self.step().is_some() {
                self.keep_if_best();
            }
        }
        for &piece in &self.pool {
            self.pieces[piece].worth += self.tuning.growth * self.pieces[piece].share;
        }
        self.filler.work += self.pool.len() as u64;
    }

    /// A smaller pool is better even if it needs the same one bin, since more of that bin is left.
    fn keep_if_best(&mut self) {
        self.filler.work += (self.pool.len() + self.best.pool.len()) as u64;
        let share =
            |pool: &[usize]| pool.iter().map(|&piece| self.pieces[piece].share).sum::<f32>();
        if !self.pool.is_empty() && share(&self.pool) >= share(&self.best.pool) {
            return;
        }
        if !self.best.last_bin.is_empty() {
            let pool = self.in_trying_order(self.pool.clone());
            let Some((last_bin, _)) = self.refill(&[], pool, -1.0) else { return };
            self.best.last_bin = last_bin;
        }
        self.best.pool.clone_from(&self.pool);
        self.best.changed_bins.clear();
    }

    /// Gives none if it changed nothing.
    fn step(&mut self) -> Option<()> {
        let offered = 1 + self.below(self.pool.len().min(MAX_OFFERED));
        for place in 0..offered {
            let other = place + self.below(self.pool.len() - place);
            self.pool.swap(place, other);
        }
        let may_lose = self.pool[..offered].iter().map(|&piece| self.pieces[piece].worth).sum();

        let (bin, other) = (self.below(self.bins.len()), self.below(self.bins.len()));
        let is_small = |bin: usize| self.bins[bin].len() <= MAX_REFILLED_WHOLE;
        let can_pair = bin != other && is_small(bin) && is_small(other);
        let kept = if is_small(bin) { 0 } else { self.below(self.bins[bin].len()) };
        let other = (can_pair && self.random.f32() < self.tuning.pairs).then_some(other);
        let (kept, loose) = self.bins[bin].split_at(kept);
        let loose = loose.iter().chain(other.iter().flat_map(|&other| &self.bins[other]));
        let pieces = loose.map(|&(piece, _)| piece).chain(self.pool[..offered].iter().copied());
        let (kept, pieces) = (kept.to_vec(), pieces.collect());

        let mut rest = self.in_trying_order(pieces);
        let mut first = None;
        if let Some(other) = other {
            let (contents, left_out) = self.refill(&[], rest, f32::MAX)?;
            (first, rest) = (Some((other, contents)), left_out);
        }
        let (contents, left_out) = self.refill(&kept, rest, may_lose)?;
        self.pool.splice(..offered, left_out);
        for (bin, contents) in first.into_iter().chain([(bin, contents)]) {
            let before = replace(&mut self.bins[bin], contents);
            self.best.changed_bins.entry(bin).or_insert(before);
        }
        Some(())
    }

    /// Through a `u32`, so that every machine draws the same numbers.
    fn below(&mut self, count: usize) -> usize {
        self.random.u32(..count as u32) as usize
    }

    /// Roughly by worth, the most first.
    fn in_trying_order(&mut self, mut pieces: Vec<usize>) -> Vec<usize> {
        self.filler.work += 60 + 12 * pieces.len() as u64;
        let noise = MAX_NOISE * self.random.f32();
        pieces.sort_by_cached_key(|&piece| {
            Reverse((self.pieces[piece].worth * (1.0 + noise * self.random.f32())).to_bits())
        });
        pieces
    }

    /// Fills a bin that holds `kept` with as many of `order` as fit, and returns it with the others.
    /// Gives up when those are worth more than `may_lose`, or the work is used up.
    fn refill(
        &mut self,
        kept: &[Placed<D>],
        mut order: Vec<usize>,
        mut may_lose: f32,
    ) -> Option<(Bin<D>, Vec<usize>)> {
        let Self { filler, pieces, max_work, random, .. } = self;
        filler.clear(order.iter().map(|&piece| pieces[piece].item));
        for &(piece, place) in kept {
            filler.put(place, pieces[piece].item.weight);
            if filler.work > *max_work {
                return None;
            }
        }
        if let Some(room) = filler.free_length() {
            let offer = |piece: usize| (pieces[piece].item.size()[X], pieces[piece].worth);
            filler.work += knapsack::put_best_first(&mut order, room, offer);
        }
        let preference = Preference::random(random, D);
        let (mut bin, mut left_out) = (kept.to_vec(), Vec::new());
        for piece in order {
            let Piece { item, worth, .. } = pieces[piece];
            if let Some(place) = filler.find(item, preference) {
                filler.put(place, item.weight);
                bin.push((piece, place));
            } else {
                may_lose -= worth;
                left_out.push(piece);
            }
            if filler.work > *max_work || may_lose < 0.0 && !left_out.is_empty() {
                return None;
            }
        }
        Some((bin, left_out))
    }
}
