//! An R-tree, which finds the boxes near a position without looking at all the boxes of a bin.
//!
//! It is written here, and not taken from a library, for two reasons. Placements depend on the
//! order in which the tree visits its boxes, so a library upgrade could change them. And most bins
//! hold so few boxes that the tree must cost no more than a plain list.
//!
//! The constants in this file are not tuned.

#[cfg(test)]
mod check;

use std::ops::ControlFlow;

use super::{Cuboid, to_f32};
use crate::packing::work;

/// A leaf and a branch split when they have this many entries.
const LEAF_CAPACITY: usize = 64;
const BRANCH_CAPACITY: usize = 12;

const _: () = {
    assert!(LEAF_CAPACITY <= u64::BITS as usize, "`touching` has one bit for each entry of a leaf");
    assert!(
        BRANCH_CAPACITY <= u64::BITS as usize,
        "`touching` has one bit for each child of a branch"
    );
};

#[derive(Clone)]
pub enum Tree<const D: usize, T> {
    Leaf(Vec<(Cuboid<D>, T)>),
    /// Each subtree, with the bounding box of its contents. No subtree is empty.
    Branch(Vec<(Cuboid<D>, Self)>),
}

impl<const D: usize, T> Tree<D, T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self::Leaf(Vec::with_capacity(capacity))
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Leaf(entries) if entries.is_empty())
    }

    pub fn insert(&mut self, cuboid: Cuboid<D>, value: T) {
        if let Some(sibling) = self.insert_below(cuboid, value) {
            let halves = [std::mem::replace(self, Self::Leaf(Vec::new())), sibling];
            *self = Self::Branch(halves.into_iter().filter_map(Self::with_bounds).collect());
        }
    }

    /// Returns a new sibling if this node had to split.
    fn insert_below(&mut self, cuboid: Cuboid<D>, value: T) -> Option<Self> {
        match self {
            Self::Leaf(entries) => {
                entries.push((cuboid, value));
                split_if_full(entries, LEAF_CAPACITY).map(Self::Leaf)
            }
            Self::Branch(children) => {
                work::add(6 * children.len());
                // Pick the child whose bounding box grows least. Non-negative floats sort in the
                // same order as their bits.
                let (bounds, child) = children.iter_mut().min_by_key(|(bounds, _)| {
                    let before = volume(bounds);
                    ((volume(&bounds.union(&cuboid)) - before).to_bits(), before.to_bits())
                })?;
                *bounds = bounds.union(&cuboid);
                let sibling = child.insert_below(cuboid, value)?;
                *bounds = child.bounds()?;
                children.extend(sibling.with_bounds());
                split_if_full(children, BRANCH_CAPACITY).map(Self::Branch)
            }
        }
    }

    /// Visits the boxes that touch `region`.
    pub fn visit(
        &self,
        region: &Cuboid<D>,
        visitor: &mut impl FnMut(&Cuboid<D>, &T) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match self {
            Self::Leaf(entries) => touching(entries, region)
                .try_for_each(|index| visitor(&entries[index].0, &entries[index].1)),
            Self::Branch(children) => touching(children, region)
                .try_for_each(|index| children[index].1.visit(region, visitor)),
        }
    }

    /// Visits the boxes that touch `region`, and removes those for which `should_remove` is true.
    /// Returns whether it removed any.
    pub fn remove_if(
        &mut self,
        region: &Cuboid<D>,
        should_remove: &mut impl FnMut(&Cuboid<D>, &T) -> bool,
    ) -> bool {
        let mut changed = false;
        match self {
            Self::Leaf(entries) => {
                for index in touching(entries, region) {
                    if should_remove(&entries[index].0, &entries[index].1) {
                        entries.swap_remove(index);
                        changed = true;
                    }
                }
            }
            Self::Branch(children) => {
                for index in touching(children, region) {
                    if children[index].1.remove_if(region, should_remove) {
                        match children[index].1.bounds() {
                            Some(bounds) => children[index].0 = bounds,
                            None => drop(children.swap_remove(index)),
                        }
                        changed = true;
                    }
                }
                if children.is_empty() {
                    *self = Self::Leaf(Vec::new());
                }
            }
        }
        changed
    }

    fn bounds(&self) -> Option<Cuboid<D>> {
        match self {
            Self::Leaf(entries) => bounds_of(entries),
            Self::Branch(children) => bounds_of(children),
        }
    }

    fn with_bounds(self) -> Option<(Cuboid<D>, Self)> {
        Some((self.bounds()?, self))
    }
}

/// Returns the indexes of the entries that touch `region`. The highest comes first, so that
/// `swap_remove` does not disturb the remaining indexes. All entries are tested at once, without a
/// branch to mispredict.
fn touching<const D: usize, T>(
    entries: &[(Cuboid<D>, T)],
    region: &Cuboid<D>,
) -> impl Iterator<Item = usize> + use<D, T> {
    work::add(8 + entries.len());
    let mut mask = entries
        .iter()
        .rev()
        .fold(0, |mask, (cuboid, _)| mask << 1 | u64::from(cuboid.touches(region)));
    std::iter::from_fn(move || {
        let index = mask.checked_ilog2()?;
        mask ^= 1 << index;
        work::add(3);
        Some(index as usize)
    })
}

fn bounds_of<const D: usize, T>(entries: &[(Cuboid<D>, T)]) -> Option<Cuboid<D>> {
    work::add(entries.len());
    entries.iter().map(|&(cuboid, _)| cuboid).reduce(|bounds, cuboid| bounds.union(&cuboid))
}

fn volume<const D: usize>(cuboid: &Cuboid<D>) -> f64 {
    cuboid.size().iter().map(|&side| side as i64 as f64).product()
}

/// Splits a full node in half, and returns the second half. The entries are sorted by the face
/// whose position varies most among them, relative to the size of the node.
fn split_if_full<const D: usize, T>(
    entries: &mut Vec<(Cuboid<D>, T)>,
    capacity: usize,
) -> Option<Vec<(Cuboid<D>, T)>> {
    if entries.len() < capacity {
        return None;
    }
    work::add(20 * capacity);
    let bounds = bounds_of(entries)?;
    let position = |cuboid: &Cuboid<D>, face: usize| [cuboid.low, cuboid.high][face / D][face % D];
    let spread = |face: usize| {
        let (start, per_step) = (bounds.low[face % D], to_f32(bounds.size()[face % D]).recip());
        let shares =
            entries.iter().map(|(cuboid, _)| to_f32(position(cuboid, face) - start) * per_step);
        let (sum, squares) =
            shares.fold((0.0, 0.0), |(sum, squares), x| (sum + x, squares + x * x));
        squares - sum * sum / capacity as f32
    };
    let (_, face) =
        (0..2 * D).map(|face| (spread(face), face)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    entries.sort_by_key(|(cuboid, _)| position(cuboid, face));
    Some(entries.split_off(capacity / 2))
}
