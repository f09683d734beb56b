//! The spaces of all bins, by size: finds the smallest that hold an item in a time that does not
//! grow with the number of bins.
//!
//! Spaces of the same size classes form a *cell*, a linked list with the newest first. Cells whose
//! classes have the same sum form a *diagonal*. A search walks the diagonals upward from the item's
//! own, and bit masks take it straight to the cells that are occupied and large enough.

use std::ops::ControlFlow;

use super::{CLASSES, Classes, Cuboid, Patience};
use crate::packing::geometry::{X, Z};

/// Names a space for as long as it is in the index.
pub type SpaceId = u32;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Space<const D: usize> {
    pub cuboid: Cuboid<D>,
    pub bin: usize,
}

impl<const D: usize> Space<D> {
    /// A filler for arrays.
    pub const NONE: Self = Self { cuboid: Cuboid { low: [0; D], high: [0; D] }, bin: 0 };
}

struct Node<const D: usize> {
    space: Space<D>,
    previous: SpaceId,
    next: SpaceId,
}

/// The cells of one diagonal and one z class, by x class.
struct Row {
    occupied: u64,
    heads: [SpaceId; CLASSES],
}

#[derive(Default)]
pub struct SizeIndex<const D: usize> {
    nodes: Vec<Node<D>>,
    vacant: Vec<SpaceId>,
    /// For each diagonal, the z classes whose row is occupied.
    diagonals: Vec<u64>,
    /// For each diagonal and z class, its place in `rows` plus 1, or 0 if it was never used.
    row_numbers: Vec<u16>,
    rows: Vec<Row>,
}

/// The bits from `first` to `last`, as far as a `u64` has them.
fn bit_range(first: usize, last: usize) -> u64 {
    (u64::MAX << first) & (u64::MAX >> 63_usize.saturating_sub(last))
}

fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(bit)
    })
}

impl<const D: usize> SizeIndex<D> {
    const DIAGONALS: usize = D * (CLASSES - 1) + 1;
    const Z_CLASSES: usize = if D > Z { CLASSES } else { 1 };

    /// A cell's diagonal, z class and x class.
    fn address(classes: Classes<D>) -> (usize, usize, usize) {
        (classes.iter().sum(), classes.get(Z).copied().unwrap_or(0), classes[X])
    }

    fn row(&mut self, diagonal: usize, z: usize) -> &mut Row {
        if self.rows.is_empty() {
            self.diagonals = vec![0; Self::DIAGONALS];
            self.row_numbers = vec![0; Self::DIAGONALS * Self::Z_CLASSES];
        }
        let number = &mut self.row_numbers[diagonal * Self::Z_CLASSES + z];
        if *number == 0 {
            self.rows.push(Row { occupied: 0, heads: [NONE; CLASSES] });
            *number = self.rows.len() as u16;
        }
        &mut self.rows[usize::from(*number) - 1]
    }

    pub fn insert(&mut self, space: Space<D>, classes: Classes<D>) -> SpaceId {
        let (diagonal, z, x) = Self::address(classes);
        let id = self.vacant.pop().unwrap_or(self.nodes.len() as SpaceId);
        let row = self.row(diagonal, z);
        row.occupied |= 1 << x;
        let next = std::mem::replace(&mut row.heads[x], id);
        self.diagonals[diagonal] |= 1 << z;
        if next != NONE {
            self.nodes[next as usize].previous = id;
        }
        let node = Node { space, previous: NONE, next };
        match self.nodes.get_mut(id as usize) {
            Some(vacant) => *vacant = node,
            None => self.nodes.push(node),
        }
        id
    }

    /// `classes` are those that the space was inserted with.
    pub fn remove(&mut self, id: SpaceId, classes: impl FnOnce() -> Classes<D>) {
        let Node { previous, next, .. } = self.nodes[id as usize];
        self.vacant.push(id);
        if next != NONE {
            self.nodes[next as usize].previous = previous;
        }
        if previous != NONE {
            self.nodes[previous as usize].next = next;
            return;
        }
        let (diagonal, z, x) = Self::address(classes());
        let row = self.row(diagonal, z);
        row.heads[x] = next;
        row.occupied &= !(u64::from(next == NONE) << x);
        if row.occupied == 0 {
            self.diagonals[diagonal] &= !(1 << z);
        }
    }

    /// Visits the spaces that are of `least` classes or higher and pass `is_fit`, the smaller
    /// first. Returns whether it gave up.
    pub fn search(
        &self,
        least: Classes<D>,
        Patience { per_cell, mut misses }: Patience,
        is_fit: impl Fn(&Space<D>) -> bool,
        mut visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) -> bool {
        let (first, least_z, least_x) = Self::address(least);
        for (diagonal, &rows) in self.diagonals.iter().enumerate().skip(first) {
            let spare = diagonal - first;
            for z in bits(rows & bit_range(least_z, least_z + spare)) {
                let number = self.row_numbers[diagonal * Self::Z_CLASSES + z];
                let row = &self.rows[usize::from(number) - 1];
                for x in bits(row.occupied & bit_range(least_x, least_x + spare - (z - least_z))) {
                    for space in self.cell(row.heads[x]).take(per_cell) {
                        if is_fit(space) {
                            if visitor(space).is_break() {
                                return false;
                            }
                        } else if misses == 0 {
                            return true;
                        } else {
                            misses -= 1;
                        }
                    }
                }
            }
        }
        false
    }

    fn cell(&self, head: SpaceId) -> impl Iterator<Item = &Space<D>> {
        let node = |id: SpaceId| self.nodes.get(id as usize);
        std::iter::successors(node(head), move |last| node(last.next)).map(|node| &node.space)
    }
}
