//! The choice among places that are free at the same start.
//!
//! A reservation is a box in x, y and time. The more of its surface lies against walls and other
//! boxes, the less it breaks up the room that is left.

use std::cmp::Reverse;
use std::ops::Range;

use super::Block;
use crate::mesh::{Millis, Rect};

/// The most pairs of a place and a neighbour that one choice weighs.
const MAX_PAIRS: usize = 100_000;

/// The place that touches the most, and the first of those that touch as much.
pub fn snuggest(
    places: impl Iterator<Item = Rect>,
    time: &Range<Millis>,
    neighbours: &[&Block],
    mesh: [u32; 2],
    steps: &mut u64,
) -> Option<Rect> {
    places.take(1 + MAX_PAIRS / (1 + neighbours.len())).min_by_key(|place| {
        *steps += 2 * neighbours.len() as u64;
        Reverse(
            contact(place, time, neighbours, mesh)
                - 2 * i64::from(place.size[0] + place.size[1]) * (time.end - time.start) as i64,
        )
    })
}

fn contact(place: &Rect, time: &Range<Millis>, neighbours: &[&Block], mesh: [u32; 2]) -> i64 {
    let duration = (time.end - time.start) as i64;
    let mut contact = 0;
    for (axis, side) in mesh.into_iter().enumerate() {
        let walls = i64::from(place.position[axis] == 0) + i64::from(place.end(axis) == side);
        contact += walls * i64::from(place.size[1 - axis]) * duration;
    }
    for block in neighbours {
        let (x, y) = (place.shared(&block.area, 0), place.shared(&block.area, 1));
        if x.min(y) == 0 {
            contact += (x + y) * (block.end.min(time.end) - block.start.max(time.start)) as i64;
        }
    }
    contact
}
