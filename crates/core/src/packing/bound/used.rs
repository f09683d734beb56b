//! A lower bound on the bins or the height used.

use super::dual_feasible::{ONE, transform};
use crate::packing::Container;
use crate::packing::exact_sum::ExactSum;
use crate::packing::geometry::{Triple, X, Y, Z, volume};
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
    /// The most that any one item uses: 1 bin, or its height in a strip.
    largest_item: u64,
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
    pub fn new(container: Container, rules: RuleSet) -> Self {
        Self {
            volume: ExactSum::new(container.unit_volume()),
            container,
            rules,
            totals: ItemTotals::default(),
            largest_item: 0,
            sums: Vec::new(),
            batch: Vec::new(),
            items_in_batch: 0,
        }
    }

    pub fn add(&mut self, item: &AdmittedItem) {
        let (sizes, bin_sides) = (item.orientations(), self.container.bounded_sides());
        // The gap is not added along z, so even the plain volume depends on the orientation.
        self.volume.add(sizes.iter().map(|&size| volume(size)).min().unwrap_or(0));
        self.totals.add(item);
        let used = sizes.iter().map(|&size| self.container.used_by(size)).min().unwrap_or(0);
        self.largest_item = self.largest_item.max(used);

        let combinations = COMBINATIONS[bin_sides.len() - 1];
        self.sums.resize(combinations, 0);
        self.batch.resize(combinations, 0);
        // A batch can neither multiply a share by a strip item's height nor choose among
        // orientations, so such items go straight into `sums`.
        if used > 1 || sizes.len() > 1 {
            return self.add_least_orientation(sizes, &bin_sides);
        }
        add_transformed(item.size(), &bin_sides, &mut self.batch);
        self.items_in_batch += 1;
        if self.items_in_batch == BATCH_SIZE {
            self.items_in_batch = 0;
            let batch = self.batch.iter_mut().map(std::mem::take);
            self.sums
                .iter_mut()
                .zip(batch)
                .for_each(|(sum, in_batch)| *sum += u128::from(in_batch));
        }
    }

    /// Adds, for each combination of functions, the least transformed volume among `sizes`.
    fn add_least_orientation(&mut self, sizes: &[Triple], bin_sides: &[u64]) {
        let mut least = [u128::MAX; MAX_COMBINATIONS];
        for &size in sizes {
            let (mut shares, used) = ([0; MAX_COMBINATIONS], self.container.used_by(size));
            add_transformed(size, bin_sides, &mut shares);
            for (least, &share) in least.iter_mut().zip(&shares[..self.sums.len()]) {
                *least = (*least).min(u128::from(share) * u128::from(used));
            }
        }
        self.sums.iter_mut().zip(&least).for_each(|(sum, least)| *sum += least);
    }

    /// Returns the bound in bins, or in steps of a strip's height.
    pub fn value(&self) -> u64 {
        let unit = u128::from(ONE).pow(self.container.bounded_axes() as u32);
        let sums =
            self.sums.iter().zip(&self.batch).map(|(sum, &in_batch)| sum + u128::from(in_batch));
        let transformed = sums.fold(0, u128::max).div_ceil(unit) as u64;
        let by_size = transformed.max(self.volume.ceil()).max(self.largest_item);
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
