//! Under `guillotine`, makes the new bins easier to cut, and their offcuts larger.
//!
//! The items of the last bin are gathered at one end. Then the strips of every bin are pushed
//! toward the origin. Waste between two strips needs a cut on each side, but waste at the far edge
//! needs only one cut.
//!
//! The constants in this file are not tuned.

use std::collections::BTreeMap;

use super::budget::search_work;
use super::list::List;
use super::refill::Refiller;
use super::trial::Trial;
use crate::packing::Packer;
use crate::packing::geometry::{Triple, X, Y};
use crate::packing::space::MAX_PANEL_ITEMS;
use crate::packing::strategy::Decision;

/// Gathering ends after this many tries in a row that fail to shorten the packing.
const MAX_FAILED_TRIES: usize = 300;

/// Returns a tidier trial that has the same items in the same bins as `best`. `before` is the
/// packer without the list. Returns `None` if the packer does not accept the result.
pub fn tidy_sheets(before: &Packer, list: &List, best: &Trial) -> Option<Trial> {
    let mut placed = best.placed.clone();
    let new_bins = before.next_bin() as usize..best.packer.next_bin() as usize;
    let in_last_bin = placed
        .iter_mut()
        .filter(|(_, decision)| Some(decision.spot.bin) == new_bins.clone().last());
    gather_at_one_end(before, list, in_last_bin.collect());

    let mut bins = BTreeMap::<usize, Vec<&mut Decision>>::new();
    placed
        .iter_mut()
        .for_each(|(_, decision)| bins.entry(decision.spot.bin).or_default().push(decision));
    for (_, items) in bins.range_mut(new_bins) {
        list.budget.check()?;
        // In a bin with more items than one panel holds, some cuts are already fixed, so its items
        // must stay where they are.
        if items.len() <= MAX_PANEL_ITEMS {
            [X, Y]
                .into_iter()
                .try_for_each(|first_axis| push_together(items, [0; 3], first_axis, false))?;
        }
    }
    let mut trial = Trial::new(before, list)?;
    placed.into_iter().try_for_each(|(index, decision)| trial.apply(list, index, decision))?;
    trial.place(list, &best.left_out)
}

/// Refills one bin repeatedly, each time within a shorter part of its longer side.
fn gather_at_one_end(packer: &Packer, list: &List, mut placed: Vec<&mut (usize, Decision)>) {
    let Some((_, first)) = placed.first().filter(|_| placed.len() <= MAX_PANEL_ITEMS) else {
        return;
    };
    let stock_size =
        packer.inventory().zip(first.stock).map(|(stock, index)| stock.supply(index).size);
    let mut room = stock_size.unwrap_or(list.admission.grown_container().interior());
    let along = if room[X] >= room[Y] { X } else { Y };
    let items: Vec<_> = placed.iter().filter_map(|(index, _)| list.get(*index)).collect();
    let mut refiller =
        Refiller::<2>::new(&items, list.plain_bin(room), list.budget, search_work(items.len()));
    let mut failed_tries = 0;
    while failed_tries < MAX_FAILED_TRIES && refiller.has_work_left() {
        let ends =
            placed.iter().map(|(_, decision)| decision.spot.at[along] + decision.size[along]);
        room[along] = ends.max().unwrap_or(1) - 1;
        refiller.scratch_bin.resize([room[X], room[Y]]);
        let order = refiller.in_trying_order((0..items.len()).collect());
        let Some((bin, _)) = refiller.refill(&[], order, -1.0) else {
            failed_tries += 1;
            continue;
        };
        failed_tries = 0;
        for (piece, place) in bin {
            let (_, decision) = &mut placed[piece];
            (decision.spot, decision.size) = place.proposal(decision.spot.bin);
        }
    }
}

/// Pushes the strips across `axis` together, starting at `corner`, and then does the same within
/// each strip. `are_one_strip` says that no cut divides the items on the other axis. Returns `None`
/// if no cut divides them on this axis either.
fn push_together(
    items: &mut [&mut Decision],
    mut corner: Triple,
    axis: usize,
    are_one_strip: bool,
) -> Option<()> {
    if let [only] = items {
        only.spot.at = corner;
        return Some(());
    }
    items.sort_by_key(|item| item.spot.at[axis]);
    let (count, mut remaining) = (items.len(), items);
    let end = |item: &&mut Decision| item.spot.at[axis] + item.size[axis];
    while let Some(first) = remaining.first() {
        let (mut strip_item_count, mut reach) = (1, end(first));
        while let Some(next) =
            remaining.get(strip_item_count).filter(|next| next.spot.at[axis] < reach)
        {
            (strip_item_count, reach) = (strip_item_count + 1, reach.max(end(next)));
        }
        if strip_item_count == count && are_one_strip {
            return None;
        }
        let strip = remaining.split_off_mut(..strip_item_count)?;
        push_together(strip, corner, 1 - axis, strip_item_count == count)?;
        corner[axis] = strip.iter().map(end).max()?;
    }
    Some(())
}
