//! Splits a bin's spaces around a new item.
//!
//! Each space that the item overlaps leaves a part beyond each of the item's faces. A part is
//! dropped if a larger empty box contains it. That box can only be another part beyond the same face,
//! or an old space that ends at that face.

use std::cmp::Reverse;

use super::{Cuboid, Scale};
use crate::packing::work;

/// The new parts and the old spaces that lie beyond one face of the item.
#[derive(Clone, Default)]
struct BeyondFace<const D: usize> {
    parts: Vec<Cuboid<D>>,
    spaces: Vec<Cuboid<D>>,
}

/// The buffers for splitting. They are empty between items, and are kept only to avoid allocations.
#[derive(Clone)]
pub struct Splitter<const D: usize> {
    /// For each axis, the low face and the high face.
    faces: [[BeyondFace<D>; 2]; D],
}

impl<const D: usize> Splitter<D> {
    pub fn new() -> Self {
        Self { faces: std::array::from_fn(|_| Default::default()) }
    }

    /// Takes `obstacle` out of a plain list of spaces. It adds only the new spaces that `is_useful`
    /// accepts.
    pub fn split_list(
        &mut self,
        spaces: &mut Vec<Cuboid<D>>,
        obstacle: &Cuboid<D>,
        scale: &Scale<D>,
        is_useful: impl Fn(&Cuboid<D>) -> bool,
    ) {
        work::add(12 * D + 3 * spaces.len());
        spaces.retain(|space| {
            let is_overlapped = space.overlaps(obstacle);
            if is_overlapped {
                self.split(space, obstacle);
            } else if space.touches(obstacle) {
                self.record_touching(space, obstacle);
            }
            !is_overlapped
        });
        self.finish(usize::MAX, scale, |space| spaces.extend(is_useful(&space).then_some(space)));
    }

    /// Splits a space that `obstacle` overlaps.
    pub fn split(&mut self, space: &Cuboid<D>, obstacle: &Cuboid<D>) {
        work::add(6 * D);
        for (axis, [below, above]) in self.faces.iter_mut().enumerate() {
            let (mut lower, mut upper) = (*space, *space);
            (lower.high[axis], upper.low[axis]) = (obstacle.low[axis], obstacle.high[axis]);
            push_if(&mut below.parts, lower, lower.low[axis] < lower.high[axis]);
            push_if(&mut above.parts, upper, upper.low[axis] < upper.high[axis]);
        }
    }

    /// Records a space that `obstacle` only touches, since it may contain a new part.
    pub fn record_touching(&mut self, space: &Cuboid<D>, obstacle: &Cuboid<D>) {
        for (axis, [below, above]) in self.faces.iter_mut().enumerate() {
            push_if(&mut below.spaces, *space, space.high[axis] == obstacle.low[axis]);
            push_if(&mut above.spaces, *space, space.low[axis] == obstacle.high[axis]);
        }
    }

    /// Calls `add_space` with each new space, but with at most `limit` of them beyond each face,
    /// preferring the largest. Then it clears the buffers.
    pub fn finish(&mut self, limit: usize, scale: &Scale<D>, mut add_space: impl FnMut(Cuboid<D>)) {
        // The spaces above the item come first, so that the spaces beside it are newer and a search
        // meets them sooner.
        for BeyondFace { parts, spaces } in self.faces.as_flattened_mut().iter_mut().rev() {
            for list in [&mut *parts, spaces] {
                if list.len() > limit {
                    work::add(30 * list.len());
                    list.sort_by_key(|space| Reverse(scale.volume(space.size()).to_bits()));
                    list.truncate(limit);
                }
            }
            while let Some(part) = parts.pop() {
                let containing_index =
                    parts.iter().chain(&*spaces).position(|other| other.contains(&part));
                work::add(containing_index.unwrap_or(parts.len() + spaces.len()) * 2 / 3);
                if containing_index.is_none() {
                    spaces.push(part);
                    add_space(part);
                }
            }
            spaces.clear();
        }
    }
}

/// Pushes `value` if `condition` holds. It avoids a branch, which the processor could not predict.
fn push_if<T>(list: &mut Vec<T>, value: T, condition: bool) {
    let length = list.len() + usize::from(condition);
    list.push(value);
    list.truncate(length);
}
