//! Empties equal bins, one after the other: the emptiest goes into the [pool](super::refill), and
//! when the pool is empty again, a bin is saved.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::mem::{replace, take};

use super::refill::{Bin, MAX_REFILLED_WHOLE, Refiller, STEPS_PER_ROUND, pieces_of};
use crate::packing::work;

pub struct Search<'a, const D: usize> {
    refiller: Refiller<'a, D>,
    bins: Vec<Bin<D>>,
    pool: Vec<usize>,
    best: Best<D>,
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
    pub fn new(refiller: Refiller<'a, D>, bins: Vec<Bin<D>>, pool: Vec<usize>) -> Self {
        Self { best: Best { pool: pool.clone(), ..Best::default() }, refiller, bins, pool }
    }

    /// Returns the best bins that it finds, the fullest first, and the pieces that they leave out.
    pub fn run(mut self, fewest_bins: usize) -> (Vec<Bin<D>>, Vec<usize>) {
        while self.refiller.has_work_left() && !self.bins.is_empty() {
            if self.pool.is_empty() {
                if self.bins.len() <= fewest_bins.max(1) {
                    break;
                }
                self.take_emptiest_bin();
            }
            self.round();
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
        self.refiller.share(pieces_of(bin)).to_bits()
    }

    fn take_emptiest_bin(&mut self) {
        let emptiest = (0..self.bins.len()).min_by_key(|&bin| self.fill(&self.bins[bin]));
        self.best.last_bin = self.bins.swap_remove(emptiest.unwrap_or(0));
        self.pool = pieces_of(&self.best.last_bin).collect();
        self.best.pool.clone_from(&self.pool);
        self.refiller.reset_worth();
    }

    fn round(&mut self) {
        for _ in 0..self.bins.len().min(STEPS_PER_ROUND) {
            if !self.pool.is_empty() && self.step().is_some() {
                self.keep_if_best();
            }
        }
        self.refiller.raise_worth(&self.pool);
    }

    /// A smaller pool is better even if it needs the same one bin, since more of that bin is left.
    fn keep_if_best(&mut self) {
        let Self { refiller, pool, best, .. } = self;
        work::add(pool.len() + best.pool.len());
        let share = |pool: &[usize]| refiller.share(pool.iter().copied());
        if !pool.is_empty() && share(pool) >= share(&best.pool) {
            return;
        }
        if !best.last_bin.is_empty() {
            let order = refiller.in_trying_order(pool.clone());
            let Some((last_bin, _)) = refiller.refill(&[], order, -1.0) else { return };
            best.last_bin = last_bin;
        }
        best.pool.clone_from(pool);
        best.changed_bins.clear();
    }

    /// Gives none if it changed nothing.
    fn step(&mut self) -> Option<()> {
        let Self { refiller, bins, pool, best } = self;
        let offered = refiller.offer(pool);
        let may_lose = refiller.worth(pool[..offered].iter().copied());

        let (bin, other) = (refiller.below(bins.len()), refiller.below(bins.len()));
        let is_small = |bin: usize| bins[bin].len() <= MAX_REFILLED_WHOLE;
        let can_pair = bin != other && is_small(bin) && is_small(other);
        let kept = if is_small(bin) { 0 } else { refiller.below(bins[bin].len()) };
        let other = (can_pair && refiller.takes_a_pair()).then_some(other);
        let (kept, loose) = bins[bin].split_at(kept);
        let loose = pieces_of(loose).chain(other.iter().flat_map(|&other| pieces_of(&bins[other])));

        let mut rest =
            refiller.in_trying_order(loose.chain(pool[..offered].iter().copied()).collect());
        let mut first = None;
        if let Some(other) = other {
            let (contents, left_out) = refiller.refill(&[], rest, f32::MAX)?;
            (first, rest) = (Some((other, contents)), left_out);
        }
        let (contents, left_out) = refiller.refill(kept, rest, may_lose)?;
        pool.splice(..offered, left_out);
        for (bin, contents) in first.into_iter().chain([(bin, contents)]) {
            let before = replace(&mut bins[bin], contents);
            best.changed_bins.entry(bin).or_insert(before);
        }
        Some(())
    }
}
