//! Under `support`, stacks a list as a person stacks a pallet: first whole layers of equal boxes, the
//! strongest at the bottom, and then the rest on top of those.

use std::cmp::Reverse;

use super::list::List;
use super::trial::Trial;
use crate::packing::adaptive::one_layer;
use crate::packing::geometry::{Triple, Z, volume, with};
use crate::packing::space::{Cuboid, PlainBin};
use crate::packing::{Packer, PlacedBy, Placement, work};

/// A layer covers at least this many fifths of the floor. Chosen.
const MIN_FIFTHS_COVERED: u128 = 4;
/// Bounds the work for a layer, and for a bin. Chosen.
const MAX_IN_A_LAYER: usize = 200;
const MAX_IN_A_BIN: usize = 2000;
/// A layer is tried on this many of the newest bins. Chosen.
const OPEN_BINS: usize = 8;

/// Positions in the list, each with its place.
type Boxes = Vec<(usize, Cuboid<3>)>;

#[derive(Clone)]
struct Load {
    bin: PlainBin<3>,
    top: u64,
    boxes: Boxes,
}

/// `order` has equal items together. Gives none if they make no layer.
pub fn layered(packer: &Packer, list: &List, order: &[usize]) -> Option<Trial> {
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
        let in_all = |each: Option<u64>| each.map(|each| u128::from(each) * count);
        Reverse((in_all(item.max_load).unwrap_or(u128::MAX), in_all(item.weight)))
    });

    let first_bin = packer.stats().used;
    let mut empty = Load { bin: list.plain_bin(room), top: 0, boxes: Vec::new() };
    empty.bin.clear(std::iter::empty());
    let mut loads: Vec<Load> = Vec::new();
    for layer in &layers {
        let may_open = rules.allow_bins(first_bin + loads.len() as u64 + 1);
        let open = loads.len().saturating_sub(OPEN_BINS)..loads.len();
        match open.into_iter().find_map(|bin| Some((bin, loads[bin].with(list, layer)?))) {
            Some((bin, higher)) => loads[bin] = higher,
            None if may_open => loads.extend(empty.with(list, layer)),
            None => {}
        }
    }

    loads.first()?;
    let (mut trial, mut is_placed) = (Trial::new(packer, list)?, vec![false; list.items.len()]);
    for (bin, load) in (first_bin..).zip(&loads) {
        for &(index, place) in &load.boxes {
            let size = list.admission.padding().shrink(place.size()).into();
            trial.apply(
                list,
                index,
                Placement::new(bin, place.low.into(), size, PlacedBy::Heuristic),
            )?;
            is_placed[index] = true;
        }
    }
    let rest: Vec<_> = order.iter().copied().filter(|&index| !is_placed[index]).collect();
    trial.place(list, &rest)
}

/// The whole layers that a run of equal items makes, each at the height 0.
fn layers_of(list: &List, run: &[usize], room: Triple) -> Vec<Boxes> {
    let base = |size: Triple| volume(with(size, Z, 1));
    let covers =
        |count: usize, size| 5 * count as u128 * base(size) >= MIN_FIFTHS_COVERED * base(room);
    let most = run.len().min(MAX_IN_A_LAYER);
    let sizes = list.get(run[0]).map_or(&[][..], |item| item.orientations());
    let each_way = sizes.iter().filter(|&&size| covers(most, size)).filter_map(|&size| {
        let places =
            one_layer(room, sizes, size[Z], most).filter(|places| covers(places.len(), size))?;
        Some(((places.len() as u128 * base(size), Reverse(size[Z])), places))
    });
    let Some((_, places)) = each_way.max_by_key(|&(rank, _)| rank) else { return Vec::new() };
    let layer = |indexes: &[usize]| indexes.iter().copied().zip(places.iter().copied()).collect();
    run.chunks_exact(places.len()).map(layer).collect()
}

impl Load {
    /// With `layer` on top, if the rules allow every box of it.
    fn with(&self, list: &List, layer: &Boxes) -> Option<Self> {
        work::add(20 * self.boxes.len());
        let mut higher = (self.boxes.len() + layer.len() <= MAX_IN_A_BIN).then(|| self.clone())?;
        for &(index, place) in layer {
            list.budget.check()?;
            let (item, place) =
                (list.get(index)?, Cuboid::at(with(place.low, Z, self.top), place.size()));
            higher.bin.allows(&place, item).then(|| higher.bin.add(place, item))?;
            higher.boxes.push((index, place));
            higher.top = place.high[Z];
        }
        Some(higher)
    }
}
