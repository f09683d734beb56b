//! A lower bound on the cost of bins from a stock. It is the highest of five bounds:
//!
//! - the cost of the items' volume, if it could be spread freely over the bins that cost least per
//!   unit of volume;
//! - the sum of the items' least costs, where an item pays for the share of a bin that a [dual
//!   feasible](super::dual_feasible) function gives it;
//! - the cost of the cheapest bin that holds an item, for the item where that cost is highest;
//! - the cost of the items' weight, in the bins that cost least per unit of weight;
//! - the cost of the cheapest bin, times the number of bins that the weight requires.
//!
//! The constants in this file are not tuned.

use std::sync::Arc;

use super::dual_feasible::{ONE, transform};
use crate::packing::geometry::{Triple, fits, volume};
use crate::packing::highest::Highest;
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::rules::{ItemTotals, MAX_COST};
use crate::packing::{Container, work};

/// How many dual feasible functions are used. Each is applied on all axes at once.
const FUNCTIONS: usize = 6;

const _: () = assert!(MAX_COST <= 1 << 40, "a cost times a shifted volume must fit a u128");

#[derive(Clone)]
pub struct CostBound {
    axes: usize,
    /// Volumes are shifted right by this many bits, so that they fit in 64. The volumes of items
    /// round down, and those of bins round up.
    dropped_bits: u32,
    /// Each size with its shifted volume, in order of cost per unit of volume.
    supplies: Arc<[(Supply, u128)]>,
    /// The items' shifted volume.
    volume: u128,
    /// For each function, the sum of the items' least costs.
    paid: [u128; FUNCTIONS],
    /// Each item needs at least the cheapest bin that holds it. This is the highest of those costs.
    costliest_item: Highest,
    /// The least cost of a bin, and the most that the items of a bin may weigh.
    least_cost: u64,
    max_weight: u64,
    /// The size that costs least per unit of weight.
    cheapest_by_weight: Option<Supply>,
    totals: ItemTotals,
}

impl CostBound {
    /// `envelope` is the smallest box that holds every size, grown by the gap.
    pub fn new(envelope: &Container, supplies: &[Supply], costliest_item: Highest) -> Self {
        let dropped_bits = u64::BITS.saturating_sub(envelope.unit_volume().leading_zeros());
        let with_volume =
            |supply: &Supply| (*supply, volume(supply.size).div_ceil(1 << dropped_bits));
        let mut supplies: Vec<_> =
            supplies.iter().filter(|s| s.left > 0).map(with_volume).collect();
        supplies.sort_by(|(a, a_volume), (b, b_volume)| {
            (u128::from(a.cost) * b_volume).cmp(&(u128::from(b.cost) * a_volume))
        });
        let sizes = || supplies.iter().map(|&(supply, _)| supply);
        let cost_times_weight =
            |a: &Supply, b: &Supply| u128::from(a.cost) * u128::from(b.max_weight);
        Self {
            least_cost: sizes().map(|supply| supply.cost).min().unwrap_or(0),
            max_weight: sizes().map(|supply| supply.max_weight).max().unwrap_or(u64::MAX),
            cheapest_by_weight: sizes()
                .min_by(|a, b| cost_times_weight(a, b).cmp(&cost_times_weight(b, a))),
            axes: envelope.axes(),
            dropped_bits,
            supplies: supplies.into(),
            volume: 0,
            paid: [0; FUNCTIONS],
            costliest_item,
            totals: ItemTotals::default(),
        }
    }

    pub fn add(&mut self, item: &AdmittedItem) {
        self.volume += self.shifted_volume(item);
        self.totals.add(item);
        let Some((cheapest, least_paid)) = self.least_costs(item) else { return };
        self.costliest_item.add(cheapest);
        self.paid.iter_mut().zip(least_paid).for_each(|(paid, item_cost)| *paid += item_cost);
    }

    pub fn remove(&mut self, item: &AdmittedItem) {
        self.volume = self.volume.saturating_sub(self.shifted_volume(item));
        self.totals.remove(item);
        let Some((cheapest, least_paid)) = self.least_costs(item) else { return };
        self.costliest_item.remove(cheapest);
        self.paid = std::array::from_fn(|index| self.paid[index].saturating_sub(least_paid[index]));
    }

    pub fn to_numbers(&self) -> Vec<u128> {
        let costs = self.costliest_item.counts().flat_map(|(cost, count)| [cost, count]);
        let sums = [self.volume, self.totals.weight].into_iter().chain(self.paid);
        sums.chain(costs.map(u128::from)).collect()
    }

    pub fn restore(&mut self, numbers: &[u128]) -> Option<()> {
        let (&[volume, weight], numbers) = numbers.split_first_chunk()?;
        let (&paid, costs) = numbers.split_first_chunk()?;
        (self.volume, self.totals.weight, self.paid) = (volume, weight, paid);
        for &[cost, count] in costs.as_chunks().0 {
            self.costliest_item.add_times(cost.try_into().ok()?, count.try_into().ok()?);
        }
        Some(())
    }

    fn shifted_volume(&self, item: &AdmittedItem) -> u128 {
        item.least_volume() >> self.dropped_bits
    }

    /// Returns the cost of the cheapest bin that holds `item`, and the least that the item pays
    /// under each function. Returns `None` if no bin holds the item, which is then in no packing.
    fn least_costs(&self, item: &AdmittedItem) -> Option<(u64, [u128; FUNCTIONS])> {
        let sizes = item.orientations();
        let (mut least_paid, mut cheapest) = ([u128::MAX; FUNCTIONS], None);
        for (supply, _) in
            self.supplies.iter().filter(|(supply, _)| item.weight <= supply.max_weight)
        {
            for &size in sizes.iter().filter(|&&size| fits(size, supply.size)) {
                work::add(10 * self.axes);
                cheapest = Some(supply.cost.min(cheapest.unwrap_or(u64::MAX)));
                for (least, share) in least_paid.iter_mut().zip(self.shares(size, supply.size)) {
                    *least = (*least).min(u128::from(share) * u128::from(supply.cost));
                }
            }
        }
        Some((cheapest?, least_paid))
    }

    pub fn value(&self) -> u64 {
        let unit = u128::from(ONE).pow(self.axes as u32);
        let by_shares = self.paid.iter().max().map_or(0, |paid| paid.div_ceil(unit));
        let highest = self
            .by_volume()
            .max(by_shares)
            .max(self.by_weight())
            .max(self.costliest_item.get().into());
        u64::try_from(highest).unwrap_or(u64::MAX)
    }

    fn by_weight(&self) -> u128 {
        let cheapest = self.cheapest_by_weight.filter(|_| self.max_weight < u64::MAX);
        let Some(Supply { cost, max_weight, .. }) = cheapest else { return 0 };
        let weight = self.totals.weight;
        let by_bins =
            weight.div_ceil(self.max_weight.into()).saturating_mul(self.least_cost.into());
        by_bins.max(weight.saturating_mul(cost.into()).div_ceil(max_weight.into()))
    }

    fn by_volume(&self) -> u128 {
        let (mut volume_left, mut total) = (self.volume, 0);
        for &(Supply { cost, left, .. }, bin_volume) in &*self.supplies {
            let (cost, full_bins) = (u128::from(cost), (volume_left / bin_volume).min(left.into()));
            total += full_bins * cost;
            volume_left -= full_bins * bin_volume;
            if full_bins < left.into() {
                return total + (volume_left * cost).div_ceil(bin_volume);
            }
        }
        total
    }

    /// Returns the share of `bin` that `size` takes under each function.
    fn shares(&self, size: Triple, bin: Triple) -> [u64; FUNCTIONS] {
        (0..self.axes).fold([1; FUNCTIONS], |shares, axis| {
            let along = transform::<FUNCTIONS>(size[axis], bin[axis]);
            std::array::from_fn(|function| shares[function] * u64::from(along[function]))
        })
    }
}
