//! Chooses among the places that are free at the same start.
//!
//! A job's border is *exposed* where it touches neither a wall nor another reservation. The less
//! border is exposed, summed over the job's duration, the less the job fragments the remaining
//! room. This favours corners, neighbours that stay as long as the job does, and compact shapes.

use std::ops::Range;

use super::grid::Grid;
use super::row::Row;
use super::{Block, steps};
use crate::scheduling::topology::{MAX_PROCESSORS, Region, Topology};
use crate::scheduling::{MAX_DURATION, Millis};

/// The cost of one processor, in units of exposed border, so that a job takes spare processors only
/// for a much better fit. On the logs of `docs/figures.md`, anything from 8 to 32 does equally
/// well, and 4 or less does worse.
const BORDER_PER_PROCESSOR: i64 = 8;

/// The most pairs of a place and a neighbour that one choice compares: under a millisecond's work.
const MAX_PAIRS: usize = 100_000;

const _: () = assert!(
    (BORDER_PER_PROCESSOR + 6) as i128 * MAX_PROCESSORS as i128 * MAX_DURATION as i128
        <= i64::MAX as i128,
    "the cost of a place must fit an `i64`, with all six faces of every processor exposed"
);

/// Returns the cheapest place, the first one if several tie, or `None` if no box fits. `neighbours`
/// are the blocks that overlap `time`.
pub fn best_place<R: Row>(
    free: &Grid<R>,
    boxes: &[[u32; 3]],
    time: &Range<Millis>,
    neighbours: &[&Block],
    steps: &mut u64,
) -> Option<Region> {
    let (mesh, duration) = (free.mesh(), (time.end - time.start) as i64);
    let pairs_per_place: usize = neighbours.iter().map(|block| block.areas.len()).sum();
    let mut places_left = 1 + MAX_PAIRS / (1 + pairs_per_place);
    let mut best: Option<(i64, Region)> = None;
    for &size in boxes {
        let processor_cost = BORDER_PER_PROCESSOR * i64::from(size.iter().product::<u32>());
        // The remaining boxes are at least this large, so they cannot be cheaper even with no
        // border exposed.
        if places_left == 0 || best.is_some_and(|(cost, _)| cost <= processor_cost * duration) {
            break;
        }
        for place in free.corners(size, steps).into_iter().take(places_left) {
            places_left -= 1;
            *steps += steps::PAIR * pairs_per_place as u64;
            let contacts = neighbours.iter().map(|block| contact(&place, time, block, mesh));
            let cost = (processor_cost + border_off_walls(&place, mesh)) * duration
                - contacts.fold(0, i64::saturating_add);
            if best.is_none_or(|(least, _)| cost < least) {
                best = Some((cost, place));
            }
        }
    }
    best.map(|(_, place)| place)
}

fn border_off_walls(place: &Region, mesh: &Topology) -> i64 {
    let border_across = |axis: usize| {
        let side = mesh.size()[axis];
        let faces = match mesh.is_ring(axis) {
            true => 2 * u32::from(place.size[axis] < side),
            false => u32::from(place.position[axis] > 0) + u32::from(place.end(axis) < side),
        };
        i64::from(faces * place.size[(axis + 1) % 3] * place.size[(axis + 2) % 3])
    };
    (0..3).map(border_across).sum()
}

/// Returns the border that a place shares with a block, multiplied by how long they share it.
fn contact(place: &Region, time: &Range<Millis>, block: &Block, mesh: &Topology) -> i64 {
    let border: u32 = block.areas.iter().map(|area| shared_border(place, area, mesh)).sum();
    i64::from(border) * (block.end.min(time.end) - block.start.max(time.start)) as i64
}

/// Returns the border between two regions that do not overlap. They have one if they touch on one
/// axis and overlap on the other two.
fn shared_border(a: &Region, b: &Region, mesh: &Topology) -> u32 {
    let (mut border, mut touched) = (1, false);
    for axis in 0..3 {
        let shared = mesh.shared_length(a, b, axis);
        if shared > 0 {
            border *= shared;
            continue;
        }
        let ring_length = if mesh.is_ring(axis) { mesh.size()[axis] } else { 0 };
        let follows = |a: &Region, b: &Region| {
            u32::from(
                a.end(axis) == b.position[axis] || a.end(axis) == b.position[axis] + ring_length,
            )
        };
        let faces = follows(a, b) + follows(b, a);
        if touched || faces == 0 {
            return 0;
        }
        (border, touched) = (border * faces, true);
    }
    border
}
