//! One layer of a pattern.

use std::ops::Range;

use super::pallet::{self, Pair};
use super::{Block, grid};
use crate::packing::geometry::{Triple, X, Y, Z, with};

/// Blocks that are all one item thick along `axis`. There is at least one.
#[derive(Clone)]
pub struct Layer {
    axis: usize,
    room: Triple,
    blocks: Vec<Block>,
}

impl Layer {
    pub fn grid(room: Triple, axis: usize, size: Triple) -> Self {
        let room = with(room, axis, size[axis]);
        Self { axis, room, blocks: vec![Block { at: [0; 3], room, size }] }
    }

    /// The best layer that is found of two orientations, which are equally thick and both fit.
    pub fn of_both(room: Triple, axis: usize, sizes: [Triple; 2]) -> Self {
        let grid = Self::grid(room, axis, sizes[0]);
        let [u, v] = other_axes(axis);
        let flat = |triple: Triple| [triple[u], triple[v]];
        let solid = |pair: Pair, rest: Triple| with(with(rest, u, pair[0]), v, pair[1]);
        let Some(parts) = pallet::solve(flat(room), sizes.map(flat)) else { return grid };
        let block = |part: pallet::Part| Block {
            at: solid(part.at, [0; 3]),
            room: solid(part.room, grid.room),
            size: sizes[part.tile],
        };
        Self { blocks: parts.into_iter().map(block).collect(), ..grid }
    }

    pub fn thickness(&self) -> u64 {
        self.room[self.axis]
    }

    pub fn items(&self) -> u128 {
        self.blocks.iter().map(|block| grid(block.room, block.size)).sum()
    }

    /// The layer or a mirror image of it, with an item of `size` in its lowest corner.
    pub fn beginning_with(&self, size: Triple) -> Option<Self> {
        let [u, v] = other_axes(self.axis);
        let mirrors = [&[][..], &[u], &[v], &[u, v]];
        let mut images = mirrors.into_iter().map(|axes| self.mirrored(axes));
        images.find(|image| image.blocks.iter().any(|each| each.at == [0; 3] && each.size == size))
    }

    /// The blocks of as many such layers as fit in `span`.
    pub fn repeated(&self, span: Range<u64>) -> impl Iterator<Item = Block> {
        self.blocks.iter().map(move |block| Block {
            at: with(block.at, self.axis, span.start),
            room: with(block.room, self.axis, span.end - span.start),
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
