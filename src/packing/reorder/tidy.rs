//! Under `guillotine`, pushes the strips of each new bin toward the origin. Waste between two strips
//! needs a cut on each side, while at the far edge it needs one, and joins the rest of the offcut.

use std::collections::BTreeMap;

use super::list::List;
use super::trial::Trial;
use crate::packing::Placement;
use crate::packing::adaptive::MAX_PANEL_ITEMS;
use crate::packing::geometry::{X, Y};
use crate::packing::model::Packer;

/// `best`, with the same items in the same bins. `before` is the packer without the list. Gives none
/// if the guard does not accept the result.
pub fn tidied(before: &Packer, list: &List, best: &Trial) -> Option<Trial> {
    let (mut placed, gap) = (best.placed.clone(), before.settings().rules.gap.0);
    let mut bins = BTreeMap::<u64, Vec<&mut Placement>>::new();
    placed.iter_mut().for_each(|(_, each)| bins.entry(each.bin).or_default().push(each));
    for (_, items) in bins.range_mut(before.stats().used..) {
        // A bin with more items has fixed cuts.
        if items.len() <= MAX_PANEL_ITEMS {
            [X, Y].into_iter().try_for_each(|first| push(items, [0; 2], gap, first, false))?;
        }
    }
    let mut trial = Trial::new(before);
    placed
        .into_iter()
        .try_for_each(|(index, placement)| trial.apply(list, index, placement))
        .ok()?;
    Some(trial.place(list, &best.left_out))
}

/// Moves the strips across `axis` together from `corner` on, and then the items within each strip.
/// Gives none if the items `are_one_strip` on the other axis, and on this one too.
fn push(
    items: &mut [&mut Placement],
    mut corner: [u64; 2],
    gap: u64,
    axis: usize,
    are_one_strip: bool,
) -> Option<()> {
    if let [only] = items {
        only.position = corner.into();
        return Some(());
    }
    items.sort_by_key(|item| item.position[axis]);
    let (count, mut rest) = (items.len(), items);
    let end = |item: &&mut Placement| item.position[axis] + item.size[axis] + gap;
    while let Some(first) = rest.first() {
        let (mut length, mut reach) = (1, end(first));
        while let Some(next) = rest.get(length).filter(|next| next.position[axis] < reach) {
            (length, reach) = (length + 1, reach.max(end(next)));
        }
        if length == count && are_one_strip {
            return None;
        }
        let strip = rest.split_off_mut(..length)?;
        push(strip, corner, gap, 1 - axis, length == count)?;
        corner[axis] = strip.iter().map(end).max()?;
    }
    Some(())
}
