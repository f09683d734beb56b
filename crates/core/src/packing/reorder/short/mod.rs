//! Searches much harder for fewer or cheaper bins, if the new bins hold only a few items.
//!
//! Every [assortment](super::assortments) that costs less than the best packing so far gets an
//! attempt to [fit](mod@fit) all the items. Without a stock, an assortment is a number of bins.

mod blocks;
mod corners;
mod fit;

use std::cmp::Reverse;

pub use fit::{Effort, fit};

use super::assortments::{Assortment, MAX_SHORT_LIST, promising_assortments};
use super::list::List;
use super::refill::{Contents, pieces_of};
use super::repackable::Repackable;
use super::trial::Trial;
use crate::packing::bound::LowerBound;
use crate::packing::inventory::{Inventory, Supply};
use crate::packing::item::AdmittedItem;
use crate::packing::placement::StockIndex;
use crate::packing::strategy::Decision;
use crate::packing::{Packer, work};

/// No further attempt begins after this much work, which is about half a second. Mixes of sizes
/// stop after a part of it, so that each size alone has its attempt. Neither number is tuned.
const MAX_WORK: u64 = 200_000_000;
const MAX_WORK_FOR_MIXES: u64 = MAX_WORK / 4;

/// Returns a better packing of the items of `best`'s new bins, or else `best`.
pub fn search(before: &Packer, list: &List, best: Trial) -> Trial {
    let repackable = Repackable::of(before, list, &best);
    let found = match before.settings().container.axes() {
        _ if best.is_optimal() || repackable.indexes.len() > MAX_SHORT_LIST => None,
        1 => Search::<1>::new(before, list, &repackable, &best).run(),
        2 => Search::<2>::new(before, list, &repackable, &best).run(),
        _ => Search::<3>::new(before, list, &repackable, &best).run(),
    };
    let found = found.and_then(|found| repackable.to_trial(found));
    found.filter(|found| found.rank() < best.rank()).unwrap_or(best)
}

struct Search<'a, const D: usize> {
    list: &'a List<'a>,
    items: Vec<&'a AdmittedItem>,
    /// The bins that may be opened. Without a stock there is one size, which costs 1.
    stock: Inventory,
    has_stock: bool,
    cost_to_beat: u128,
    best: Option<Vec<(StockIndex, Contents<D>)>>,
}

impl<'a, const D: usize> Search<'a, D> {
    fn new(before: &Packer, list: &'a List<'a>, repackable: &Repackable, best: &Trial) -> Self {
        let stock = before.inventory().cloned().unwrap_or_else(|| {
            let max_bins = before.settings().rules.max_bins.unwrap_or(u64::MAX);
            Inventory::of_one_size(
                list.container_supply(),
                max_bins.saturating_sub(before.next_bin()),
            )
        });
        let cost_to_beat = match best.packer.inventory() {
            _ if !best.left_out.is_empty() => u128::MAX,
            Some(after) => (after.cost() - stock.cost()).into(),
            None => (best.packer.next_bin() - before.next_bin()).into(),
        };
        let items = repackable.indexes.iter().filter_map(|&index| list.get(index)).collect();
        Self {
            list,
            items,
            stock,
            has_stock: before.inventory().is_some(),
            cost_to_beat,
            best: None,
        }
    }

    /// Returns the cheapest packing found, with the bins numbered from 0 and the fullest first.
    fn run(mut self) -> Option<Vec<(usize, Decision)>> {
        let start = work::done();
        let mut assortments = promising_assortments(&self.stock, &self.items, self.cost_to_beat);
        assortments.sort_by_key(|assortment| assortment.cost);
        // A cheap first packing lets the thorough attempts skip every assortment that costs more.
        for assortment in &assortments {
            if work::done() - start > MAX_WORK_FOR_MIXES / 4
                || self.attempt(assortment, Effort::Glance)
            {
                break;
            }
        }
        let mut failed: Vec<&Assortment> = Vec::new();
        assortments
            .sort_by_key(|assortment| (assortment.sizes.len() > 1, Reverse(assortment.volume)));
        for assortment in &assortments {
            let is_mix = assortment.sizes.len() > 1;
            if work::done() - start > if is_mix { MAX_WORK_FOR_MIXES } else { MAX_WORK } {
                continue;
            }
            let is_hopeless = failed.iter().any(|failed| failed.includes(assortment));
            let effort = if is_mix { Effort::Reduced } else { Effort::Full };
            if assortment.cost < self.cost_to_beat
                && !is_hopeless
                && !self.attempt(assortment, effort)
            {
                failed.push(assortment);
            }
        }

        let mut bins = self.best?;
        bins.sort_by_cached_key(|(size, contents)| {
            let filled: f64 =
                pieces_of(contents).map(|piece| self.items[piece].least_volume() as f64).sum();
            Reverse((filled / self.stock.supply(*size).volume as f64).to_bits())
        });
        let decisions = bins.iter().enumerate().flat_map(|(bin, (size, contents))| {
            let stock = self.has_stock.then_some(*size);
            contents.iter().map(move |(piece, place)| (*piece, Decision::at(bin, stock, place)))
        });
        Some(decisions.collect())
    }

    /// Tries to fit the items into `assortment`, and keeps the packing. Returns whether they fit.
    fn attempt(&mut self, assortment: &Assortment, effort: Effort) -> bool {
        let sizes =
            assortment.sizes.iter().flat_map(|&(size, count)| (0..count).map(move |_| size));
        let mut sizes: Vec<_> = sizes.collect();
        sizes.sort_by_key(|&size| self.stock.supply(size).volume);
        let bins: Vec<Supply> = sizes.iter().map(|&size| *self.stock.supply(size)).collect();
        if effort != Effort::Glance && assortment.sizes.len() == 1 && !self.may_fit(&bins) {
            return false;
        }
        let Some(contents) = fit(self.list, &self.items, &bins, effort) else { return false };
        let used: Vec<_> =
            sizes.into_iter().zip(contents).filter(|(_, bin)| !bin.is_empty()).collect();
        self.cost_to_beat =
            used.iter().map(|&(size, _)| u128::from(self.stock.supply(size).cost)).sum();
        self.best = Some(used);
        true
    }

    /// Whether the lower bound allows the items in these bins, which are all equal.
    fn may_fit(&self, bins: &[Supply]) -> bool {
        let mut bound = LowerBound::of_one_size(&self.list.admission, &bins[0]);
        self.items.iter().for_each(|item| bound.add(&item.within(bins[0].size)));
        bound.value() <= bins.len() as u64
    }
}
