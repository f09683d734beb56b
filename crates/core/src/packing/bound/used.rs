//! A lower bound on the bins or the height used.

use super::dual_feasible::{ONE, transform};
use crate::packing::Container;
use crate::packing::exact_sum::ExactSum;
use crate::packing::geometry::{Triple, X, Y, Z};
use crate::packing::highest::Highest;
use crate::packing::item::AdmittedItem;
use crate::packing::rules::{ItemTotals, RuleSet};

/// How many [dual feasible](super::dual_feasible) functions are used on each axis, with one, two
/// and three bounded axes. The work for an item grows with the number of combinations, which is at
/// most 216.
const FUNCTIONS_IN_1D: usize = 20;
const FUNCTIONS_IN_2D: usize = 12;
const FUNCTIONS_IN_3D: usize = 6;
const COMBINATIONS: [usize; 3] = [FUNCTIONS_IN_1D, FUNCTIONS_IN_2D.pow(2), FUNCTIONS_IN_3D.pow(3)];
const MAX_COMBINATIONS: usize = COMBINATIONS[2];
/// How many items are summed in `u64`s before those are added to the `u128`s.
const BATCH_SIZE: u32 = 32;

const _: () = {
    assert!(COMBINATIONS[0] <= MAX_COMBINATIONS && COMBINATIONS[1] <= MAX_COMBINATIONS);
    assert!(ONE.pow(3).checked_mul(BATCH_SIZE as u64).is_some(), "a batch's sum must fit a u64");
};

#[derive(Clone)]
pub struct UsedBound {
    /// The container, grown by the gap.
    container: Container,
    /// The plain volume bound, which unlike the others loses nothing to rounding.
    volume: ExactSum,
    rules: RuleSet,
    totals: ItemTotals,
    /// The most that any one item uses of a strip's height.
    tallest_item: Highest,
    /// The items' transformed volume under each combination of functions. It is empty before the
    /// first item.
    sums: Vec<u128>,
    /// The sums of the last few items, which are not yet added to `sums`. They are kept in `u64`s,
    /// which the processor adds several at a time.
    batch: Vec<u64>,
    items_in_batch: u32,
}

impl UsedBound {
    /// `container` is grown by the gap.
    pub fn new(container: Container, rules: RuleSet, tallest_item: Highest) -> Self {
        Self {
            volume: ExactSum::new(container.unit_volume()),
            container,
            rules,
            totals: ItemTotals::default(),
            tallest_item,
            sums: Vec::new(),
            batch: Vec::new(),
            items_in_batch: 0,
        }
    }

    pub fn add(&mut self, item: &AdmittedItem) {
        let (sizes, bin_sides) = (item.orientations(), self.container.bounded_sides());
        let (volume, used) = self.least_volume_and_used(item);
        self.volume.add(volume);
        self.totals.add(item);
        if self.container.is_strip() {
            self.tallest_item.add(used);
        }
        self.allocate_sums();
        // A batch can neither multiply a share by a strip item's height nor choose among
        // orientations, so such items go straight into `sums`.
        if used > 1 || sizes.len() > 1 {
            return self.update_sums(sizes, |sum, least| sum + least);
        }
        add_transformed(item.size(), &bin_sides, &mut self.batch);
        self.items_in_batch += 1;
        if self.items_in_batch == BATCH_SIZE {
            self.empty_batch();
        }
    }

    pub fn remove(&mut self, item: &AdmittedItem) {
        let (volume, used) = self.least_volume_and_used(item);
        self.volume.subtract(volume);
        self.totals.remove(item);
        if self.container.is_strip() {
            self.tallest_item.remove(used);
        }
        self.empty_batch();
        self.update_sums(item.orientations(), u128::saturating_sub);
    }

    /// The sums of a packing of bins. A strip is never closed, so its bound is never stored.
    pub fn to_numbers(&self) -> Vec<u128> {
        let plain_sums = self.volume.to_parts().into_iter().chain([self.totals.weight]);
        plain_sums.chain(self.sums_with_batch()).collect()
    }

    pub fn restore(&mut self, numbers: &[u128]) -> Option<()> {
        let mut numbers = numbers.iter().copied();
        self.volume.restore(&mut numbers)?;
        self.totals.weight = numbers.next()?;
        self.allocate_sums();
        (numbers.len() == self.sums.len()).then(|| self.sums = numbers.collect())
    }

    fn least_volume_and_used(&self, item: &AdmittedItem) -> (u128, u64) {
        let used = item.orientations().iter().map(|&size| self.container.used_by(size)).min();
        (item.least_volume(), used.unwrap_or(0))
    }

    fn allocate_sums(&mut self) {
        let combinations = COMBINATIONS[self.container.bounded_axes() - 1];
        self.sums.resize(combinations, 0);
        self.batch.resize(combinations, 0);
    }

    fn empty_batch(&mut self) {
        if std::mem::take(&mut self.items_in_batch) > 0 {
            let batch = self.batch.iter_mut().map(std::mem::take);
            self.sums
                .iter_mut()
                .zip(batch)
                .for_each(|(sum, in_batch)| *sum += u128::from(in_batch));
        }
    }

    fn sums_with_batch(&self) -> impl Iterator<Item = u128> {
        self.sums.iter().zip(&self.batch).map(|(sum, &in_batch)| sum + u128::from(in_batch))
    }

    /// Updates the sum of each combination of functions with the least transformed volume among
    /// `sizes`.
    fn update_sums(&mut self, sizes: &[Triple], update: impl Fn(u128, u128) -> u128) {
        let (mut least, bin_sides) =
            ([u128::MAX; MAX_COMBINATIONS], self.container.bounded_sides());
        for &size in sizes {
            let (mut shares, used) = ([0; MAX_COMBINATIONS], self.container.used_by(size));
            add_transformed(size, &bin_sides, &mut shares);
            for (least, &share) in least.iter_mut().zip(&shares[..self.sums.len()]) {
                *least = (*least).min(u128::from(share) * u128::from(used));
            }
        }
        self.sums.iter_mut().zip(&least).for_each(|(sum, &least)| *sum = update(*sum, least));
    }

    /// Returns the bound in bins, or in steps of a strip's height.
    pub fn value(&self) -> u64 {
        let unit = u128::from(ONE).pow(self.container.bounded_axes() as u32);
        let transformed = self.sums_with_batch().fold(0, u128::max).div_ceil(unit) as u64;
        let by_size = transformed.max(self.volume.ceil()).max(self.tallest_item.get());
        by_size.max(self.rules.lower_bound(&self.totals))
    }
}

/// Adds the share of `bin_sides` that `size` has under each combination of functions.
fn add_transformed(size: Triple, bin_sides: &[u64], sums: &mut [u64]) {
    fn add_products<const N: usize>(xs: [u32; N], ys: &[u32], z: u32, sums: &mut [u64]) {
        for (row, &y) in sums.as_chunks_mut::<N>().0.iter_mut().zip(ys) {
            for (sum, x) in row.iter_mut().zip(xs) {
                *sum += u64::from(x) * u64::from(y) * u64::from(z);
            }
        }
    }
    match *bin_sides {
        [x] => add_products(transform::<FUNCTIONS_IN_1D>(size[X], x), &[1], 1, sums),
        [x, y] => add_products(
            transform::<FUNCTIONS_IN_2D>(size[X], x),
            &transform::<FUNCTIONS_IN_2D>(size[Y], y),
            1,
            sums,
        ),
        _ => {
            let [xs, ys, zs] =
                [X, Y, Z].map(|axis| transform::<FUNCTIONS_IN_3D>(size[axis], bin_sides[axis]));
            let layers = sums.chunks_exact_mut(xs.len() * ys.len());
            layers.zip(zs).for_each(|(layer, z)| add_products(xs, &ys, z, layer));
        }
    }
}
