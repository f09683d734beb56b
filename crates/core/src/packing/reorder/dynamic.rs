//! Reorders a list on a dynamic packer.
//!
//! The search knows nothing of groups, given places, emptied bins or `max_open_bins`. So the items
//! with a given place go first. The other items are *planned*, one group after the other, on a copy
//! of the packer that has no emptied bins and never closes a bin. Then the planned bins are filled
//! one at a time on the real packer.

use std::collections::BTreeMap;

use super::list::List;
use super::search_and_tidy;
use super::trial::Trial;
use crate::packing::geometry::Spot;
use crate::packing::strategy::Decision;
use crate::packing::{Item, Packer};

/// Returns the planned trial if it is no worse than `given`, the trial of the given order.
pub fn best_trial(packer: &Packer, list: &List, given: Trial) -> Trial {
    let planned = planned_trial(packer, list, given.work);
    planned.filter(|planned| planned.rank() <= given.rank()).unwrap_or(given)
}

fn planned_trial(packer: &Packer, list: &List, work_of_an_order: u64) -> Option<Trial> {
    let (mut with_place, mut groups) = (Vec::new(), Vec::<Vec<usize>>::new());
    let mut position_of_group = BTreeMap::new();
    for (index, item) in list.admitted() {
        if list.items[index].place.is_some() {
            with_place.push(index);
            continue;
        }
        let position = *position_of_group.entry(item.group).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(index);
    }
    let mut trial = Trial::new(packer, list)?.place(list, &with_place)?;

    let mut planning = Trial::new(&trial.packer, list)?.packer.into_planning_copy();
    let (first_new_bin, mut planned, mut unplanned) = (planning.next_bin(), Vec::new(), Vec::new());
    for group in groups {
        // Filling the real packer takes about as much work as one order, and must still be possible.
        let has_work_left = list.budget.left() > 3 * work_of_an_order;
        match has_work_left.then(|| plan_group(&planning, list, &group)).flatten() {
            Some(Trial { packer, placed, left_out, .. }) => {
                planned.extend(placed.into_iter().map(|(piece, place)| (group[piece], place)));
                unplanned.extend(left_out.into_iter().map(|piece| group[piece]));
                planning = packer;
            }
            None => unplanned.extend(group),
        }
    }

    // The sort is stable, so the items of a bin stay in their order of loading.
    planned.sort_by_key(|(_, decision)| decision.spot.bin);
    for in_one_bin in planned.chunk_by(|a, b| a.1.spot.bin == b.1.spot.bin) {
        let first = in_one_bin[0].1;
        let (bin, mut closes) = match (first.spot.bin as u64) < first_new_bin {
            true => (first.spot.bin, None),
            false => trial.packer.empty_bin_of(first.stock),
        };
        for &(index, decision) in in_one_bin {
            let spot = Spot { bin, ..decision.spot };
            trial.apply(list, index, Decision { spot, closes: closes.take(), ..decision })?;
        }
    }
    trial.place(list, &unplanned)
}

/// Packs the items of one group. The trial numbers them by their position in `group`.
fn plan_group(planning: &Packer, list: &List, group: &[usize]) -> Option<Trial> {
    let items: Vec<Item> = group.iter().map(|&index| list.items[index]).collect();
    let list = List::new(planning, &items, list.budget);
    let given = Trial::new(planning, &list)?.place(&list, &Vec::from_iter(0..items.len()))?;
    Some(search_and_tidy(planning, &list, given))
}
