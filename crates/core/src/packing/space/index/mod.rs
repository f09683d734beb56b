//! An index of the spaces of all bins, by size. It finds the smallest spaces that hold an item, in a
//! time that does not grow with the number of bins.
//!
//! Spaces of the same size classes form a *cell*, a linked list with the newest first. Cells whose
//! classes have the same sum form a *diagonal*. A search walks the diagonals upward from the item's
//! own diagonal, and uses bit masks to skip the cells that are empty or too small.

#[cfg(test)]
mod check;

use std::ops::ControlFlow;

use super::{CLASSES, Classes, Cuboid, SearchLimits};
use crate::packing::geometry::{X, Z};
use crate::packing::work;

/// Identifies a space for as long as it is in the index.
pub type SpaceId = u32;
const NONE: u32 = u32::MAX;

/// A maximal empty box, and the bin that it is in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Space<const D: usize> {
    pub cuboid: Cuboid<D>,
    pub bin: usize,
}

impl<const D: usize> Space<D> {
    /// A placeholder for the unused entries of an array.
    pub const NONE: Self = Self { cuboid: Cuboid { low: [0; D], high: [0; D] }, bin: 0 };
}

/// A space in the linked list of its cell.
#[derive(Clone)]
struct Node<const D: usize> {
    cuboid: Cuboid<D>,
    /// A `u32` is enough, since memory runs out long before there are 2³² bins.
    bin: u32,
    classes: [u8; D],
    previous: SpaceId,
    next: SpaceId,
}

impl<const D: usize> Node<D> {
    fn space(&self) -> Space<D> {
        Space { cuboid: self.cuboid, bin: self.bin as usize }
    }
}

#[derive(Clone, Default)]
pub struct SizeIndex<const D: usize> {
    nodes: Vec<Node<D>>,
    /// The ids of removed nodes, which are reused.
    vacant: Vec<SpaceId>,
    /// For each diagonal, a mask of the x classes that have an occupied cell.
    diagonals: Vec<u64>,
    /// The cells of one diagonal and x class form a *row*. In 3D a row is created when it is first
    /// needed. This holds each row's number, counted from 1, or 0 for a row that does not exist
    /// yet.
    row_numbers: Vec<u16>,
    /// In 3D, for each row, a mask of the z classes whose cell is occupied.
    rows: Vec<u64>,
    /// For each row and z class, the first space of that cell.
    heads: Vec<SpaceId>,
}

const _: () = {
    assert!(CLASSES <= u64::BITS as usize, "a mask has one bit for each class");
    assert!(SizeIndex::<3>::DIAGONALS * CLASSES <= u16::MAX as usize, "a row's number is a u16");
};

/// Returns a mask with the bits from `first` to `last`, as far as a `u64` has them.
fn bit_range(first: usize, last: usize) -> u64 {
    (u64::MAX << first) & (u64::MAX >> 63_usize.saturating_sub(last))
}

/// Returns the positions of the bits that are set, the lowest first.
pub fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(bit)
    })
}

impl<const D: usize> SizeIndex<D> {
    const DIAGONALS: usize = D * (CLASSES - 1) + 1;
    const Z_CLASSES: usize = if D > Z { CLASSES } else { 1 };

    /// A cell's diagonal, x class and z class.
    fn address(classes: Classes<D>) -> (usize, usize, usize) {
        (classes.iter().sum(), classes[X], classes.get(Z).copied().unwrap_or(0))
    }

    /// Returns a row's index. In 1D and 2D a row is one cell and has a fixed index, which saves two
    /// cache misses. The indexes do not collide, because diagonals that are `CLASSES` apart have no
    /// x class in common.
    fn row(&self, diagonal: usize, x: usize) -> usize {
        if D > Z {
            usize::from(self.row_numbers[diagonal * CLASSES + x]) - 1
        } else {
            diagonal % CLASSES * CLASSES + x
        }
    }

    fn has_row(&self, diagonal: usize, x: usize) -> bool {
        !self.heads.is_empty() && (D <= Z || self.row_numbers[diagonal * CLASSES + x] != 0)
    }

    /// Returns a mask of the row's z classes whose cell is occupied.
    fn occupied(&self, row: usize) -> u64 {
        if D > Z { self.rows[row] } else { u64::from(self.heads[row] != NONE) }
    }

    #[cold]
    fn make_row(&mut self, diagonal: usize, x: usize) {
        self.diagonals.resize(Self::DIAGONALS, 0);
        if D <= Z {
            return self.heads.resize(CLASSES * CLASSES, NONE);
        }
        self.row_numbers.resize(Self::DIAGONALS * CLASSES, 0);
        self.rows.push(0);
        self.heads.resize(self.rows.len() * Self::Z_CLASSES, NONE);
        self.row_numbers[diagonal * CLASSES + x] = self.rows.len() as u16;
    }

    pub fn len(&self) -> usize {
        self.nodes.len() - self.vacant.len()
    }

    pub fn insert(&mut self, space: Space<D>, classes: Classes<D>) -> SpaceId {
        work::add(20);
        let (diagonal, x, z) = Self::address(classes);
        if !self.has_row(diagonal, x) {
            self.make_row(diagonal, x);
        }
        let id = self.vacant.pop().unwrap_or(self.nodes.len() as SpaceId);
        let row = self.row(diagonal, x);
        self.diagonals[diagonal] |= 1 << x;
        if D > Z {
            self.rows[row] |= 1 << z;
        }
        let next = std::mem::replace(&mut self.heads[row * Self::Z_CLASSES + z], id);
        if next != NONE {
            self.nodes[next as usize].previous = id;
        }
        let Space { cuboid, bin } = space;
        let classes = classes.map(|class| class as u8);
        let node = Node { cuboid, bin: bin as u32, classes, previous: NONE, next };
        match self.nodes.get_mut(id as usize) {
            Some(vacant) => *vacant = node,
            None => self.nodes.push(node),
        }
        id
    }

    /// Moves a space to the cell of `classes`. The space keeps its id, since the last id freed is
    /// reused.
    pub fn reclassify(&mut self, id: SpaceId, classes: Classes<D>) {
        self.remove(id);
        self.insert(self.nodes[id as usize].space(), classes);
    }

    pub fn remove(&mut self, id: SpaceId) {
        let Node { previous, next, classes, .. } = self.nodes[id as usize];
        self.vacant.push(id);
        if next != NONE {
            self.nodes[next as usize].previous = previous;
        }
        if previous != NONE {
            self.nodes[previous as usize].next = next;
            return;
        }
        let (diagonal, x, z) = Self::address(classes.map(usize::from));
        let row = self.row(diagonal, x);
        self.heads[row * Self::Z_CLASSES + z] = next;
        if D > Z {
            self.rows[row] &= !(u64::from(next == NONE) << z);
        }
        self.diagonals[diagonal] &= !(u64::from(self.occupied(row) == 0) << x);
    }

    /// Visits the spaces whose class on each axis is at least that in `least`, and for which
    /// `suits` is true. Smaller spaces come first. Returns true if it gave up after too many
    /// unsuitable spaces.
    pub fn search(
        &self,
        least: Classes<D>,
        SearchLimits { per_cell, mut misses }: SearchLimits,
        suits: impl Fn(&Space<D>) -> bool,
        mut visitor: impl FnMut(&Space<D>) -> ControlFlow<()>,
    ) -> bool {
        let (first_diagonal, least_x, least_z) = Self::address(least);
        for (classes_above, &occupied) in self.diagonals.iter().skip(first_diagonal).enumerate() {
            for x in bits(occupied & bit_range(least_x, least_x + classes_above)) {
                work::add(4);
                let row = self.row(first_diagonal + classes_above, x);
                let z_classes = bit_range(least_z, least_z + classes_above - (x - least_x));
                for z in bits(if D > Z { self.rows[row] & z_classes } else { 1 }) {
                    for space in self.cell(self.heads[row * Self::Z_CLASSES + z]).take(per_cell) {
                        work::add(6);
                        if suits(&space) {
                            if visitor(&space).is_break() {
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

    fn cell(&self, head: SpaceId) -> impl Iterator<Item = Space<D>> {
        let node = |id: SpaceId| self.nodes.get(id as usize);
        std::iter::successors(node(head), move |last| node(last.next)).map(Node::space)
    }
}
