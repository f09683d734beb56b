//! An *assortment* is a choice of bins from a stock, such as two large cartons and one small
//! carton.
//!
//! The constants in this file are not tuned.

use crate::packing::geometry::volume;
use crate::packing::inventory::{Inventory, Supply};
use crate::packing::item::AdmittedItem;
use crate::packing::placement::StockIndex;
use crate::packing::work;

/// An assortment of several sizes has at most this many bins. An assortment of one size may have
/// any number.
const MAX_MIXED_BINS: u64 = 3;
/// Only this many sizes are mixed: those that cost least for their volume.
const MAX_MIXED_SIZES: usize = u64::BITS as usize;

/// The most items of a *short* list.
pub const MAX_SHORT_LIST: usize = 24;

#[derive(Clone, Default)]
pub struct Assortment {
    /// Each size with its number of bins.
    pub sizes: Vec<(StockIndex, u64)>,
    pub cost: u128,
    bins: u64,
    pub volume: u128,
    max_weight: u128,
}

/// Returns the assortments that cost less than `cost_to_beat` and might hold `items`. The largest
/// come first, since they are the likeliest to hold the items.
pub fn promising_assortments(
    stock: &Inventory,
    items: &[&AdmittedItem],
    cost_to_beat: u128,
) -> Vec<Assortment> {
    let total_volume = items.iter().map(|item| item.least_volume()).fold(0, u128::saturating_add);
    let total_weight: u128 = items.iter().map(|item| u128::from(item.weight)).sum();
    let is_allowed = |assortment: &Assortment| {
        work::add(20);
        assortment.cost < cost_to_beat
            && assortment.bins <= stock.bins_left().min(items.len() as u64)
    };
    let is_enough = |assortment: &Assortment| {
        assortment.volume >= total_volume && assortment.max_weight >= total_weight
    };

    // The search in a longer list empties bins by itself, so it needs only the most bins of a size.
    let is_short = items.len() <= MAX_SHORT_LIST;
    let (mut found, mut useful) = (Vec::new(), Vec::new());
    for (size, supply) in stock.available() {
        work::add(4 * items.len());
        let held = items.iter().filter(|item| supply.holds(item)).count();
        useful.extend((held > 0).then_some((size, supply)));
        if held == items.len() {
            let affordable = cost_to_beat.saturating_sub(1).checked_div(supply.cost.into());
            let max_count = supply.left.min(stock.bins_left()).min(items.len() as u64);
            let most = affordable.map_or(max_count, |count| count.min(max_count.into()) as u64);
            let counts =
                (1..=most).filter(|&count| count <= MAX_MIXED_BINS || count == most || is_short);
            found.extend(counts.map(|count| Assortment::default().with(size, supply, count)));
        }
    }

    useful.sort_by_key(|(_, supply)| (supply.cost as f64 / volume(supply.size) as f64).to_bits());
    useful.truncate(MAX_MIXED_SIZES);
    // Each item and each mix gets a mask, with a bit for each size that holds it or that it has.
    let mask_of = |item: &&AdmittedItem| {
        useful.iter().rev().fold(0, |mask, (_, supply)| mask << 1 | u64::from(supply.holds(item)))
    };
    let mut item_masks: Vec<u64> = items.iter().map(mask_of).collect();
    item_masks.sort_unstable();
    item_masks.dedup();
    let mut mixes = vec![(Assortment::default(), 0_u64)];
    for (bit, &(size, supply)) in useful.iter().enumerate() {
        for earlier in 0..mixes.len() {
            for count in 1..=supply.left.min(MAX_MIXED_BINS - mixes[earlier].0.bins) {
                let (mix, mask) = (mixes[earlier].0.with(size, supply, count), mixes[earlier].1);
                mixes.extend(is_allowed(&mix).then_some((mix, mask | 1 << bit)));
            }
        }
    }
    mixes.retain(|(mix, mask)| {
        mix.sizes.len() > 1
            && item_masks.iter().inspect(|_| work::add(1)).all(|item| item & mask != 0)
    });

    found.extend(mixes.into_iter().map(|(mix, _)| mix));
    found.retain(|assortment| is_allowed(assortment) && is_enough(assortment));
    found.sort_by_key(|assortment| (std::cmp::Reverse(assortment.volume), assortment.cost));
    found
}

impl Assortment {
    /// Whether this assortment has every bin that `other` has.
    pub fn includes(&self, other: &Self) -> bool {
        work::add(4);
        let has = |&(size, count): &(StockIndex, u64)| {
            self.sizes.iter().any(|own| own.0 == size && own.1 >= count)
        };
        other.sizes.iter().all(has)
    }

    /// Returns this assortment with `count` bins of one more size.
    fn with(&self, size: StockIndex, supply: &Supply, count: u64) -> Self {
        let times = |amount: u128| amount.saturating_mul(count.into());
        Self {
            sizes: [&self.sizes[..], &[(size, count)]].concat(),
            cost: self.cost + times(supply.cost.into()),
            bins: self.bins + count,
            volume: self.volume.saturating_add(times(volume(supply.size))),
            max_weight: self.max_weight.saturating_add(times(supply.max_weight.into())),
        }
    }
}
