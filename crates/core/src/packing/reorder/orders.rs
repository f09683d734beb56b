//! Tries the on-line packer on the list in several orders.
//!
//! The orders are the given one, and the largest first by strength, volume, height, base and width.
//! A result that meets the lower bound ends the work. Under `support`, boxes that bear nothing are
//! tried last, and also at the end of each bin's share of the list.
//!
//! The constants in this file are not tuned.

use std::cmp::Reverse;

use fastrand::Rng;

use super::layers::stack_in_layers;
use super::list::List;
use super::trial::Trial;
use crate::packing::geometry::{Triple, X, Y, Z, volume};
use crate::packing::inventory::Inventory;
use crate::packing::item::AdmittedItem;
use crate::packing::placement::StockIndex;
use crate::packing::{Packer, work};

/// A sort key, computed from an item and one of its orientations. The highest value goes first.
type SortKey = fn(&AdmittedItem, Triple) -> u128;

const BY_VOLUME: SortKey = |_, size| volume(size);

/// The keys to sort by. If the list is slow to place, the budget may allow only the first one or
/// two.
const SORT_KEYS: [SortKey; 5] = [
    // By strength, which is `max_load` plus weight. If any order lets some boxes stand in one
    // column, this order does.
    |item, _| {
        item.max_load.map_or(u128::MAX, |max_load| u128::from(max_load) + u128::from(item.weight))
    },
    BY_VOLUME,
    |_, size| size[Z].into(),
    |_, size| u128::from(size[X]) * u128::from(size[Y]),
    |_, size| size[Y].into(),
];

/// If no search can repack the bins, the best order is varied at random this many times instead.
/// That takes about as long as a search would.
const VARIATIONS: usize = 24;
/// A long list gets fewer variations, so that all variations together place at most this many
/// items.
const MAX_VARIED_ITEMS: usize = 240_000;
/// A variation moves an item by up to this share of the list.
const MAX_SHIFT: f32 = 0.15;

/// Each size of a stock is tried as the preferred size for new bins. After the first two sizes,
/// this stops once those trials would place more than this many items in all.
const MAX_ITEMS_IN_SIZE_TRIALS: usize = 4000;
/// The expected fills of a bin with which [`fragile_last_in_each_bin`] is tried.
const BIN_FILLS: [f32; 4] = [0.5, 0.6, 0.7, 0.8];

/// Returns the best trial that the budget allows. `best` is the trial of the given order. Of equal
/// trials, the earliest wins.
pub fn best_order(packer: &Packer, list: &List, mut best: Trial, with_variations: bool) -> Trial {
    let given: Vec<usize> = list.admitted().map(|(index, _)| index).collect();
    // Copying the packer costs about as much as placing a tenth of its items.
    let items_per_trial = given.len() + packer.open_items() as usize / 10;
    let variations =
        if with_variations { VARIATIONS.min(MAX_VARIED_ITEMS / items_per_trial.max(1)) } else { 0 };

    let is_done = |best: &Trial| best.is_optimal() || list.budget.left() == 0;
    let try_order = |best: &Trial, order: &[usize], stock| {
        let trial = Trial::new(packer, list)?.place_preferring(list, order, stock)?;
        (trial.rank() < best.rank()).then_some(trial)
    };
    let (mut order_of_best, mut tried_orders) = (given.clone(), vec![given]);
    let mut random = Rng::with_seed(0);
    for round in 0..SORT_KEYS.len() + variations {
        if is_done(&best) {
            break;
        }
        let order = match SORT_KEYS.get(round) {
            Some(&key) => sorted(list, key),
            None => varied(&order_of_best, &mut random),
        };
        if tried_orders.contains(&order) {
            continue;
        }
        if let Some(trial) = try_order(&best, &order, None) {
            (best, order_of_best) = (trial, order.clone());
        }
        tried_orders.extend((round < SORT_KEYS.len()).then_some(order));
    }
    let by_volume = sorted(list, BY_VOLUME);
    let with_fragile_on_top = BIN_FILLS
        .into_iter()
        .filter_map(|fill| Some((fragile_last_in_each_bin(list, &by_volume, fill)?, None)));
    let preferred = sizes_to_prefer(packer, list)
        .into_iter()
        .take((MAX_ITEMS_IN_SIZE_TRIALS / items_per_trial.max(1)).max(2));
    for (order, stock) in
        with_fragile_on_top.chain(preferred.map(|stock| (by_volume.clone(), Some(stock))))
    {
        if is_done(&best) {
            break;
        }
        best = try_order(&best, &order, stock).unwrap_or(best);
    }
    let layered = (!is_done(&best)).then(|| stack_in_layers(packer, list, &by_volume)).flatten();
    // Whole layers are easier to stack, so they also win a tie.
    layered.filter(|layered| layered.rank() <= best.rank()).unwrap_or(best)
}

/// Rearranges `order` so that each bin's part of the list ends with its share of the *fragile*
/// boxes, whose `max_load` is 0. If those all came last, they would find the bins full, and would
/// fill new bins only one layer deep. Each bin is assumed to be filled to the share `fill` of its
/// volume. Returns `None` if no box is fragile.
fn fragile_last_in_each_bin(list: &List, order: &[usize], fill: f32) -> Option<Vec<usize>> {
    let is_fragile = |index: usize| list.items[index].max_load == Some(0);
    // Index 0 is for the sturdy boxes, and index 1 for the fragile boxes.
    let mut totals = [0.0; 2];
    for &index in order {
        totals[usize::from(is_fragile(index))] += list.volume(index) as f64;
    }
    let volume_per_bin = f64::from(fill) * list.admission.grown_container().unit_volume() as f64;
    let (bins, mut volume_assigned) = (((totals[0] + totals[1]) / volume_per_bin).ceil(), [0.0; 2]);
    let assign_bin = |&index: &usize| {
        let kind = usize::from(is_fragile(index));
        let bin = (bins * volume_assigned[kind] / totals[kind]) as u64;
        volume_assigned[kind] += list.volume(index) as f64;
        ((bin, kind), index)
    };
    let mut ranked: Vec<_> = (totals[1] > 0.0).then(|| order.iter().map(assign_bin).collect())?;
    ranked.sort_by_key(|&(rank, _)| rank);
    Some(ranked.into_iter().map(|(_, index)| index).collect())
}

/// Returns the sizes of the stock to try as the preferred size for new bins, since the on-line
/// packer does not know how much is coming. Each size is ranked by the cost of enough bins of that
/// size to hold the list's volume.
fn sizes_to_prefer(packer: &Packer, list: &List) -> Vec<StockIndex> {
    let total: f64 = list.admitted().map(|(_, item)| volume(item.size()) as f64).sum();
    let mut sizes: Vec<_> = packer.inventory().into_iter().flat_map(Inventory::available).collect();
    sizes.sort_by_key(|(_, supply)| {
        ((total / volume(supply.size) as f64).ceil() * supply.cost as f64).to_bits()
    });
    sizes.into_iter().map(|(stock, _)| stock).collect()
}

/// Sorts the list by `key`. Equal items end up adjacent, so that the packer sees them as a run.
/// Boxes whose `max_load` is 0 come last.
fn sorted(list: &List, key: SortKey) -> Vec<usize> {
    let rank = |item: &AdmittedItem| {
        let least = item.orientations().iter().map(|&size| key(item, size)).min();
        let can_bear_weight = item.max_load != Some(0);
        Reverse((
            can_bear_weight,
            least,
            volume(item.size()),
            item.size(),
            item.weight,
            item.max_load,
        ))
    };
    let mut items: Vec<_> = list.admitted().collect();
    work::add(100 * items.len());
    items.sort_by_cached_key(|(_, item)| rank(item));
    items.into_iter().map(|(index, _)| index).collect()
}

/// Returns `order` with each item shifted by a random distance.
fn varied(order: &[usize], random: &mut Rng) -> Vec<usize> {
    let max_shift = 2 + (order.len() as f32 * MAX_SHIFT * random.f32()) as u64;
    let mut ranked: Vec<_> =
        (0..).zip(order).map(|(rank, &index)| (rank + random.u64(..=max_shift), index)).collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, index)| index).collect()
}
