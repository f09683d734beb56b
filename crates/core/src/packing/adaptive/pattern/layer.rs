//! One layer of a pattern.

use std::ops::Range;

use super::pallet::{self, Pair};
use super::{Block, items_in_grid};
use crate::packing::geometry::{Triple, X, Y, Z, with_axis};

/// One or more blocks that are all one item thick along `axis`.
#[derive(Clone)]
pub struct Layer {
    axis: usize,
    room: Triple,
    blocks: Vec<Block>,
}

impl Layer {
    pub fn of_grid(room: Triple, axis: usize, size: Triple) -> Self {
        let room = with_axis(room, axis, size[axis]);
        Self { axis, room, blocks: vec![Block { at: [0; 3], room, size }] }
    }

    /// Finds the best layer that mixes two orientations. Both must be equally thick along `axis`,
    /// and must fit in `room`.
    pub fn of_two_orientations(room: Triple, axis: usize, sizes: [Triple; 2]) -> Self {
        let grid = Self::of_grid(room, axis, sizes[0]);
        let [u, v] = other_axes(axis);
        let to_pair = |triple: Triple| [triple[u], triple[v]];
        let to_triple =
            |pair: Pair, base: Triple| with_axis(with_axis(base, u, pair[0]), v, pair[1]);
        let Some(parts) = pallet::solve(to_pair(room), sizes.map(to_pair)) else { return grid };
        let to_block = |part: pallet::Part| Block {
            at: to_triple(part.at, [0; 3]),
            room: to_triple(part.room, grid.room),
            size: sizes[part.tile],
        };
        Self { blocks: parts.into_iter().map(to_block).collect(), ..grid }
    }

    pub fn thickness(&self) -> u64 {
        self.room[self.axis]
    }

    pub fn items(&self) -> u128 {
        self.blocks.iter().map(|block| items_in_grid(block.room, block.size)).sum()
    }

    /// Returns the layer, or a mirror image of it, that has an item of `size` in its lowest corner.
    pub fn beginning_with(&self, size: Triple) -> Option<Self> {
        let [u, v] = other_axes(self.axis);
        let mirrors = [&[][..], &[u], &[v], &[u, v]];
        let mut images = mirrors.into_iter().map(|axes| self.mirrored(axes));
        images
            .find(|image| image.blocks.iter().any(|block| block.at == [0; 3] && block.size == size))
    }

    /// Returns the blocks of as many copies of the layer as fit in `span`.
    pub fn repeated(&self, span: Range<u64>) -> impl Iterator<Item = Block> {
        self.blocks.iter().map(move |block| Block {
            at: with_axis(block.at, self.axis, span.start),
            room: with_axis(block.room, self.axis, span.end - span.start),
            size: block.size,
        })
    }

    fn mirrored(&self, axes: &[usize]) -> Self {
        let mut image = self.clone();
        for Block { at, room, .. } in &mut image.blocks {
            axes.iter().for_each(|&axis| at[axis] = self.room[axis] - at[axis] - room[axis]);
        }
        image
    }
}

fn other_axes(axis: usize) -> [usize; 2] {
    [[Y, Z], [X, Z], [X, Y]][axis]
}
