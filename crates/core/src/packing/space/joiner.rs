//! Joins the room that an item frees with the spaces around it.
//!
//! Every new space overlaps the freed box. Where it reaches beyond a face of that box, the part
//! beyond was free before, and so lies within an old space that ends at that face. Each face
//! therefore offers a few *limits*: one for each such old space, and one for not reaching beyond
//! the face at all. The new spaces are the largest boxes that keep one limit of every face.
//!
//! The constants in this file are not tuned.

use std::cmp::Reverse;

use super::{Cuboid, Scale};
use crate::packing::work;

/// One removal may take this much work, some tenths of a second. It then keeps only
/// `SPACES_AFTER_MAX_WORK` spaces.
const MAX_WORK: u64 = 200_000_000;
const SPACES_AFTER_MAX_WORK: usize = 64;

/// The buffers for joining. They are empty between items, and are kept only to avoid allocations.
#[derive(Clone)]
pub struct Joiner<const D: usize> {
    /// For each axis, the limits that old spaces set beyond the low face and the high face.
    limits: [[Vec<Cuboid<D>>; 2]; D],
    joined: Vec<Cuboid<D>>,
    narrowed: Vec<Cuboid<D>>,
    parts: Vec<Cuboid<D>>,
}

impl<const D: usize> Joiner<D> {
    pub fn new() -> Self {
        let limits = std::array::from_fn(|_| Default::default());
        Self { limits, joined: Vec::new(), narrowed: Vec::new(), parts: Vec::new() }
    }

    /// Records an old space that touches `freed`. `interior` is the whole bin.
    pub fn record_touching(&mut self, space: &Cuboid<D>, freed: &Cuboid<D>, interior: &Cuboid<D>) {
        let mut touching_axes = (0..D).filter(|&axis| space.shared(freed, axis) == 0);
        // A space that touches only an edge or a corner lies beyond no face.
        let (Some(axis), None) = (touching_axes.next(), touching_axes.next()) else { return };
        let (mut limit, is_above) = (*space, space.low[axis] == freed.high[axis]);
        match is_above {
            true => limit.low[axis] = interior.low[axis],
            false => limit.high[axis] = interior.high[axis],
        }
        self.limits[axis][usize::from(is_above)].push(limit);
    }

    /// Returns the new spaces, but at most `max_spaces` of them, preferring the largest.
    pub fn finish(
        &mut self,
        (freed, interior): (&Cuboid<D>, &Cuboid<D>),
        max_spaces: usize,
        scale: &Scale<D>,
    ) -> &[Cuboid<D>] {
        let Self { limits, joined, narrowed, parts } = self;
        let work_limit = work::done() + MAX_WORK;
        let max_spaces = || match work::done() < work_limit {
            true => max_spaces,
            false => max_spaces.min(SPACES_AFTER_MAX_WORK),
        };
        joined.clear();
        joined.push(*interior);
        for (face, limits) in limits.as_flattened_mut().iter_mut().enumerate() {
            let (axis, mut up_to_face) = (face / 2, *interior);
            match face % 2 {
                0 => up_to_face.low[axis] = freed.low[axis],
                _ => up_to_face.high[axis] = freed.high[axis],
            }
            keep_largest(limits, max_spaces(), scale);
            limits.push(up_to_face);
            for space in joined.drain(..) {
                // Most parts lie within another part of the same space. Those are dropped first,
                // since that list is much shorter.
                work::add(2 * limits.len());
                let within_limits = limits.iter().filter_map(|limit| space.within(limit));
                for part in within_limits.filter(|part| part.overlaps(freed)) {
                    add_if_maximal(parts, part);
                }
                parts.drain(..).for_each(|part| add_if_maximal(narrowed, part));
                keep_largest(narrowed, max_spaces(), scale);
            }
            limits.clear();
            std::mem::swap(joined, narrowed);
        }
        joined
    }
}

/// Adds `part` unless one of `spaces` contains it, and drops the spaces that it contains.
fn add_if_maximal<const D: usize>(spaces: &mut Vec<Cuboid<D>>, part: Cuboid<D>) {
    work::add(4 + spaces.len());
    if !spaces.iter().any(|space| space.contains(&part)) {
        spaces.retain(|space| !part.contains(space));
        spaces.push(part);
    }
}

fn keep_largest<const D: usize>(spaces: &mut Vec<Cuboid<D>>, count: usize, scale: &Scale<D>) {
    if spaces.len() > count {
        work::add(30 * spaces.len());
        spaces.sort_by_key(|space| Reverse(scale.volume(space.size()).to_bits()));
        spaces.truncate(count);
    }
}
