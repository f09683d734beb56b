//! Layouts of equal items that may rotate.
//!
//! A *block* is a grid of items in one orientation. A *pattern* is a few blocks: layers of one
//! thickness along some axis, and then layers of another. Each layer is a [`pallet`] loading problem
//! of its own. So no layout of two blocks holds more than the best pattern.

mod layer;
mod pallet;

use std::array::from_fn;
use std::cmp::Reverse;

use crate::packing::geometry::{Triple, X, Y, Z, fits, with};
use crate::packing::space::Cuboid;
use crate::packing::work;
use layer::Layer;

/// At most this many layers of the first kind are given up for layers of the second.
const MAX_LAYERS_TRADED: u64 = 128;

/// As many items of `size` as fit in `room`, from the corner `at`.
#[derive(Clone, Copy)]
pub struct Block {
    pub at: Triple,
    pub room: Triple,
    pub size: Triple,
}

/// An empty box, to be filled with equal items.
#[derive(Clone, Copy)]
pub struct PatternProblem<'a> {
    pub room: Triple,
    pub orientations: &'a [Triple],
    /// Whether every item must stand on the floor or squarely on another.
    pub in_columns: bool,
}

/// How a length is shared between two kinds of layer.
#[derive(Clone, Copy)]
struct Split {
    items: u128,
    first_layers: u64,
}

impl PatternProblem<'_> {
    /// The orientation to begin with, if any fits: that of the larger block in the best layout of
    /// two, and the flattest of those. It is quick, since most items turn out to begin no run.
    pub fn first_orientation(&self) -> Option<Triple> {
        if let &[only] = self.orientations {
            return fits(only, self.room).then_some(only);
        }
        let merit = |first: Triple| {
            let pairs = self.mixed_axes().flat_map(|axis| self.fitting().map(move |s| (axis, s)));
            let layouts = pairs.map(|(axis, second)| {
                let [first, second] = [first, second].map(|size| self.grid_layer(axis, size));
                let Split { items, first_layers } = split(self.room[axis], first, second);
                (items, first.1.saturating_mul(first_layers.into()))
            });
            layouts.max()
        };
        self.fitting().min_by_key(|&size| (Reverse(merit(size)), size[Z]))
    }

    /// The best pattern that has an item of the size `first`, which fits, in its lowest corner.
    /// Unless `is_thorough`, each layer is a plain grid, which is far quicker.
    pub fn pattern(&self, first: Triple, is_thorough: bool) -> Vec<Block> {
        let whole = Block { at: [0; 3], room: self.room, size: first };
        let mut best = (grid(self.room, first), vec![whole]);
        // Grids go first, so that the simplest of equally good patterns is kept.
        for (is_mixed, axis) in [false, true].into_iter().flat_map(|m| [X, Y, Z].map(|a| (m, a))) {
            if is_mixed && (!is_thorough || self.in_columns && axis != Z) {
                continue;
            }
            let layers = self.layers(axis, is_mixed);
            let Some(lower) = layers.iter().find_map(|layer| layer.beginning_with(first)) else {
                continue;
            };
            let may_mix = self.mixed_axes().any(|mixed| mixed == axis);
            for upper in if may_mix { &layers[..] } else { std::slice::from_ref(&lower) } {
                let kinds = [&lower, upper].map(|layer| (layer.thickness(), layer.items()));
                let Split { items, first_layers } = split(self.room[axis], kinds[0], kinds[1]);
                if items > best.0 {
                    let cut = first_layers * lower.thickness();
                    let blocks = lower.repeated(0..cut).chain(upper.repeated(cut..self.room[axis]));
                    best = (items, blocks.filter(|block| fits(block.size, block.room)).collect());
                }
            }
        }
        best.1
    }

    fn fitting(&self) -> impl Iterator<Item = Triple> {
        self.orientations.iter().copied().filter(|&size| fits(size, self.room))
    }

    /// The axes along which layers of one kind may follow those of another.
    fn mixed_axes(&self) -> impl Iterator<Item = usize> {
        [X, Y, Z].into_iter().filter(|&axis| axis != Z || !self.in_columns)
    }

    /// The thickness of one layer of a grid, and the items in it.
    fn grid_layer(&self, axis: usize, size: Triple) -> (u64, u128) {
        (size[axis], grid(with(self.room, axis, size[axis]), size))
    }

    /// Layers across `axis`: a grid of each orientation or, if `is_mixed`, the best layer of each
    /// thickness.
    fn layers(&self, axis: usize, is_mixed: bool) -> Vec<Layer> {
        let sizes: Vec<_> = self.fitting().collect();
        let layer = |(index, &size): (usize, &Triple)| {
            let partner = sizes[index + 1..].iter().find(|other| other[axis] == size[axis]);
            match partner.filter(|_| is_mixed) {
                Some(&partner) => Layer::of_both(self.room, axis, [size, partner]),
                None => Layer::grid(self.room, axis, size),
            }
        };
        sizes.iter().enumerate().map(layer).collect()
    }
}

/// The places of the best layer of this `height` on the floor of `room`, if it has at most `most`.
pub fn one_layer(
    room: Triple,
    orientations: &[Triple],
    height: u64,
    most: usize,
) -> Option<Vec<Cuboid<3>>> {
    let orientations: Vec<_> =
        orientations.iter().copied().filter(|size| size[Z] == height).collect();
    let problem = PatternProblem {
        room: with(room, Z, height),
        orientations: &orientations,
        in_columns: true,
    };
    let cells = problem.pattern(problem.first_orientation()?, true).into_iter().flat_map(
        |Block { at, room, size }| {
            let steps = move |axis: usize| {
                (0..room[axis] / size[axis]).map(move |n| at[axis] + n * size[axis])
            };
            steps(Y).flat_map(move |y| steps(X).map(move |x| Cuboid::at([x, y, 0], size)))
        },
    );
    Some(cells.take(most + 1).collect::<Vec<_>>()).filter(|places| places.len() <= most)
}

/// The items in a grid.
pub fn grid(room: Triple, size: Triple) -> u128 {
    work::add(12);
    let counts: [u128; 3] = from_fn(|axis| (room[axis] / size[axis]).into());
    counts.into_iter().fold(1, u128::saturating_mul)
}

/// The best way to fill `length` with at least one layer of the first kind, and then layers of the
/// second. Each kind is a thickness, and the items in a layer.
fn split(length: u64, first: (u64, u128), second: (u64, u128)) -> Split {
    let with_layers = |first_layers: u64| {
        let second_layers = (length - first_layers * first.0) / second.0;
        let items = first.1.saturating_mul(first_layers.into());
        let items = items.saturating_add(second.1.saturating_mul(second_layers.into()));
        Split { items, first_layers }
    };
    let most = length / first.0;
    work::add(20 + 2 * most.min(MAX_LAYERS_TRADED) as usize);
    let fewer = (most.saturating_sub(MAX_LAYERS_TRADED).max(1)..most).rev().map(with_layers);
    fewer.fold(with_layers(most), |best, each| if each.items > best.items { each } else { best })
}
