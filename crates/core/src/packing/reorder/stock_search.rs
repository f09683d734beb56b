//! Looks for cheaper bins from a stock.
//!
//! The current bins must always cost less than the best packing so far, so some items are in the
//! [pool](super::refill). A step may also *trade* its bins for bins of other sizes. The cost that a
//! trade saves or adds is converted to [worth](super::refill), at about the list's overall ratio of
//! worth to cost. When the pool is empty, the current packing becomes the best.
//!
//! The constants in this file are not tuned.

use std::cmp::Reverse;
use std::rc::Rc;

use super::refill::{Contents, MAX_REFILLED_WHOLE, Refiller, STEPS_PER_ROUND, pieces_of};
use crate::packing::geometry::volume;
use crate::packing::inventory::{Inventory, Supply};
use crate::packing::placement::StockIndex;
use crate::packing::space::{Cuboid, first_axes};
use crate::packing::work;

/// The share of the steps that trade for bins of random sizes.
const TRADING_STEP_SHARE: f32 = 0.5;
/// The possible trades: how many bins a step gives up, and how many it takes. A step picks one
/// trade at random.
const TRADES: [(usize, usize); 7] = [(1, 1), (1, 1), (2, 2), (2, 2), (2, 1), (1, 2), (0, 1)];
/// When cost is converted to worth, the list's overall ratio of worth to cost is multiplied by this
/// factor.
const PRICE: f32 = 0.8;
/// A step that only adds a bin offers that bin up to this many items of the pool.
const MAX_OFFERED_TO_NEW: usize = 200;
const WORK_OF_CHOOSING_A_TRADE: usize = 60;

/// A bin's size and contents. The best packing shares most contents with the current packing.
pub type StockedBin<const D: usize> = (StockIndex, Rc<Contents<D>>);

/// Filled bins and their cost, and the pool of pieces that are in no bin.
#[derive(Clone)]
struct Packing<const D: usize> {
    bins: Vec<StockedBin<D>>,
    pool: Vec<usize>,
    cost: u128,
}

pub struct StockSearch<'a, const D: usize> {
    refiller: Refiller<'a, D>,
    /// How many bins of each size the current packing leaves in the stock.
    supplies: Vec<Supply>,
    max_bins: u64,
    current: Packing<D>,
    best: Packing<D>,
    total_worth: f32,
}

/// The bins that a step gives up, in descending order, and the sizes of the bins that it fills
/// instead.
struct Trade {
    old: Vec<usize>,
    new: Vec<StockIndex>,
}

impl<'a, const D: usize> StockSearch<'a, D> {
    /// `stock` must have enough bins for `bins`. `pool` holds the pieces for which there was no
    /// room.
    pub fn new(
        mut refiller: Refiller<'a, D>,
        stock: &Inventory,
        bins: Vec<StockedBin<D>>,
        pool: Vec<usize>,
    ) -> Self {
        let empty = Packing { bins: Vec::new(), pool, cost: 0 };
        let mut search = Self {
            total_worth: refiller.reset_worth(),
            refiller,
            supplies: stock.supplies().to_vec(),
            max_bins: stock.bins_left(),
            current: empty.clone(),
            best: empty,
        };
        search.add(bins);
        search.best = search.current.clone();
        search
    }

    /// Returns the best bins found, the fullest first, and the pieces that they leave out.
    pub fn run(mut self, least_cost: u64) -> (Vec<StockedBin<D>>, Vec<usize>) {
        while self.refiller.has_work_left() {
            if self.current.pool.is_empty() {
                if self.current.cost <= least_cost.into() {
                    break;
                }
                self.empty_costliest_bin();
            }
            self.run_round();
        }
        let mut bins = std::mem::take(&mut self.best.bins);
        bins.sort_by_cached_key(|(stock, contents)| {
            let held = f64::from(self.refiller.share(pieces_of(contents)));
            Reverse((held / volume(self.supply(*stock).size) as f64).to_bits())
        });
        (bins, self.best.pool)
    }

    fn supply(&self, stock: StockIndex) -> &Supply {
        &self.supplies[usize::from(stock)]
    }

    fn take_from_stock(&mut self, stock: StockIndex) {
        self.supplies[usize::from(stock)].left -= 1;
        self.current.cost += u128::from(self.supply(stock).cost);
    }

    fn return_to_stock(&mut self, stock: StockIndex) {
        self.supplies[usize::from(stock)].left += 1;
        self.current.cost -= u128::from(self.supply(stock).cost);
    }

    fn remove(&mut self, bin: usize) -> Rc<Contents<D>> {
        let (stock, contents) = self.current.bins.swap_remove(bin);
        self.return_to_stock(stock);
        contents
    }

    /// Adds the bins that are not empty. A bin changes to a cheaper size if its contents fit that
    /// size without moving.
    fn add(&mut self, bins: Vec<StockedBin<D>>) {
        // Every bin is taken from the stock first, so that no bin changes to a size that a later
        // bin needs.
        bins.iter().for_each(|&(stock, _)| self.take_from_stock(stock));
        for (stock, contents) in bins {
            self.return_to_stock(stock);
            work::add(contents.len() + self.supplies.len());
            let extent = contents.iter().map(|&(_, place)| place).reduce(|a, b| a.union(&b));
            let weight = self.refiller.weight(pieces_of(&contents));
            let suitable = (0..).zip(&self.supplies).filter(|(_, supply)| {
                supply.left > 0
                    && weight <= supply.max_weight
                    && extent.is_some_and(|extent| interior(supply).contains(&extent))
            });
            if let Some((cheapest, _)) =
                suitable.min_by_key(|&(other, supply)| (supply.cost, other != stock))
            {
                self.take_from_stock(cheapest);
                self.current.bins.push((cheapest, contents));
            }
        }
    }

    /// Removes the bin that costs most for what it holds, and moves its pieces to the pool.
    fn empty_costliest_bin(&mut self) {
        let cost_per_share = |(stock, contents): &StockedBin<D>| {
            (self.supply(*stock).cost as f32 / self.refiller.share(pieces_of(contents))).to_bits()
        };
        let bins = &self.current.bins;
        work::add(4 * bins.len());
        let costliest = (0..bins.len()).max_by_key(|&bin| cost_per_share(&bins[bin]));
        self.current.pool = pieces_of(&self.remove(costliest.unwrap_or(0))).collect();
        self.total_worth = self.refiller.reset_worth();
    }

    fn run_round(&mut self) {
        for _ in 0..self.current.bins.len().clamp(1, STEPS_PER_ROUND) {
            if !self.current.pool.is_empty() && self.step().is_some() && self.beats_best() {
                work::add(2 * self.current.bins.len() + self.current.pool.len() / 8);
                self.best = self.current.clone();
            }
        }
        self.total_worth += self.refiller.raise_worth(&self.current.pool);
    }

    fn beats_best(&mut self) -> bool {
        if self.best.pool.is_empty() {
            return self.current.pool.is_empty();
        }
        work::add(self.current.pool.len() + self.best.pool.len());
        let rank = |packing: &Packing<D>| {
            (self.refiller.share(packing.pool.iter().copied()), packing.cost)
        };
        rank(&self.current) < rank(&self.best)
    }

    /// Tries one random trade. Returns `None` if nothing changed.
    fn step(&mut self) -> Option<()> {
        let trade = self.random_trade();
        let saving = self.saving(&trade)?;
        let pool = &mut self.current.pool;
        let offered_count = match trade.old[..] {
            [] => pool.len().min(MAX_OFFERED_TO_NEW),
            _ => self.refiller.offer_from_pool(pool),
        };
        let allowed_loss = self.refiller.worth(pool[..offered_count].iter().copied()) + saving;
        // A trade that empties the pool is worth any cost that is allowed.
        if allowed_loss < 0.0 && offered_count < pool.len() {
            return None;
        }
        let (filled, left_out) = self.refill(&trade, offered_count, allowed_loss)?;
        self.current.pool.splice(..offered_count, left_out);
        trade.old.into_iter().for_each(|bin| drop(self.remove(bin)));
        self.add(filled);
        Some(())
    }

    fn random_trade(&mut self) -> Trade {
        let Self { refiller, current: Packing { bins, .. }, supplies, .. } = self;
        work::add(WORK_OF_CHOOSING_A_TRADE);
        let changes_sizes = bins.is_empty() || refiller.random.f32() < TRADING_STEP_SHARE;
        let (old_count, new_count) = match changes_sizes {
            true => TRADES[refiller.random_index(TRADES.len())],
            false if refiller.should_refill_two_bins() => (2, 2),
            false => (1, 1),
        };
        let mut old: Vec<_> =
            (0..old_count.min(bins.len())).map(|_| refiller.random_index(bins.len())).collect();
        if !changes_sizes && old.iter().any(|&bin| bins[bin].1.len() > MAX_REFILLED_WHOLE) {
            old.truncate(1);
        }
        old.sort_unstable_by_key(|&bin| Reverse(bin));
        old.dedup();
        let new = match changes_sizes {
            true => (0..new_count)
                .map(|_| refiller.random_index(supplies.len()) as StockIndex)
                .collect(),
            false => old.iter().map(|&bin| bins[bin].0).collect(),
        };
        Trade { old, new }
    }

    /// Returns the cost that `trade` saves, converted to worth. Returns `None` if the stock lacks
    /// the bins, or the result would not be cheaper than the best packing.
    fn saving(&self, Trade { old, new }: &Trade) -> Option<f32> {
        let bins = self.current.bins.len() - old.len() + new.len();
        let (old, new) = (old.iter().map(|&bin| self.current.bins[bin].0), new.iter().copied());
        let is_available = |stock: StockIndex| {
            let [freed, wanted] = [
                old.clone().filter(|&size| size == stock).count(),
                new.clone().filter(|&size| size == stock).count(),
            ];
            wanted.saturating_sub(freed) as u64 <= self.supply(stock).left
        };
        if bins as u64 > self.max_bins || !new.clone().all(is_available) {
            return None;
        }
        // While items are left out because bins have run out, placing more items matters more than
        // any cost.
        if !self.best.pool.is_empty() {
            return Some(0.0);
        }
        let cost = |stock: StockIndex| u128::from(self.supply(stock).cost);
        let (saved, spent): (u128, u128) = (old.map(cost).sum(), new.map(cost).sum());
        let price = PRICE * self.total_worth / self.best.cost as f32;
        let is_cheaper = self.current.cost - saved + spent < self.best.cost;
        is_cheaper.then_some(price * (saved as f32 - spent as f32))
    }

    /// Fills the new bins of a trade from its old bins and the first `offered_count` pieces of the
    /// pool. Returns the filled bins, and the pieces that they leave out.
    fn refill(
        &mut self,
        Trade { old, new }: &Trade,
        offered_count: usize,
        allowed_loss: f32,
    ) -> Option<(Vec<StockedBin<D>>, Vec<usize>)> {
        let Self { refiller, current: Packing { bins, pool, .. }, supplies, .. } = self;
        let mut kept: &[_] = &[];
        if let (&[bin], &[stock]) = (&old[..], &new[..])
            && bins[bin].1.len() > MAX_REFILLED_WHOLE
            && refiller.weight(pieces_of(&bins[bin].1)) <= supplies[usize::from(stock)].max_weight
        {
            let room = interior(&supplies[usize::from(stock)]);
            let within = bins[bin].1.iter().take_while(|(_, place)| room.contains(place)).count();
            kept = &bins[bin].1[..refiller.random_index(within.max(1))];
        }
        let loose = old.iter().flat_map(|&bin| pieces_of(&bins[bin].1)).skip(kept.len());
        let mut unplaced =
            refiller.in_trying_order(loose.chain(pool[..offered_count].iter().copied()).collect());
        let mut filled = Vec::new();
        for &stock in new {
            refiller.scratch_bin.take_from(&supplies[usize::from(stock)]);
            let allowed_loss = if filled.len() + 1 == new.len() { allowed_loss } else { f32::MAX };
            let (contents, left_out) = refiller.refill(kept, unplaced, allowed_loss)?;
            filled.push((stock, Rc::new(contents)));
            unplaced = left_out;
        }
        Some((filled, unplaced))
    }
}

fn interior<const D: usize>(supply: &Supply) -> Cuboid<D> {
    Cuboid::at([0; D], first_axes(supply.size))
}
