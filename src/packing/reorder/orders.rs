//! Tries the on-line packer on the list in several orders.

use std::cmp::Reverse;

use fastrand::Rng;

use super::Progress;
use super::list::List;
use super::trial::Trial;
use crate::packing::admission::AdmittedItem;
use crate::packing::geometry::{Triple, X, Y, Z, volume};
use crate::packing::model::Packer;

/// What a person would sort by, the largest first. Each takes an item's size.
const KEYS: [fn(Triple) -> u128; 4] = [
    volume,
    |size| size[Z].into(),
    |size| u128::from(size[X]) * u128::from(size[Y]),
    |size| size[Y].into(),
];

/// Where only the order can be chosen, the best one is varied this many times. With the others, that
/// takes about as long as the search does elsewhere.
const VARIATIONS: usize = 24;
/// A longer list gets fewer variations, so that they place no more items than this together.
const MAX_VARIED_ITEMS: usize = 240_000;
/// A variation moves an item by up to this share of the list.
const REACH: f32 = 0.15;

/// The best trial. Of equal ones it is the first, and the first is the given order.
pub fn best(packer: &Packer, list: &List, with_variations: bool, progress: Progress) -> Trial {
    let given: Vec<usize> = list.admitted().map(|(index, _)| index).collect();
    // Copying the packer costs about as much as placing a tenth of its items.
    let work_of_one = given.len() + packer.stats().items as usize / 10;
    let variations =
        if with_variations { VARIATIONS.min(MAX_VARIED_ITEMS / work_of_one.max(1)) } else { 0 };
    let rounds = KEYS.len() + variations;

    let mut best = Trial::new(packer).place(list, &given);
    let (mut best_order, mut sorted_before) = (given.clone(), vec![given]);
    let mut random = Rng::with_seed(0);
    for round in 0..rounds {
        if best.is_optimal() {
            break;
        }
        progress(round as f32 / rounds as f32);
        let order = match KEYS.get(round) {
            Some(&key) => sorted(list, key),
            None => varied(&best_order, &mut random),
        };
        if sorted_before.contains(&order) {
            continue;
        }
        let trial = Trial::new(packer).place(list, &order);
        if trial.cost() < best.cost() {
            (best, best_order) = (trial, order.clone());
        }
        sorted_before.extend((round < KEYS.len()).then_some(order));
    }
    best
}

/// Equal items come together, so that the packer sees them as a run.
fn sorted(list: &List, key: fn(Triple) -> u128) -> Vec<usize> {
    let rank = |item: &AdmittedItem| {
        let least = item.orientations().iter().map(|&size| key(size)).min();
        Reverse((least, volume(item.size()), item.size(), item.weight))
    };
    let mut items: Vec<_> = list.admitted().collect();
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
