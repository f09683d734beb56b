//! Shortens a roll. The items are fitted again and again, each time into a bin that is a little
//! shorter than the best packing so far.
//!
//! The constants in this file are not tuned.

use super::assortments::MAX_SHORT_LIST;
use super::bin_search::BinSearch;
use super::budget::search_work;
use super::list::List;
use super::refill::{Contents, Refiller};
use super::short::{Effort, fit};
use super::trial::Trial;
use crate::packing::geometry::{Y, with_axis};
use crate::packing::inventory::Supply;
use crate::packing::item::AdmittedItem;
use crate::packing::space::MAX_PANEL_ITEMS;
use crate::packing::strategy::Decision;
use crate::packing::{Packer, work};

/// Only this many items are searched: those at the end of the roll. That is where a sorted list
/// wastes most.
const MAX_SEARCHED: usize = MAX_PANEL_ITEMS - 1;
/// The search for a short list begins no further attempt after this much work.
const MAX_WORK_FOR_SHORT_LIST: u64 = 100_000_000;
/// The search of a longer list takes the usual work for this many items.
const ITEMS_COUNTED: usize = 200;

/// Returns a shorter packing than `best`, or else `best`. `before` is the packer without the list.
pub fn shorten(before: &Packer, list: &List, best: Trial) -> Trial {
    let shorter =
        (!best.is_optimal() && best.left_out.is_empty()).then(|| search(before, list, &best));
    shorter.flatten().filter(|shorter| shorter.rank() < best.rank()).unwrap_or(best)
}

fn search(before: &Packer, list: &List, best: &Trial) -> Option<Trial> {
    let (start, kept, loose) = split_at_cross_cut(before, best)?;
    let items: Vec<_> = loose.iter().filter_map(|&(index, _)| list.get(index)).collect();
    let to_piece = |(piece, (_, decision)): (usize, &(usize, Decision))| {
        let mut place = decision.place::<2>();
        (place.low[Y], place.high[Y]) = (place.low[Y] - start, place.high[Y] - start);
        (piece, place)
    };
    let contents = shortest(list, &items, loose.iter().enumerate().map(to_piece).collect());

    let mut trial = Trial::new(before, list)?;
    kept.into_iter().try_for_each(|(index, decision)| trial.apply(list, index, decision))?;
    for (piece, place) in contents {
        let mut decision = Decision::at(0, None, &place);
        decision.spot.at[Y] += start;
        trial.apply(list, loose[piece].0, decision)?;
    }
    Some(trial)
}

type Placed = Vec<(usize, Decision)>;

/// Finds the first line across the roll that no item crosses, and beyond which lie only a few
/// items, all of the list. Returns its position, the items before it and the items beyond it.
fn split_at_cross_cut(before: &Packer, best: &Trial) -> Option<(u64, Placed, Placed)> {
    let (stats, rules) = (before.stats(), before.settings().rules);
    let mut reach = if stats.items == 0 { 0 } else { stats.used - rules.trim + rules.gap };
    let mut extents: Vec<_> = best
        .placed
        .iter()
        .map(|(_, Decision { spot, size, .. })| (spot.at[Y], spot.at[Y] + size[Y]))
        .collect();
    extents.sort_unstable();
    for (items_before, &(low, high)) in extents.iter().enumerate() {
        if low >= reach && extents.len() - items_before <= MAX_SEARCHED {
            let (kept, loose) =
                best.placed.iter().partition(|(_, decision)| decision.spot.at[Y] < reach);
            return Some((reach, kept, loose));
        }
        reach = reach.max(high);
    }
    None
}

/// Returns the shortest packing of `items` that it finds, which is no longer than `best`.
fn shortest(list: &List, items: &[&AdmittedItem], mut best: Contents<2>) -> Contents<2> {
    let (roll, is_short) = (list.container_supply(), items.len() <= MAX_SHORT_LIST);
    let length_of =
        |contents: &Contents<2>| contents.iter().map(|(_, place)| place.high[Y]).max().unwrap_or(0);
    let by_area =
        items.iter().map(|item| item.least_volume()).sum::<u128>().div_ceil(roll.size[0].into());
    let shortest_side = |item: &&AdmittedItem| item.orientations().iter().map(|size| size[Y]).min();
    let mut least = items.iter().filter_map(shortest_side).fold(by_area as u64, u64::max);

    let max_work = if is_short { MAX_WORK_FOR_SHORT_LIST } else { search_work(ITEMS_COUNTED) };
    let work_limit = work::done() + max_work;
    while least < length_of(&best) && work::done() < work_limit && list.budget.check().is_some() {
        let length = length_of(&best) - (length_of(&best) - least).div_ceil(4);
        let bins = [Supply { size: with_axis(roll.size, Y, length), ..roll }];
        let found = if is_short {
            fit(list, items, &bins, Effort::Reduced)
        } else {
            let refiller = Refiller::new(items, list.scratch_bin(), list.budget, max_work / 6);
            let within = best.iter().filter(|(_, place)| place.high[Y] <= length);
            BinSearch::fill(refiller, &bins, vec![within.copied().collect()])
        };
        match found.and_then(|mut bins| bins.pop()) {
            Some(shorter) => best = shorter,
            None => least = length + 1,
        }
    }
    best
}
