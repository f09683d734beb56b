//! Where in a space a box has enough support. All of it is exact.

use super::boxes::View;
use super::space::{Cuboid, Effort, Space};
use crate::packing::Fraction;
use crate::packing::geometry::{Triple, X, Y, Z};

/// How many of the tops under a space a box is tried against the edges of.
const MOST_GUIDES: usize = 6;
/// The most places that one space offers.
const MOST_PLACES: usize = 32;

pub struct Footing {
    /// The least share of a base that must rest on something.
    pub share: Fraction,
    pub gap: u64,
}

impl Footing {
    /// Places with enough support on the floor of `space`. An exhaustive search finds one if there
    /// is any: along either axis the supported area is piecewise linear, and peaks only at the ends
    /// of the space or where an edge of the box is flush with the same edge of a top.
    pub fn places(
        &self,
        view: View<'_, 3>,
        size: Triple,
        space: &Space<3>,
        effort: Effort,
    ) -> Vec<Cuboid<3>> {
        let (mut floor, level) = (space.cuboid, space.cuboid.low[Z]);
        if level == 0 {
            floor.high[Z] = size[Z];
            return view.corners(&floor, size).collect();
        }
        floor.high[Z] = level;
        let (reach, mut tops) = (self.footprint(&floor), Vec::new());
        view.layout.neighbours(space.bin, &floor, effort, |item| {
            if item.high[Z] == level && self.footprint(item).overlaps(&reach) {
                tops.push(self.footprint(item));
            }
        });
        let base = self.footprint(&Cuboid::at([0; 3], size));
        // Even with a share of 0 a box does not float.
        let needed = self.share.ceil_of(shared_area(&base, &base)).max(1);
        let is_borne = |base: &Cuboid<2>| {
            tops.iter().map(|top| shared_area(top, base)).sum::<u128>() >= needed
        };
        if !is_borne(&reach) {
            return Vec::new();
        }
        let [xs, ys] = [X, Y].map(|axis| {
            let (first, last) = (floor.low[axis], floor.high[axis] - size[axis]);
            let guides = tops.iter().take(effort.limit(MOST_GUIDES));
            let flush = guides
                .flat_map(|top| [top.low[axis], top.high[axis].saturating_sub(base.high[axis])]);
            let mut stops: Vec<_> = flush.map(|at| at.clamp(first, last)).collect();
            stops.extend([first, last]);
            stops.sort_unstable();
            stops.dedup();
            stops
        });
        ys.iter()
            .flat_map(|&y| xs.iter().map(move |&x| Cuboid::at([x, y, level], size)))
            .filter(|item| is_borne(&self.footprint(item)))
            .take(MOST_PLACES)
            .collect()
    }

    /// The real base of a box that was grown by the gap: the gap bears nothing.
    fn footprint(&self, item: &Cuboid<3>) -> Cuboid<2> {
        Cuboid { low: [item.low[X], item.low[Y]], high: [X, Y].map(|a| item.high[a] - self.gap) }
    }
}

fn shared_area(a: &Cuboid<2>, b: &Cuboid<2>) -> u128 {
    u128::from(a.shared(b, X)) * u128::from(a.shared(b, Y))
}
