//! A buddy allocator. It is used while every item is a square or a cube, and any two sides differ
//! by a factor that is a power of two.
//!
//! Such an item takes the smallest free block that holds it, and the block is halved on every axis
//! down to the item's size. Small items then never scatter. In a bin that is itself such a block,
//! an item fits whenever its volume does.

use std::collections::BTreeMap;

use super::{LoadingStyle, Placed, Planner};
use crate::packing::geometry::{Proposal, Triple, X};
use crate::packing::item::AdmittedItem;
use crate::packing::space::{Cuboid, first_axes};

/// The side of a region's largest block, its bin, and its lowest corner with z first.
type RegionKey<const D: usize> = (u64, usize, [u64; D]);

#[derive(Clone)]
pub struct Buddy<const D: usize> {
    /// False once an item has not suited the allocator.
    is_active: bool,
    interior: Cuboid<D>,
    /// How many bins are open.
    bins: usize,
    /// Every item's side is this length times a power of two. `None` before the first item.
    unit: Option<u64>,
    /// Free regions that do not overlap. A region at the edge of a bin may be larger than one
    /// block.
    free: BTreeMap<RegionKey<D>, Cuboid<D>>,
}

impl<const D: usize> Planner<D> for Buddy<D> {
    fn planned_place(&self, item: &AdmittedItem) -> Option<Proposal> {
        if !self.is_active {
            return None;
        }
        let ((_, bin, _), region) = self.smallest_holding(self.side_of(item.size())?)?;
        Some(Cuboid::<D>::at(region.low, first_axes(item.size())).proposal(bin))
    }

    fn record(&mut self, placed: &Placed) {
        if self.is_active && !self.allocate(placed.place) {
            self.drop_planned_places();
        }
    }

    fn resize(&mut self, _: LoadingStyle) {
        self.drop_planned_places();
    }

    fn drop_planned_places(&mut self) {
        self.is_active = false;
        self.free.clear();
    }

    fn forget_bin(&mut self, _: usize) {
        self.drop_planned_places();
    }
}

impl<const D: usize> Buddy<D> {
    pub fn new(style: LoadingStyle) -> Self {
        let (is_active, interior) =
            (D > 1 && !style.in_columns, Cuboid::at([0; D], first_axes(style.interior)));
        Self { is_active, interior, bins: 0, unit: None, free: BTreeMap::new() }
    }

    /// Takes the next block for an item of `size`, and returns whether that block is at `spot`.
    fn allocate(&mut self, (spot, size): Proposal) -> bool {
        let Some(side) = self.side_of(size) else { return false };
        self.unit = Some(odd_part(side));
        if spot.bin == self.bins {
            self.bins += 1;
            self.add_free_region(spot.bin, self.interior);
        }
        let Some((key, mut region)) = self.smallest_holding(side) else { return false };
        let (mut block, bin, _) = key;
        self.free.remove(&key);
        while block >= side {
            for axis in (0..D).rev() {
                let mut remainder = region;
                region.high[axis] = region.low[axis] + block;
                remainder.low[axis] = region.high[axis];
                self.add_free_region(bin, remainder);
            }
            block /= 2;
        }
        region.proposal(bin) == (spot, size)
    }

    /// Returns the item's side, or `None` if the item does not suit the allocator. The first item's
    /// side must be a power of two, or a side of the bin divided by a power of two. Other squares
    /// seldom begin a stream of this kind.
    fn side_of(&self, size: Triple) -> Option<u64> {
        let unit = odd_part(size[X]);
        let may_begin_stream = || unit == 1 || self.interior.high.map(odd_part).contains(&unit);
        let suits = self.unit.map_or_else(may_begin_stream, |known| known == unit);
        (suits && first_axes(size) == [size[X]; D]).then_some(size[X])
    }

    fn smallest_holding(&self, side: u64) -> Option<(RegionKey<D>, Cuboid<D>)> {
        self.free.range((side, 0, [0; D])..).next().map(|(&key, &region)| (key, region))
    }

    fn add_free_region(&mut self, bin: usize, region: Cuboid<D>) {
        let (Some(unit), Some(shortest)) = (self.unit, region.size().into_iter().min()) else {
            return;
        };
        if let Some(doublings) = (shortest / unit).checked_ilog2() {
            let mut corner = region.low;
            corner.reverse();
            self.free.insert((unit << doublings, bin, corner), region);
        }
    }
}

fn odd_part(side: u64) -> u64 {
    side >> side.trailing_zeros()
}
