//! An R-tree: finds the boxes near a place without looking at the others of the bin.
//!
//! Most bins hold so few that the tree is one leaf, a plain list.

use std::ops::ControlFlow;

use super::{Cuboid, float};

/// A leaf and a branch split when they have this many entries.
const LEAF: usize = 64;
const BRANCH: usize = 12;

pub enum Tree<const D: usize, T> {
    Leaf(Vec<(Cuboid<D>, T)>),
    /// Subtrees, none empty, each after the hull of its boxes.
    Branch(Vec<(Cuboid<D>, Self)>),
}

impl<const D: usize, T> Tree<D, T> {
    pub fn with_capacity(capacity: usize) -> Self {
        Self::Leaf(Vec::with_capacity(capacity))
    }

    pub fn insert(&mut self, cuboid: Cuboid<D>, value: T) {
        if let Some(sibling) = self.insert_below(cuboid, value) {
            let halves = [std::mem::replace(self, Self::Leaf(Vec::new())), sibling];
            *self = Self::Branch(halves.into_iter().filter_map(Self::with_hull).collect());
        }
    }

    /// Returns a new sibling if this node had to split.
    fn insert_below(&mut self, cuboid: Cuboid<D>, value: T) -> Option<Self> {
        match self {
            Self::Leaf(entries) => {
                entries.push((cuboid, value));
                split(entries, LEAF).map(Self::Leaf)
            }
            Self::Branch(children) => {
                // Floats that are not negative are ordered as their bits are.
                let (hull, child) = children.iter_mut().min_by_key(|(hull, _)| {
                    let before = bulk(hull);
                    ((bulk(&hull.hull(&cuboid)) - before).to_bits(), before.to_bits())
                })?;
                *hull = hull.hull(&cuboid);
                let sibling = child.insert_below(cuboid, value)?;
                *hull = child.hull()?;
                children.extend(sibling.with_hull());
                split(children, BRANCH).map(Self::Branch)
            }
        }
    }

    /// Visits the boxes that meet `region`.
    pub fn visit(
        &self,
        region: &Cuboid<D>,
        visitor: &mut impl FnMut(&Cuboid<D>, &T) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match self {
            Self::Leaf(entries) => meeting(entries, region)
                .try_for_each(|index| visitor(&entries[index].0, &entries[index].1)),
            Self::Branch(children) => meeting(children, region)
                .try_for_each(|index| children[index].1.visit(region, visitor)),
        }
    }

    /// Visits the boxes that meet `region`, and removes those for which `take` says so.
    /// Returns whether it removed any.
    pub fn remove_if(
        &mut self,
        region: &Cuboid<D>,
        take: &mut impl FnMut(&Cuboid<D>, &T) -> bool,
    ) -> bool {
        let mut changed = false;
        match self {
            Self::Leaf(entries) => {
                for index in meeting(entries, region) {
                    if take(&entries[index].0, &entries[index].1) {
                        entries.swap_remove(index);
                        changed = true;
                    }
                }
            }
            Self::Branch(children) => {
                for index in meeting(children, region) {
                    if children[index].1.remove_if(region, take) {
                        match children[index].1.hull() {
                            Some(hull) => children[index].0 = hull,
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

    fn hull(&self) -> Option<Cuboid<D>> {
        match self {
            Self::Leaf(entries) => hull_of(entries),
            Self::Branch(children) => hull_of(children),
        }
    }

    fn with_hull(self) -> Option<(Cuboid<D>, Self)> {
        Some((self.hull()?, self))
    }
}

/// The indexes of the entries that meet `region`, the highest first, so that `swap_remove` of one
/// does not disturb the rest. All are tested at once, without a branch to mispredict.
fn meeting<const D: usize, T>(
    entries: &[(Cuboid<D>, T)],
    region: &Cuboid<D>,
) -> impl Iterator<Item = usize> + use<D, T> {
    let mut mask = entries
        .iter()
        .rev()
        .fold(0, |mask, (cuboid, _)| mask << 1 | u64::from(cuboid.meets(region)));
    std::iter::from_fn(move || {
        let index = mask.checked_ilog2()?;
        mask ^= 1 << index;
        Some(index as usize)
    })
}

fn hull_of<const D: usize, T>(entries: &[(Cuboid<D>, T)]) -> Option<Cuboid<D>> {
    entries.iter().map(|&(cuboid, _)| cuboid).reduce(|hull, cuboid| hull.hull(&cuboid))
}

fn bulk<const D: usize>(cuboid: &Cuboid<D>) -> f64 {
    cuboid.size().iter().map(|&side| side as i64 as f64).product()
}

/// Halves a full node by the face whose places vary most, for the hull's size.
fn split<const D: usize, T>(
    entries: &mut Vec<(Cuboid<D>, T)>,
    full: usize,
) -> Option<Vec<(Cuboid<D>, T)>> {
    if entries.len() < full {
        return None;
    }
    let hull = hull_of(entries)?;
    let place = |cuboid: &Cuboid<D>, face: usize| [cuboid.low, cuboid.high][face / D][face % D];
    let spread = |face: usize| {
        let (start, per_step) = (hull.low[face % D], float(hull.size()[face % D]).recip());
        let shares =
            entries.iter().map(|(cuboid, _)| float(place(cuboid, face) - start) * per_step);
        let (sum, squares) =
            shares.fold((0.0, 0.0), |(sum, squares), x| (sum + x, squares + x * x));
        squares - sum * sum / full as f32
    };
    let (_, face) =
        (0..2 * D).map(|face| (spread(face), face)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    entries.sort_by_key(|(cuboid, _)| place(cuboid, face));
    Some(entries.split_off(full / 2))
}
