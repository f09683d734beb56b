//! Looks for cheaper bins from a stock.
//!
//! The bins must always cost less than the best packing so far, so some items are in the
//! [pool](super::refill). A step may also *trade* its bins for others. What that saves or spends
//! counts as worth, at about the price that the whole list pays for its worth. When the pool is empty,
//! that packing is the best.
//!
//! The numbers here were chosen, and no search for them is recorded.

use std::cmp::Reverse;
use std::rc::Rc;

use super::refill::{Bin, MAX_REFILLED_WHOLE, Refiller, STEPS_PER_ROUND, pieces_of};
use crate::packing::geometry::volume;
use crate::packing::inventory::{Inventory, Supply};
use crate::packing::rules::StockIndex;
use crate::packing::space::{Cuboid, sides};
use crate::packing::work;

/// The share of the steps that draw new sizes.
const TRADING_STEPS: f32 = 0.5;
/// How many bins such a step gives up, and how many it takes. It draws one of these.
const TRADES: [(usize, usize); 7] = [(1, 1), (1, 1), (2, 2), (2, 2), (2, 1), (1, 2), (0, 1)];
/// Cost counts for this share of the worth that it buys on average.
const PRICE: f32 = 0.8;
/// A step that only adds a bin offers it up to this many items of the pool.
const MAX_OFFERED_TO_NEW: usize = 200;
const WORK_OF_DRAWING: usize = 60;

/// A bin's size and contents. The best packing shares most contents with the present one.
pub type StockedBin<const D: usize> = (StockIndex, Rc<Bin<D>>);

#[derive(Clone)]
struct Packing<const D: usize> {
    bins: Vec<StockedBin<D>>,
    pool: Vec<usize>,
    cost: u128,
}

pub struct StockSearch<'a, const D: usize> {
    refiller: Refiller<'a, D>,
    /// What the present packing leaves of each size.
    supplies: Vec<Supply>,
    max_bins: u64,
    present: Packing<D>,
    best: Packing<D>,
    total_worth: f32,
}

/// The bins that a step gives up, the last first, and the sizes of those that it fills instead.
struct Trade {
    old: Vec<usize>,
    new: Vec<StockIndex>,
}

impl<'a, const D: usize> StockSearch<'a, D> {
    /// `bins` can be taken from `stock`, and `pool` are the pieces for which there was no room.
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
            present: empty.clone(),
            best: empty,
        };
        search.add(bins);
        search.best = search.present.clone();
        search
    }

    /// Returns the best bins that it finds, the fullest first, and the pieces that they leave out.
    pub fn run(mut self, least_cost: u64) -> (Vec<StockedBin<D>>, Vec<usize>) {
        while self.refiller.has_work_left() {
            if self.present.pool.is_empty() {
                if self.present.cost <= least_cost.into() {
                    break;
                }
                self.take_dearest_bin();
            }
            self.round();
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

    fn take(&mut self, stock: StockIndex) {
        self.supplies[usize::from(stock)].left -= 1;
        self.present.cost += u128::from(self.supply(stock).cost);
    }

    fn give_back(&mut self, stock: StockIndex) {
        self.supplies[usize::from(stock)].left += 1;
        self.present.cost -= u128::from(self.supply(stock).cost);
    }

    fn remove(&mut self, bin: usize) -> Rc<Bin<D>> {
        let (stock, contents) = self.present.bins.swap_remove(bin);
        self.give_back(stock);
        contents
    }

    /// Adds those that are not empty, each in a cheaper size if its contents fit that as they are.
    fn add(&mut self, bins: Vec<StockedBin<D>>) {
        // All are taken first, so that none moves to a size that a later one needs.
        bins.iter().for_each(|&(stock, _)| self.take(stock));
        for (stock, contents) in bins {
            self.give_back(stock);
            work::add(contents.len() + self.supplies.len());
            let extent = contents.iter().map(|&(_, place)| place).reduce(|a, b| a.union(&b));
            let suitable = (0..).zip(&self.supplies).filter(|(_, supply)| {
                supply.left > 0 && extent.is_some_and(|extent| interior(supply).contains(&extent))
            });
            if let Some((cheapest, _)) =
                suitable.min_by_key(|&(other, supply)| (supply.cost, other != stock))
            {
                self.take(cheapest);
                self.present.bins.push((cheapest, contents));
            }
        }
    }

    /// Tips the bin that costs most for what it holds into the pool.
    fn take_dearest_bin(&mut self) {
        let dearness = |(stock, contents): &StockedBin<D>| {
            (self.supply(*stock).cost as f32 / self.refiller.share(pieces_of(contents))).to_bits()
        };
        let bins = &self.present.bins;
        work::add(4 * bins.len());
        let dearest = (0..bins.len()).max_by_key(|&bin| dearness(&bins[bin]));
        self.present.pool = pieces_of(&self.remove(dearest.unwrap_or(0))).collect();
        self.total_worth = self.refiller.reset_worth();
    }

    fn round(&mut self) {
        for _ in 0..self.present.bins.len().clamp(1, STEPS_PER_ROUND) {
            if !self.present.pool.is_empty() && self.step().is_some() && self.is_best() {
                work::add(2 * self.present.bins.len() + self.present.pool.len() / 8);
                self.best = self.present.clone();
            }
        }
        self.total_worth += self.refiller.raise_worth(&self.present.pool);
    }

    fn is_best(&mut self) -> bool {
        if self.best.pool.is_empty() {
            return self.present.pool.is_empty();
        }
        work::add(self.present.pool.len() + self.best.pool.len());
        let rank = |packing: &Packing<D>| {
            (self.refiller.share(packing.pool.iter().copied()), packing.cost)
        };
        rank(&self.present) < rank(&self.best)
    }

    /// Gives none if it changed nothing.
    fn step(&mut self) -> Option<()> {
        let trade = self.random_trade();
        let saving = self.saving(&trade)?;
        let pool = &mut self.present.pool;
        let offered = match trade.old[..] {
            [] => pool.len().min(MAX_OFFERED_TO_NEW),
            _ => self.refiller.offer(pool),
        };
        let may_lose = self.refiller.worth(pool[..offered].iter().copied()) + saving;
        // A trade that empties the pool is worth any cost that is allowed.
        if may_lose < 0.0 && offered < pool.len() {
            return None;
        }
        let (filled, left_out) = self.refill(&trade, offered, may_lose)?;
        self.present.pool.splice(..offered, left_out);
        trade.old.into_iter().for_each(|bin| drop(self.remove(bin)));
        self.add(filled);
        Some(())
    }

    fn random_trade(&mut self) -> Trade {
        let Self { refiller, present: Packing { bins, .. }, supplies, .. } = self;
        work::add(WORK_OF_DRAWING);
        let draws_sizes = bins.is_empty() || refiller.random.f32() < TRADING_STEPS;
        let (old, new) = match draws_sizes {
            true => TRADES[refiller.below(TRADES.len())],
            false if refiller.takes_a_pair() => (2, 2),
            false => (1, 1),
        };
        let mut old: Vec<_> =
            (0..old.min(bins.len())).map(|_| refiller.below(bins.len())).collect();
        if !draws_sizes && old.iter().any(|&bin| bins[bin].1.len() > MAX_REFILLED_WHOLE) {
            old.truncate(1);
        }
        old.sort_unstable_by_key(|&bin| Reverse(bin));
        old.dedup();
        let new = match draws_sizes {
            true => (0..new).map(|_| refiller.below(supplies.len()) as StockIndex).collect(),
            false => old.iter().map(|&bin| bins[bin].0).collect(),
        };
        Trade { old, new }
    }

    /// What `trade` saves, as worth. Gives none if the stock or the best cost does not allow it.
    fn saving(&self, Trade { old, new }: &Trade) -> Option<f32> {
        let bins = self.present.bins.len() - old.len() + new.len();
        let (old, new) = (old.iter().map(|&bin| self.present.bins[bin].0), new.iter().copied());
        let is_left = |stock: StockIndex| {
            let [freed, wanted] = [
                old.clone().filter(|&s| s == stock).count(),
                new.clone().filter(|&s| s == stock).count(),
            ];
            wanted.saturating_sub(freed) as u64 <= self.supply(stock).left
        };
        if bins as u64 > self.max_bins || !new.clone().all(is_left) {
            return None;
        }
        // While items are left out for want of bins, placing more matters more than any cost.
        if !self.best.pool.is_empty() {
            return Some(0.0);
        }
        let cost = |stock: StockIndex| u128::from(self.supply(stock).cost);
        let (saved, spent): (u128, u128) = (old.map(cost).sum(), new.map(cost).sum());
        let price = PRICE * self.total_worth / self.best.cost as f32;
        let is_cheaper = self.present.cost - saved + spent < self.best.cost;
        is_cheaper.then_some(price * (saved as f32 - spent as f32))
    }

    /// Fills the new bins of a trade from its old ones and the first `offered` pieces of the pool.
    /// Returns them, and the pieces that they leave out.
    fn refill(
        &mut self,
        Trade { old, new }: &Trade,
        offered: usize,
        may_lose: f32,
    ) -> Option<(Vec<StockedBin<D>>, Vec<usize>)> {
        let Self { refiller, present: Packing { bins, pool, .. }, supplies, .. } = self;
        let mut kept: &[_] = &[];
        if let (&[bin], &[stock]) = (&old[..], &new[..])
            && bins[bin].1.len() > MAX_REFILLED_WHOLE
        {
            let room = interior(&supplies[usize::from(stock)]);
            let within = bins[bin].1.iter().take_while(|(_, place)| room.contains(place)).count();
            kept = &bins[bin].1[..refiller.below(within.max(1))];
        }
        let loose = old.iter().flat_map(|&bin| pieces_of(&bins[bin].1)).skip(kept.len());
        let mut rest =
            refiller.in_trying_order(loose.chain(pool[..offered].iter().copied()).collect());
        let mut filled = Vec::new();
        for &stock in new {
            refiller.scratch_bin.resize(sides(supplies[usize::from(stock)].size));
            let may_lose = if filled.len() + 1 == new.len() { may_lose } else { f32::MAX };
            let (contents, left_out) = refiller.refill(kept, rest, may_lose)?;
            filled.push((stock, Rc::new(contents)));
            rest = left_out;
        }
        Some((filled, rest))
    }
}

fn interior<const D: usize>(supply: &Supply) -> Cuboid<D> {
    Cuboid::at([0; D], sides(supply.size))
}
