//! The search for fewer bins of one size. The emptiest bin's items go into the
//! [pool](super::refill). When the pool is empty again, one bin has been saved, and the next bin is
//! tried.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::mem::{replace, take};

use super::refill::{Contents, MAX_REFILLED_WHOLE, Refiller, STEPS_PER_ROUND, pieces_of};
use crate::packing::inventory::Supply;
use crate::packing::work;

pub struct BinSearch<'a, const D: usize> {
    refiller: Refiller<'a, D>,
    bins: Vec<Contents<D>>,
    /// The size of each bin. It is empty if all bins have the size of the refiller's bin.
    sizes: &'a [Supply],
    pool: Vec<usize>,
    best: BestPacking<D>,
}

/// The best packing so far, stored as its difference from the current packing.
#[derive(Default)]
struct BestPacking<const D: usize> {
    /// The earlier contents of each bin that has changed since the best packing.
    changed_bins: BTreeMap<usize, Contents<D>>,
    pool: Vec<usize>,
    /// One more bin, which holds all of `pool`. If no further bin may be opened, this bin is empty
    /// and the pieces of `pool` are left out.
    last_bin: Contents<D>,
}

impl<'a, const D: usize> BinSearch<'a, D> {
    /// `pool` holds the pieces that fit in none of `bins`, and for which no bin may be opened.
    pub fn new(refiller: Refiller<'a, D>, bins: Vec<Contents<D>>, pool: Vec<usize>) -> Self {
        Self {
            best: BestPacking { pool: pool.clone(), ..BestPacking::default() },
            refiller,
            bins,
            sizes: &[],
            pool,
        }
    }

    /// Tries to get every piece into bins of these `sizes`, which begin with `bins`.
    pub fn fill(
        mut refiller: Refiller<'a, D>,
        sizes: &'a [Supply],
        mut bins: Vec<Contents<D>>,
    ) -> Option<Vec<Contents<D>>> {
        refiller.reset_worth();
        let mut pool = refiller.pieces_outside(&bins);
        for (bin, size) in bins.iter_mut().zip(sizes) {
            refiller.scratch_bin.take_from(size);
            let order = refiller.in_trying_order(pool);
            (*bin, pool) = refiller.refill(bin, order, f32::MAX)?;
        }
        let mut search = Self { sizes, ..Self::new(refiller, bins, pool) };
        while !search.pool.is_empty() && search.refiller.has_work_left() {
            search.run_round();
        }
        search.pool.is_empty().then_some(search.bins)
    }

    /// Returns the best bins found, the fullest first, and the pieces that they leave out.
    pub fn run(mut self, fewest_bins: usize) -> (Vec<Contents<D>>, Vec<usize>) {
        while self.refiller.has_work_left() && !self.bins.is_empty() {
            if self.pool.is_empty() {
                if self.bins.len() <= fewest_bins.max(1) {
                    break;
                }
                self.move_emptiest_bin_to_pool();
            }
            self.run_round();
        }
        let (BestPacking { changed_bins, pool, last_bin }, mut bins) =
            (take(&mut self.best), take(&mut self.bins));
        changed_bins.into_iter().for_each(|(bin, contents)| bins[bin] = contents);
        let left_out = if last_bin.is_empty() { pool } else { Vec::new() };
        bins.push(last_bin);
        bins.retain(|bin| !bin.is_empty());
        bins.sort_by_cached_key(|bin| Reverse(self.fill_rank(bin)));
        (bins, left_out)
    }

    /// A number that orders bins by how full they are.
    fn fill_rank(&self, bin: &Contents<D>) -> u32 {
        self.refiller.share(pieces_of(bin)).to_bits()
    }

    fn move_emptiest_bin_to_pool(&mut self) {
        let emptiest = (0..self.bins.len()).min_by_key(|&bin| self.fill_rank(&self.bins[bin]));
        self.best.last_bin = self.bins.swap_remove(emptiest.unwrap_or(0));
        self.pool = pieces_of(&self.best.last_bin).collect();
        self.best.pool.clone_from(&self.pool);
        self.refiller.reset_worth();
    }

    fn run_round(&mut self) {
        for _ in 0..self.bins.len().min(STEPS_PER_ROUND) {
            if !self.pool.is_empty() && self.step().is_some() {
                self.keep_if_best();
            }
        }
        self.refiller.raise_worth(&self.pool);
    }

    /// Saves the current packing if its pool is smaller. That is better even if the pool still
    /// needs one bin, since more of that bin stays free.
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

    /// Refills one or two random bins. Returns `None` if nothing changed.
    fn step(&mut self) -> Option<()> {
        let Self { refiller, bins, sizes, pool, best } = self;
        let offered_count = refiller.offer_from_pool(pool);
        let allowed_loss = refiller.worth(pool[..offered_count].iter().copied());

        let (bin, other) = (refiller.random_index(bins.len()), refiller.random_index(bins.len()));
        let is_small = |bin: usize| bins[bin].len() <= MAX_REFILLED_WHOLE;
        let can_pair = bin != other && is_small(bin) && is_small(other);
        let kept_count = if is_small(bin) { 0 } else { refiller.random_index(bins[bin].len()) };
        let other = (can_pair && refiller.should_refill_two_bins()).then_some(other);
        let (kept, loose) = bins[bin].split_at(kept_count);
        let loose = pieces_of(loose).chain(other.iter().flat_map(|&other| pieces_of(&bins[other])));

        let mut unplaced =
            refiller.in_trying_order(loose.chain(pool[..offered_count].iter().copied()).collect());
        let mut refilled_other = None;
        if let Some(other) = other {
            sizes.get(other).inspect(|size| refiller.scratch_bin.take_from(size));
            let (contents, left_out) = refiller.refill(&[], unplaced, f32::MAX)?;
            (refilled_other, unplaced) = (Some((other, contents)), left_out);
        }
        sizes.get(bin).inspect(|size| refiller.scratch_bin.take_from(size));
        let (contents, left_out) = refiller.refill(kept, unplaced, allowed_loss)?;
        pool.splice(..offered_count, left_out);
        for (bin, contents) in refilled_other.into_iter().chain([(bin, contents)]) {
            let before = replace(&mut bins[bin], contents);
            best.changed_bins.entry(bin).or_insert(before);
        }
        Some(())
    }
}
