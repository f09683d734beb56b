//! Under `support`, stacks a list as a person stacks a pallet. Whole layers of equal boxes go
//! first, with the strongest at the bottom, and the remaining boxes go on top.
//!
//! The constants in this file are not tuned.

use std::cmp::Reverse;

use super::list::List;
use super::trial::Trial;
use crate::packing::adaptive::best_floor_layer;
use crate::packing::geometry::{Triple, Z, volume, with_axis};
use crate::packing::space::{Cuboid, PlainBin};
use crate::packing::strategy::Decision;
use crate::packing::{Packer, work};

/// A layer covers at least this many fifths of the floor.
const MIN_FIFTHS_COVERED: u128 = 4;
/// The most boxes in a layer and in a bin, which bounds the work.
const MAX_IN_A_LAYER: usize = 200;
const MAX_IN_A_BIN: usize = 2000;
/// A layer is tried on this many of the newest bins.
const NEWEST_BINS_TRIED: usize = 8;

/// Indexes in the list, each with its place.
type PlacedBoxes = Vec<(usize, Cuboid<3>)>;

/// A bin that holds only whole layers so far.
#[derive(Clone)]
struct Pallet {
    bin: PlainBin<3>,
    /// The height of the highest layer's top.
    top: u64,
    boxes: PlacedBoxes,
}

/// Stacks the items of `order`, in which equal items must be adjacent. Returns `None` if the items
/// form no whole layer.
pub fn stack_in_layers(packer: &Packer, list: &List, order: &[usize]) -> Option<Trial> {
    let (rules, room) = (&packer.settings().rules, list.admission.grown_container().interior());
    rules.support.filter(|_| packer.inventory().is_none())?;
    let runs = order.chunk_by(|&a, &b| list.items[a] == list.items[b]);
    let mut layers = Vec::new();
    for run in runs {
        list.budget.check()?;
        layers.extend(layers_of(list, run, room));
    }
    layers.sort_by_key(|layer| {
        let (item, count) = (&list.items[layer[0].0], layer.len() as u128);
        let times_count = |value: Option<u64>| value.map(|value| u128::from(value) * count);
        Reverse((times_count(item.max_load).unwrap_or(u128::MAX), times_count(item.weight)))
    });

    let first_bin = packer.next_bin();
    let mut empty = Pallet { bin: list.plain_bin(room), top: 0, boxes: Vec::new() };
    empty.bin.clear(std::iter::empty());
    let mut pallets: Vec<Pallet> = Vec::new();
    for layer in &layers {
        let may_open = rules.allow_bins(first_bin + pallets.len() as u64 + 1);
        let open = pallets.len().saturating_sub(NEWEST_BINS_TRIED)..pallets.len();
        match open.into_iter().find_map(|bin| Some((bin, pallets[bin].with_layer(list, layer)?))) {
            Some((bin, higher)) => pallets[bin] = higher,
            None if may_open => pallets.extend(empty.with_layer(list, layer)),
            None => {}
        }
    }

    pallets.first()?;
    let (mut trial, mut is_placed) = (Trial::new(packer, list)?, vec![false; list.items.len()]);
    for (bin, pallet) in (first_bin..).zip(&pallets) {
        for &(index, place) in &pallet.boxes {
            trial.apply(list, index, Decision::at(bin as usize, None, &place))?;
            is_placed[index] = true;
        }
    }
    let remaining: Vec<_> = order.iter().copied().filter(|&index| !is_placed[index]).collect();
    trial.place(list, &remaining)
}

/// Returns the whole layers that a run of equal items forms, each at height 0.
fn layers_of(list: &List, run: &[usize], room: Triple) -> Vec<PlacedBoxes> {
    let base_area = |size: Triple| volume(with_axis(size, Z, 1));
    let covers_floor = |count: usize, size| {
        5 * count as u128 * base_area(size) >= MIN_FIFTHS_COVERED * base_area(room)
    };
    let max_boxes = run.len().min(MAX_IN_A_LAYER);
    let sizes = list.get(run[0]).map_or(&[][..], |item| item.orientations());
    let candidates =
        sizes.iter().filter(|&&size| covers_floor(max_boxes, size)).filter_map(|&size| {
            let places = best_floor_layer(room, sizes, size[Z], max_boxes)
                .filter(|places| covers_floor(places.len(), size))?;
            Some(((places.len() as u128 * base_area(size), Reverse(size[Z])), places))
        });
    let Some((_, places)) = candidates.max_by_key(|&(rank, _)| rank) else { return Vec::new() };
    let to_layer =
        |indexes: &[usize]| indexes.iter().copied().zip(places.iter().copied()).collect();
    run.chunks_exact(places.len()).map(to_layer).collect()
}

impl Pallet {
    /// Returns a copy with `layer` on top, or `None` if a rule does not allow one of its boxes.
    fn with_layer(&self, list: &List, layer: &PlacedBoxes) -> Option<Self> {
        work::add(20 * self.boxes.len());
        let mut higher = (self.boxes.len() + layer.len() <= MAX_IN_A_BIN).then(|| self.clone())?;
        for &(index, place) in layer {
            list.budget.check()?;
            let (item, place) =
                (list.get(index)?, Cuboid::at(with_axis(place.low, Z, self.top), place.size()));
            higher.bin.allows(&place, item).then(|| higher.bin.add(place, item))?;
            higher.boxes.push((index, place));
            higher.top = place.high[Z];
        }
        Some(higher)
    }
}
