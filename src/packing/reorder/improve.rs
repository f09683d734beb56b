//! Hands the new bins of a trial to the [search](super::search), and makes a trial of its result.

use std::cmp::Reverse;

use super::Progress;
use super::filler::Filler;
use super::list::List;
use super::search::{Bin, Piece, Search};
use super::trial::Trial;
use crate::packing::adaptive::{Cuboid, sides};
use crate::packing::bound::LowerBound;
use crate::packing::model::Packer;
use crate::packing::{PlacedBy, Placement, Sides};

/// Packs the bins that `best` has opened into fewer, or with less left out. `before` is the packer
/// without the list. Gives none if the guard does not accept the result.
pub fn improve(before: &Packer, list: &List, best: &Trial, progress: Progress) -> Option<Trial> {
    match before.settings().container.axes() {
        1 => improve_in::<1>(before, list, best, progress),
        2 => improve_in::<2>(before, list, best, progress),
        _ => improve_in::<3>(before, list, best, progress),
    }
}

fn improve_in<const D: usize>(
    before: &Packer,
    list: &List,
    best: &Trial,
    progress: Progress,
) -> Option<Trial> {
    let (first_bin, rules) = (before.stats().used, &before.settings().rules);
    let (container, padding) = (list.admission.grown_container(), list.admission.padding());
    let filler = Filler::<D>::new(container.interior(), rules);
    let (mut pieces, mut indexes) = (Vec::new(), Vec::new());
    let mut bound = LowerBound::new(container.clone());
    let mut add_piece = |index: usize| {
        let item = list.get(index)?;
        bound.add(item);
        indexes.push(index);
        pieces.push(Piece::new(item, filler.share(item)));
        Some(pieces.len() - 1)
    };

    let mut trial = Trial::new(before);
    let mut bins = vec![Bin::new(); (best.packer.stats().used - first_bin) as usize];
    for &(index, placement) in &best.placed {
        let Some(bin) = placement.bin.checked_sub(first_bin) else {
            trial.apply(list, index, placement).ok()?;
            continue;
        };
        let size = padding.grow(placement.size.padded(1));
        let place = Cuboid::at(sides(placement.position.padded(0)), sides(size));
        bins[bin as usize].push((add_piece(index)?, place));
    }
    let pool = best.left_out.iter().filter_map(|&index| add_piece(index)).collect();
    let search = Search::new(pieces, bins, pool, filler);
    let (bins, left_out) = search.run(bound.value(rules) as usize, progress);

    for (bin, contents) in (first_bin..).zip(bins) {
        for (piece, place) in contents {
            let (spot, size) = place.proposal(0);
            let [position, size] = [spot.at, padding.shrink(size)].map(|all| Sides::first(D, all));
            let placement = Placement::new(bin, position, size, PlacedBy::Heuristic);
            trial.apply(list, indexes[piece], placement).ok()?;
        }
    }
    // The on-line packer gets a last try at these, so that "no room" stays exact.
    let mut left_out: Vec<usize> = left_out.into_iter().map(|piece| indexes[piece]).collect();
    left_out.sort_by_key(|&index| (Reverse(list.volume(index)), index));
    Some(trial.place(list, &left_out))
}
