//! How the search of a reorder chooses a place for an item in the bin that it is filling.

use std::array::from_fn;

use fastrand::Rng;

use crate::packing::item::AdmittedItem;
use crate::packing::space::{Cuboid, PlainBin, Scale, first_axes};
use crate::packing::work;

/// How a space is chosen among those that hold an item. The search picks a preference at random
/// each time that it fills a bin.
#[derive(Clone, Copy)]
pub enum Preference {
    /// The space that the item comes closest to spanning along some axis.
    TightestSide,
    SmallestSpace,
    /// Where the item's far corner is furthest from the bin's.
    NearTheOrigin,
    /// Where the item's far face is lowest along this axis.
    Lowest(usize),
}

impl Preference {
    pub fn random(random: &mut Rng, axes: usize) -> Self {
        match random.u8(..3 + axes as u8) {
            0 => Self::TightestSide,
            1 => Self::SmallestSpace,
            2 => Self::NearTheOrigin,
            axis => Self::Lowest(usize::from(axis - 3)),
        }
    }

    /// Returns the best place in `bin` that the rules allow for `item`.
    pub fn best_place<const D: usize>(
        self,
        bin: &PlainBin<D>,
        item: &AdmittedItem,
    ) -> Option<Cuboid<D>> {
        work::add(4 + bin.spaces().len() * item.orientations().len());
        if !bin.accepts(item) {
            return None;
        }
        let mut best: Option<(f32, Cuboid<D>)> = None;
        for size in item.orientations().iter().map(|&size| first_axes(size)) {
            for space in bin.spaces().iter().filter(|space| space.holds(size)) {
                let cost = self.cost(bin.scale(), space, &Cuboid::at(space.low, size));
                work::add(2);
                if best.is_none_or(|(least_cost, _)| cost < least_cost)
                    && let Some(place) = bin.place_in(space, size, item)
                {
                    best = Some((cost, place));
                }
            }
        }
        best.map(|(_, place)| place)
    }

    /// Rates `place` in `space`, where less is better. The small terms break ties.
    fn cost<const D: usize>(self, scale: &Scale<D>, space: &Cuboid<D>, place: &Cuboid<D>) -> f32 {
        let far_corner = scale.shares(place.high);
        let distance = far_corner.iter().sum::<f32>();
        match self {
            Self::TightestSide => {
                let spare = scale.shares(from_fn(|axis| space.high[axis] - place.high[axis]));
                spare.into_iter().fold(f32::MAX, f32::min) + spare.iter().sum::<f32>() / 64.0
            }
            Self::SmallestSpace => scale.volume(space.size()) + distance / 1024.0,
            Self::NearTheOrigin => {
                -far_corner.iter().map(|at| (1.0 - at) * (1.0 - at)).sum::<f32>()
            }
            Self::Lowest(axis) => far_corner[axis] + distance / 1024.0,
        }
    }
}
