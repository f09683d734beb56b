//! The choice among places that are free at the same start.
//!
//! A reservation is a box in x, y and time. The less of its sides is exposed, lying against neither
//! a wall nor another box, the less it breaks up the room that is left. This favours corners,
//! neighbours that stay as long as the job does, and square shapes.

use std::ops::Range;

use super::Block;
use crate::mesh::Millis;
use crate::mesh::topology::{Region, Topology};

/// What a processor costs, in exposed sides: a job takes spare ones only for a much better fit.
/// On real job logs, anything from 8 to 32 does equally well, and 4 or less does worse.
const SIDES_PER_PROCESSOR: i64 = 8;

/// The most pairs of a place and a neighbour that one choice weighs.
const MAX_PAIRS: usize = 100_000;

/// The first of the places that cost the least. `neighbours` are the blocks that meet `time`.
pub fn snuggest(
    places: impl Iterator<Item = Region>,
    time: &Range<Millis>,
    neighbours: &[&Block],
    mesh: &Topology,
    steps: &mut u64,
) -> Option<Region> {
    places.take(1 + MAX_PAIRS / (1 + neighbours.len())).min_by_key(|place| {
        *steps += 2 * neighbours.len() as u64;
        let open = SIDES_PER_PROCESSOR * place.processors() as i64 + border_off_walls(place, mesh);
        let covered: i64 = neighbours.iter().map(|block| contact(place, time, block)).sum();
        open * (time.end - time.start) as i64 - covered
    })
}

fn border_off_walls(place: &Region, mesh: &Topology) -> i64 {
    let across = |axis: usize| {
        let sides =
            u32::from(place.position[axis] > 0) + u32::from(place.end(axis) < mesh.size()[axis]);
        i64::from(sides * place.size[1 - axis])
    };
    across(0) + across(1)
}

/// The length of the border that a place shares with a block, times how long they share it.
fn contact(place: &Region, time: &Range<Millis>, block: &Block) -> i64 {
    let area = block.areas.first();
    let [x, y] = [0, 1].map(|axis| {
        i64::from(place.end(axis).min(area.end(axis)))
            - i64::from(place.position[axis].max(area.position[axis]))
    });
    let border = if x.min(y) == 0 { x + y } else { 0 };
    border * (block.end.min(time.end) - block.start.max(time.start)) as i64
}
