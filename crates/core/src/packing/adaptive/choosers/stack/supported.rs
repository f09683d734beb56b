//! Finds where in a space a box has enough support. No float is involved.
//!
//! The constants in this file are not tuned.

use crate::packing::adaptive::choosers::Context;
use crate::packing::geometry::{Triple, X, Y, Z};
use crate::packing::rules::Support;
use crate::packing::space::{BaseSupport, Cuboid, SearchEffort, Space};
use crate::packing::work;

/// A box is lined up with the edges of at most this many *tops*, which are the upper faces of the
/// boxes under a space.
const MAX_TOPS_ALIGNED: usize = 6;
/// The most places that one space offers.
const MAX_PLACES: usize = 32;

/// Lists the supported places in a space, under these rules.
#[derive(Clone)]
pub struct SupportedPlaces {
    pub support: Support,
    pub gap: u64,
}

impl SupportedPlaces {
    /// Lists the places on the floor of `space` that have enough support. It returns no place if
    /// the tops beneath clearly cannot bear `weight`.
    ///
    /// An exhaustive search finds a place if there is any. Along either axis the supported area is
    /// piecewise linear, and peaks only at the ends of the space or where an edge of the box is
    /// flush with the same edge of a top.
    pub fn find(
        &self,
        context: Context<'_, 3>,
        size: Triple,
        weight: u64,
        space: &Space<3>,
        effort: SearchEffort,
    ) -> Vec<Cuboid<3>> {
        let (mut floor, level) = (space.cuboid, space.cuboid.low[Z]);
        if level == 0 {
            floor.high[Z] = size[Z];
            return context.corners(&floor, size).collect();
        }
        let mut tops = context.layout.bin(space.bin).tops_within(&floor, effort);
        if !context.layout.may_bear(space.bin, &tops, weight) {
            return Vec::new();
        }
        tops.retain(|top| top.shared_base(&floor, self.gap) > 0);
        let base_support = BaseSupport::new(self.support, self.gap, size);
        let is_supported = |place: &Cuboid<3>| {
            work::add(4 + tops.len());
            base_support.is_sufficient(place, &tops)
        };
        if !is_supported(&floor) {
            return Vec::new();
        }
        work::add(100);
        let [xs, ys] = [X, Y].map(|axis| {
            let (first, last) = (floor.low[axis], floor.high[axis] - size[axis]);
            let aligned = tops.iter().take(effort.limit(MAX_TOPS_ALIGNED));
            let flush =
                aligned.flat_map(|top| [top.low[axis], top.high[axis].saturating_sub(size[axis])]);
            let mut positions: Vec<_> = flush.map(|at| at.clamp(first, last)).collect();
            positions.extend([first, last]);
            positions.sort_unstable();
            positions.dedup();
            positions
        });
        ys.iter()
            .flat_map(|&y| xs.iter().map(move |&x| Cuboid::at([x, y, level], size)))
            .filter(is_supported)
            .take(effort.result_limit(MAX_PLACES))
            .collect()
    }
}
