//! Tries the on-line packer on the list in several orders.

use std::cmp::Reverse;

use fastrand::Rng;

use super::layers::layered;
use super::list::List;
use super::trial::Trial;
use crate::packing::geometry::{Triple, X, Y, Z, volume};
use crate::packing::inventory::Inventory;
use crate::packing::item::AdmittedItem;
use crate::packing::rules::StockIndex;
use crate::packing::{Packer, work};

/// What a person would sort by, the largest first. Each takes an item and one of its sizes.
type Key = fn(&AdmittedItem, Triple) -> u128;

const BY_VOLUME: Key = |_, size| volume(size);

/// A costly list has work for only the first one or two.
const KEYS: [Key; 5] = [
    // If any order lets some boxes stand in one column, this one does.
    |item, _| item.max_load.map_or(u128::MAX, |most| u128::from(most) + u128::from(item.weight)),
    BY_VOLUME,
    |_, size| size[Z].into(),
    |_, size| u128::from(size[X]) * u128::from(size[Y]),
    |_, size| size[Y].into(),
];

/// Where only the order can be chosen, the best one is varied this many times. With the others, that
/// takes about as long as the search does elsewhere.
const VARIATIONS: usize = 24;
/// A longer list gets fewer variations, so that they place no more items than this together.
const MAX_VARIED_ITEMS: usize = 240_000;
/// A variation moves an item by up to this share of the list.
const REACH: f32 = 0.15;

/// Beyond the first two, sizes of a stock are tried only until this many items are placed. Chosen.
const MAX_PREFERRED_ITEMS: usize = 4000;
/// The fills of a bin for which [`in_loads`] is tried. Chosen.
const LOAD_FILLS: [f32; 4] = [0.5, 0.6, 0.7, 0.8];

/// The best trial that the budget allows. Of equal ones it is the first, and the first is `best`,
/// which is of the given order.
pub fn best(packer: &Packer, list: &List, mut best: Trial, with_variations: bool) -> Trial {
    let given: Vec<usize> = list.admitted().map(|(index, _)| index).collect();
    // Copying the packer costs about as much as placing a tenth of its items.
    let work_of_one = given.len() + packer.stats().items as usize / 10;
    let variations =
        if with_variations { VARIATIONS.min(MAX_VARIED_ITEMS / work_of_one.max(1)) } else { 0 };

    let is_done = |best: &Trial| best.is_optimal() || list.budget.left() == 0;
    let better = |best: &Trial, order: &[usize], stock| {
        let trial = Trial::new(packer, list)?.place_preferring(list, order, stock)?;
        (trial.cost() < best.cost()).then_some(trial)
    };
    let (mut best_order, mut sorted_before) = (given.clone(), vec![given]);
    let mut random = Rng::with_seed(0);
    for round in 0..KEYS.len() + variations {
        if is_done(&best) {
            break;
        }
        let order = match KEYS.get(round) {
            Some(&key) => sorted(list, key),
            None => varied(&best_order, &mut random),
        };
        if sorted_before.contains(&order) {
            continue;
        }
        if let Some(trial) = better(&best, &order, None) {
            (best, best_order) = (trial, order.clone());
        }
        sorted_before.extend((round < KEYS.len()).then_some(order));
    }
    let by_volume = sorted(list, BY_VOLUME);
    let topped =
        LOAD_FILLS.into_iter().filter_map(|fill| Some((in_loads(list, &by_volume, fill)?, None)));
    let preferred = sizes_to_prefer(packer, list)
        .into_iter()
        .take((MAX_PREFERRED_ITEMS / work_of_one.max(1)).max(2));
    for (order, stock) in topped.chain(preferred.map(|stock| (by_volume.clone(), Some(stock)))) {
        if is_done(&best) {
            break;
        }
        best = better(&best, &order, stock).unwrap_or(best);
    }
    let layered = (!is_done(&best)).then(|| layered(packer, list, &by_volume)).flatten();
    // Whole layers are easier to stack, so they also win a tie.
    layered.filter(|layered| layered.cost() <= best.cost()).unwrap_or(best)
}

/// If the boxes that bear nothing all came last, they would find the bins full and cover only floors.
/// So this deals `order` into loads that each take `fill` of a bin, and end with their share of those.
/// Gives none if there are none.
fn in_loads(list: &List, order: &[usize], fill: f32) -> Option<Vec<usize>> {
    let is_fragile = |index: usize| list.items[index].max_load == Some(0);
    let mut totals = [0.0; 2];
    order
        .iter()
        .for_each(|&index| totals[usize::from(is_fragile(index))] += list.volume(index) as f64);
    let load = f64::from(fill) * list.admission.grown_container().unit_volume() as f64;
    let (loads, mut dealt) = (((totals[0] + totals[1]) / load).ceil(), [0.0; 2]);
    let deal = |&index: &usize| {
        let kind = usize::from(is_fragile(index));
        let load = (loads * dealt[kind] / totals[kind]) as u64;
        dealt[kind] += list.volume(index) as f64;
        ((load, kind), index)
    };
    let mut ranked: Vec<_> = (totals[1] > 0.0).then(|| order.iter().map(deal).collect())?;
    ranked.sort_by_key(|&(rank, _)| rank);
    Some(ranked.into_iter().map(|(_, index)| index).collect())
}

/// The on-line packer does not know how much is coming, so each size of a stock is also tried as the
/// first choice. Those come first that would cost least if the list's volume could be poured into them.
fn sizes_to_prefer(packer: &Packer, list: &List) -> Vec<StockIndex> {
    let total: f64 = list.admitted().map(|(_, item)| volume(item.size()) as f64).sum();
    let mut sizes: Vec<_> = packer.inventory().into_iter().flat_map(Inventory::available).collect();
    sizes.sort_by_key(|(_, supply)| {
        ((total / volume(supply.size) as f64).ceil() * supply.cost as f64).to_bits()
    });
    sizes.into_iter().map(|(stock, _)| stock).collect()
}

/// Equal items come together, so that the packer sees them as a run. Those that bear nothing come last.
fn sorted(list: &List, key: Key) -> Vec<usize> {
    let rank = |item: &AdmittedItem| {
        let least = item.orientations().iter().map(|&size| key(item, size)).min();
        let bears = item.max_load != Some(0);
        Reverse((bears, least, volume(item.size()), item.size(), item.weight, item.max_load))
    };
    let mut items: Vec<_> = list.admitted().collect();
    work::add(100 * items.len());
    items.sort_by_cached_key(|(_, item)| rank(item));
    items.into_iter().map(|(index, _)| index).collect()
}

fn varied(order: &[usize], random: &mut Rng) -> Vec<usize> {
    let reach = 2 + (order.len() as f32 * REACH * random.f32()) as u64;
    let mut ranked: Vec<_> =
        (0..).zip(order).map(|(rank, &index)| (rank + random.u64(..=reach), index)).collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, index)| index).collect()
}
