//! Layouts of equal items that may rotate.
//!
//! A *block* is a grid of items in one orientation. A *pattern* is a few blocks: layers of one
//! thickness along some axis, and then layers of another thickness. Each layer is a separate
//! [`pallet`] loading problem. The best pattern holds at least as many items as any layout of two
//! blocks.

mod layer;
mod pallet;

use std::array::from_fn;
use std::cmp::Reverse;

use crate::packing::geometry::{Triple, X, Y, Z, fits, with_axis};
use crate::packing::space::Cuboid;
use crate::packing::work;
use layer::Layer;

/// At most this many layers of the first kind are replaced by layers of the second kind.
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
    /// Returns the orientation for the first item, or `None` if no orientation fits. It takes the
    /// orientation of the larger block in the best two-block layout, and the flattest on a tie.
    /// This must be quick, since most items turn out not to begin a run of equal items.
    pub fn first_orientation(&self) -> Option<Triple> {
        if let &[only] = self.orientations {
            return fits(only, self.room).then_some(only);
        }
        let rank = |first: Triple| {
            let pairs = self
                .split_axes()
                .flat_map(|axis| self.fitting_orientations().map(move |size| (axis, size)));
            let layouts = pairs.map(|(axis, second)| {
                let [first, second] = [first, second].map(|size| self.grid_layer(axis, size));
                let Split { items, first_layers } = best_split(self.room[axis], first, second);
                (items, first.1.saturating_mul(first_layers.into()))
            });
            layouts.max()
        };
        self.fitting_orientations().min_by_key(|&size| (Reverse(rank(size)), size[Z]))
    }

    /// Returns the best pattern with an item of the size `first` in its lowest corner. That size
    /// must fit. Unless `is_thorough`, each layer is a plain grid, which is far quicker.
    pub fn pattern(&self, first: Triple, is_thorough: bool) -> Vec<Block> {
        let whole = Block { at: [0; 3], room: self.room, size: first };
        let mut best = (items_in_grid(self.room, first), vec![whole]);
        // Grids go first, so that the simplest of equally good patterns is kept.
        for (is_mixed, axis) in [false, true]
            .into_iter()
            .flat_map(|mixed_layers| [X, Y, Z].map(|axis| (mixed_layers, axis)))
        {
            if is_mixed && (!is_thorough || self.in_columns && axis != Z) {
                continue;
            }
            let layers = self.layers(axis, is_mixed);
            let Some(lower) = layers.iter().find_map(|layer| layer.beginning_with(first)) else {
                continue;
            };
            let may_split = self.split_axes().any(|split_axis| split_axis == axis);
            for upper in if may_split { &layers[..] } else { std::slice::from_ref(&lower) } {
                let kinds = [&lower, upper].map(|layer| (layer.thickness(), layer.items()));
                let Split { items, first_layers } = best_split(self.room[axis], kinds[0], kinds[1]);
                if items > best.0 {
                    let cut = first_layers * lower.thickness();
                    let blocks = lower.repeated(0..cut).chain(upper.repeated(cut..self.room[axis]));
                    best = (items, blocks.filter(|block| fits(block.size, block.room)).collect());
                }
            }
        }
        best.1
    }

    fn fitting_orientations(&self) -> impl Iterator<Item = Triple> {
        self.orientations.iter().copied().filter(|&size| fits(size, self.room))
    }

    /// The axes along which layers of one kind may follow layers of another kind.
    fn split_axes(&self) -> impl Iterator<Item = usize> {
        [X, Y, Z].into_iter().filter(|&axis| axis != Z || !self.in_columns)
    }

    /// The thickness of one layer of a grid, and the items in it.
    fn grid_layer(&self, axis: usize, size: Triple) -> (u64, u128) {
        (size[axis], items_in_grid(with_axis(self.room, axis, size[axis]), size))
    }

    /// Returns the candidate layers across `axis`: a grid of each orientation or, if `is_mixed`,
    /// the best layer of each thickness.
    fn layers(&self, axis: usize, is_mixed: bool) -> Vec<Layer> {
        let sizes: Vec<_> = self.fitting_orientations().collect();
        let to_layer = |(index, &size): (usize, &Triple)| {
            let partner = sizes[index + 1..].iter().find(|other| other[axis] == size[axis]);
            match partner.filter(|_| is_mixed) {
                Some(&partner) => Layer::of_two_orientations(self.room, axis, [size, partner]),
                None => Layer::of_grid(self.room, axis, size),
            }
        };
        sizes.iter().enumerate().map(to_layer).collect()
    }
}

/// Returns the places of the best layer of this `height` on the floor of `room`, or `None` if there
/// are more than `max_items` places.
pub fn best_floor_layer(
    room: Triple,
    orientations: &[Triple],
    height: u64,
    max_items: usize,
) -> Option<Vec<Cuboid<3>>> {
    let orientations: Vec<_> =
        orientations.iter().copied().filter(|size| size[Z] == height).collect();
    let problem = PatternProblem {
        room: with_axis(room, Z, height),
        orientations: &orientations,
        in_columns: true,
    };
    let cells = problem.pattern(problem.first_orientation()?, true).into_iter().flat_map(
        |Block { at, room, size }| {
            let positions_along = move |axis: usize| {
                (0..room[axis] / size[axis]).map(move |n| at[axis] + n * size[axis])
            };
            positions_along(Y)
                .flat_map(move |y| positions_along(X).map(move |x| Cuboid::at([x, y, 0], size)))
        },
    );
    Some(cells.take(max_items + 1).collect::<Vec<_>>()).filter(|places| places.len() <= max_items)
}

/// Returns how many items of `size` fit in `room` as a grid.
pub fn items_in_grid(room: Triple, size: Triple) -> u128 {
    work::add(12);
    let counts: [u128; 3] = from_fn(|axis| (room[axis] / size[axis]).into());
    counts.into_iter().fold(1, u128::saturating_mul)
}

/// Finds the best way to fill `length` with at least one layer of the first kind, and then layers
/// of the second kind. Each kind is given as its thickness and its number of items.
fn best_split(length: u64, first: (u64, u128), second: (u64, u128)) -> Split {
    let with_layers = |first_layers: u64| {
        let second_layers = (length - first_layers * first.0) / second.0;
        let items = first.1.saturating_mul(first_layers.into());
        let items = items.saturating_add(second.1.saturating_mul(second_layers.into()));
        Split { items, first_layers }
    };
    let max_layers = length / first.0;
    work::add(20 + 2 * max_layers.min(MAX_LAYERS_TRADED) as usize);
    let with_fewer_layers =
        (max_layers.saturating_sub(MAX_LAYERS_TRADED).max(1)..max_layers).rev().map(with_layers);
    with_fewer_layers.fold(with_layers(max_layers), |best, candidate| {
        if candidate.items > best.items { candidate } else { best }
    })
}
