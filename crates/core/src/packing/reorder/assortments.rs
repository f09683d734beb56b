//! An *assortment* is a choice of bins from a stock: so many of this size, and so many of that.

use crate::packing::geometry::{fits, volume};
use crate::packing::inventory::Inventory;
use crate::packing::item::AdmittedItem;
use crate::packing::rules::{ItemTotals, RuleSet, StockIndex};
use crate::packing::work;

/// Assortments of several sizes have at most this many bins. Those of one size may have any number.
const MAX_MIXED_BINS: usize = 3;

pub struct Assortment {
    /// Each with its count.
    pub sizes: Vec<(StockIndex, u64)>,
    pub cost: u128,
    volume: u128,
}

/// The assortments that cost less than `cost_to_beat` and may hold `items`. The roomiest come first,
/// since they are the likeliest to do so.
pub fn promising(
    stock: &Inventory,
    rules: &RuleSet,
    items: &[&AdmittedItem],
    cost_to_beat: u128,
) -> Vec<Assortment> {
    let (mut totals, mut least_volume) = (ItemTotals::default(), 0_u128);
    // For each item, a bit for each size that holds it.
    let mut holders = Vec::new();
    for item in items {
        work::add(4 * stock.supplies().len());
        totals.add(item);
        let sizes = item.orientations();
        least_volume =
            least_volume.saturating_add(sizes.iter().map(|&size| volume(size)).min().unwrap_or(0));
        let holding =
            stock.available().filter(|(_, bin)| sizes.iter().any(|&size| fits(size, bin.size)));
        holders.push(holding.fold(0_u64, |bits, (size, _)| bits | 1 << size));
    }
    holders.sort_unstable();
    holders.dedup();

    let may_hold = |Assortment { sizes, cost, volume }: &Assortment| {
        let bins: u64 = sizes.iter().map(|&(_, count)| count).sum();
        let bits = sizes.iter().fold(0, |bits, (size, _)| bits | 1 << size);
        work::add(50);
        *cost < cost_to_beat
            && *volume >= least_volume
            && (rules.lower_bound(&totals)..=stock.bins_left()).contains(&bins)
            && sizes.iter().all(|&(size, count)| count <= stock.supply(size).left)
            && holders.iter().inspect(|_| work::add(1)).all(|holders| holders & bits != 0)
    };
    let of_one_size = stock.available().filter_map(|(size, supply)| {
        let affordable = cost_to_beat.saturating_sub(1).checked_div(supply.cost.into());
        let most = supply.left.min(stock.bins_left()).min(items.len() as u64);
        let count = affordable.map_or(most, |count| count.min(most.into()) as u64);
        (count > MAX_MIXED_BINS as u64).then(|| vec![(size, count)])
    });
    let all = mixed(stock).into_iter().chain(of_one_size);
    let mut all: Vec<_> = all.map(|sizes| Assortment::of(stock, sizes)).filter(may_hold).collect();
    all.sort_by_key(|each| (std::cmp::Reverse(each.volume), each.cost));
    all
}

/// Every choice of 1 to [`MAX_MIXED_BINS`] bins.
fn mixed(stock: &Inventory) -> Vec<Vec<(StockIndex, u64)>> {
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
