//! An *assortment* is a choice of bins from a stock, such as two large cartons and one small
//! carton.

use crate::packing::geometry::{fits, volume};
use crate::packing::inventory::Inventory;
use crate::packing::item::AdmittedItem;
use crate::packing::rules::{ItemTotals, RuleSet, StockIndex};
use crate::packing::work;

/// An assortment of several sizes has at most this many bins. An assortment of one size may have
/// any number.
const MAX_MIXED_BINS: usize = 3;

pub struct Assortment {
    /// Each size with its number of bins.
    pub sizes: Vec<(StockIndex, u64)>,
    pub cost: u128,
    volume: u128,
}

/// Returns the assortments that cost less than `cost_to_beat` and might hold `items`. The largest
/// come first, since they are the likeliest to hold the items.
pub fn promising_assortments(
    stock: &Inventory,
    rules: &RuleSet,
    items: &[&AdmittedItem],
    cost_to_beat: u128,
) -> Vec<Assortment> {
    let (mut totals, mut least_volume) = (ItemTotals::default(), 0_u128);
    // Each item gets a mask, with a bit set for each size that holds the item.
    let mut size_masks = Vec::new();
    for item in items {
        work::add(4 * stock.supplies().len());
        totals.add(item);
        let sizes = item.orientations();
        least_volume =
            least_volume.saturating_add(sizes.iter().map(|&size| volume(size)).min().unwrap_or(0));
        let holding =
            stock.available().filter(|(_, bin)| sizes.iter().any(|&size| fits(size, bin.size)));
        size_masks.push(holding.fold(0_u64, |bits, (size, _)| bits | 1 << size));
    }
    size_masks.sort_unstable();
    size_masks.dedup();

    let may_hold = |Assortment { sizes, cost, volume }: &Assortment| {
        let bins: u64 = sizes.iter().map(|&(_, count)| count).sum();
        let assortment_mask = sizes.iter().fold(0, |bits, (size, _)| bits | 1 << size);
        work::add(50);
        *cost < cost_to_beat
            && *volume >= least_volume
            && (rules.lower_bound(&totals)..=stock.bins_left()).contains(&bins)
            && sizes.iter().all(|&(size, count)| count <= stock.supply(size).left)
            && size_masks.iter().inspect(|_| work::add(1)).all(|mask| mask & assortment_mask != 0)
    };
    let of_one_size = stock.available().filter_map(|(size, supply)| {
        let affordable = cost_to_beat.saturating_sub(1).checked_div(supply.cost.into());
        let max_count = supply.left.min(stock.bins_left()).min(items.len() as u64);
        let count = affordable.map_or(max_count, |count| count.min(max_count.into()) as u64);
        (count > MAX_MIXED_BINS as u64).then(|| vec![(size, count)])
    });
    let assortments = small_assortments(stock).into_iter().chain(of_one_size);
    let mut assortments: Vec<_> =
        assortments.map(|sizes| Assortment::of(stock, sizes)).filter(may_hold).collect();
    assortments.sort_by_key(|assortment| (std::cmp::Reverse(assortment.volume), assortment.cost));
    assortments
}

/// Returns every choice of 1 to [`MAX_MIXED_BINS`] bins.
fn small_assortments(stock: &Inventory) -> Vec<Vec<(StockIndex, u64)>> {
    let mut choices: Vec<Vec<(StockIndex, u64)>> = vec![Vec::new()];
    for (size, _) in stock.available() {
        for earlier in 0..choices.len() {
            let bins: u64 = choices[earlier].iter().map(|&(_, count)| count).sum();
            for count in 1..=MAX_MIXED_BINS as u64 - bins {
                choices.push([&choices[earlier][..], &[(size, count)]].concat());
            }
        }
    }
    choices.split_off(1)
}

impl Assortment {
    fn of(stock: &Inventory, sizes: Vec<(StockIndex, u64)>) -> Self {
        let (mut cost, mut room) = (0, 0_u128);
        for &(size, count) in &sizes {
            let supply = stock.supply(size);
            cost += u128::from(supply.cost) * u128::from(count);
            room = room.saturating_add(volume(supply.size).saturating_mul(count.into()));
        }
        Self { sizes, cost, volume: room }
    }
}
