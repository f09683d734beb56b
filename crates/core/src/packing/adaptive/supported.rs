//! Finds where in a space a box has enough support. No float is involved.

use super::chooser::Context;
use crate::packing::geometry::{Triple, X, Y, Z};
use crate::packing::rules::Support;
use crate::packing::space::{Cuboid, Effort, Space};
use crate::packing::work;

/// A box is lined up with the edges of at most this many of the tops under a space. Chosen.
const MAX_TOPS_ALIGNED: usize = 6;
/// The most places that one space offers. Chosen.
const MAX_PLACES: usize = 32;

#[derive(Clone)]
pub struct SupportedPlaces {
    pub support: Support,
    pub gap: u64,
}

impl SupportedPlaces {
    /// Places with enough support on the floor of `space`, unless it is plain that none bears `weight`. An exhaustive search finds one if there
    /// is any: along either axis the supported area is piecewise linear, and peaks only at the ends
    /// of the space or where an edge of the box is flush with the same edge of a top.
    pub fn find(
        &self,
        context: Context<'_, 3>,
        size: Triple,
        weight: u64,
        space: &Space<3>,
        effort: Effort,
    ) -> Vec<Cuboid<3>> {
        let (mut floor, level) = (space.cuboid, space.cuboid.low[Z]);
        if level == 0 {
            floor.high[Z] = size[Z];
            return context.corners(&floor, size).collect();
        }
        let tops = context.layout.bin(space.bin).tops_under(&floor, effort);
        if !context.layout.may_bear(space.bin, &tops, weight) {
            return Vec::new();
        }
        let whole_floor = self.footprint(&floor);
        let tops = tops.iter().map(|top| self.footprint(top));
        let tops: Vec<_> = tops.filter(|top| top.overlaps(&whole_floor)).collect();
        let base = self.footprint(&Cuboid::at([0; 3], size));
        let needed = self.support.area_needed(shared_area(&base, &base));
        let is_supported = |base: &Cuboid<2>| {
            work::add(4 + tops.len());
            tops.iter().map(|top| shared_area(top, base)).sum::<u128>() >= needed
        };
        if !is_supported(&whole_floor) {
            return Vec::new();
        }
        work::add(100);
        let [xs, ys] = [X, Y].map(|axis| {
            let (first, last) = (floor.low[axis], floor.high[axis] - size[axis]);
            let aligned = tops.iter().take(effort.limit(MAX_TOPS_ALIGNED));
            let flush = aligned
                .flat_map(|top| [top.low[axis], top.high[axis].saturating_sub(base.high[axis])]);
            let mut positions: Vec<_> = flush.map(|at| at.clamp(first, last)).collect();
            positions.extend([first, last]);
            positions.sort_unstable();
            positions.dedup();
            positions
        });
        ys.iter()
            .flat_map(|&y| xs.iter().map(move |&x| Cuboid::at([x, y, level], size)))
            .filter(|item| is_supported(&self.footprint(item)))
            .take(effort.results(MAX_PLACES))
            .collect()
    }

    /// The real base of a box that was grown by the gap: the gap supports nothing.
    fn footprint(&self, item: &Cuboid<3>) -> Cuboid<2> {
        Cuboid { low: [item.low[X], item.low[Y]], high: [X, Y].map(|a| item.high[a] - self.gap) }
    }
}

fn shared_area(a: &Cuboid<2>, b: &Cuboid<2>) -> u128 {
    u128::from(a.shared(b, X)) * u128::from(a.shared(b, Y))
}
