//! A lower bound on the cost of bins from a stock. It is the highest of four:
//!
//! - the items' volume, poured into the sizes that cost least for their volume, as far as they last;
//! - the sum of what the items cost where they cost least, if each pays for the share of a bin that
//!   a [dual feasible](super::dual_feasible) function gives it;
//! - the cheapest bin that holds the item for which that is dearest;
//! - as many of the cheapest bins as the rules call for.

use super::dual_feasible::{ONE, transform};
use crate::packing::geometry::{Triple, fits, volume};
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::rules::{ItemTotals, MAX_COST, RuleSet};
use crate::packing::{Container, work};

/// How many functions are used, each on all axes at once. Chosen.
const FUNCTIONS: usize = 6;

const _: () = assert!(MAX_COST <= 1 << 40, "a cost times a shortened volume must fit a u128");

#[derive(Clone)]
pub struct CostBound {
    axes: usize,
    /// Volumes are shortened by this many bits, to at most 64. Those of items round down, and those
    /// of bins up.
    dropped_bits: u32,
    /// Each with its shortened volume, the cheapest for its volume first.
    supplies: Vec<(Supply, u128)>,
    volume: u128,
    paid: [u128; FUNCTIONS],
    dearest_item: u64,
    rules: RuleSet,
    totals: ItemTotals,
}

impl CostBound {
    /// `envelope` is grown by the gap.
    pub fn new(envelope: &Container, rules: RuleSet, supplies: &[Supply]) -> Self {
        let dropped_bits = u64::BITS.saturating_sub(envelope.unit_volume().leading_zeros());
        let shortened =
            |supply: &Supply| (*supply, volume(supply.size).div_ceil(1 << dropped_bits));
        let mut supplies: Vec<_> = supplies.iter().filter(|s| s.left > 0).map(shortened).collect();
        supplies.sort_by(|(a, a_volume), (b, b_volume)| {
            (u128::from(a.cost) * b_volume).cmp(&(u128::from(b.cost) * a_volume))
        });
        Self {
            axes: envelope.axes(),
            dropped_bits,
            supplies,
            volume: 0,
            paid: [0; FUNCTIONS],
            dearest_item: 0,
            rules,
            totals: ItemTotals::default(),
        }
    }

    pub fn add(&mut self, item: &AdmittedItem) {
        let sizes = item.orientations();
        self.volume +=
            sizes.iter().map(|&size| volume(size)).min().unwrap_or(0) >> self.dropped_bits;
        self.totals.add(item);
        let (mut least_paid, mut cheapest) = ([u128::MAX; FUNCTIONS], None);
        for (supply, _) in &self.supplies {
            for &size in sizes.iter().filter(|&&size| fits(size, supply.size)) {
                work::add(10 * self.axes);
                cheapest = Some(supply.cost.min(cheapest.unwrap_or(u64::MAX)));
                for (least, share) in least_paid.iter_mut().zip(self.shares(size, supply.size)) {
                    *least = (*least).min(u128::from(share) * u128::from(supply.cost));
                }
            }
        }
        // No packing has an item that no bin holds.
        let Some(cheapest) = cheapest else { return };
        self.dearest_item = self.dearest_item.max(cheapest);
        self.paid.iter_mut().zip(least_paid).for_each(|(paid, more)| *paid += more);
    }

    pub fn value(&self) -> u64 {
        let unit = u128::from(ONE).pow(self.axes as u32);
        let by_shares = self.paid.iter().max().map_or(0, |paid| paid.div_ceil(unit));
        let cheapest = self.supplies.iter().map(|(supply, _)| supply.cost).min().unwrap_or(0);
        let by_rules = u128::from(self.rules.lower_bound(&self.totals)) * u128::from(cheapest);
        let highest = self.by_volume().max(by_shares).max(by_rules).max(self.dearest_item.into());
        u64::try_from(highest).unwrap_or(u64::MAX)
    }

    fn by_volume(&self) -> u128 {
        let (mut rest, mut total) = (self.volume, 0);
        for &(Supply { cost, left, .. }, holds) in &self.supplies {
            let (cost, full) = (u128::from(cost), (rest / holds).min(left.into()));
            total += full * cost;
            rest -= full * holds;
            if full < left.into() {
                return total + (rest * cost).div_ceil(holds);
            }
        }
        total
    }

    /// The share of `bin` that `size` has under each function.
    fn shares(&self, size: Triple, bin: Triple) -> [u64; FUNCTIONS] {
        (0..self.axes).fold([1; FUNCTIONS], |shares, axis| {
            let along = transform::<FUNCTIONS>(size[axis], bin[axis]);
            std::array::from_fn(|function| shares[function] * u64::from(along[function]))
        })
    }
}
