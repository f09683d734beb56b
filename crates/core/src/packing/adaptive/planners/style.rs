//! What the planners know of the bins that they fill.

use std::array::from_fn;

use crate::packing::adaptive::pattern::PatternProblem;
use crate::packing::geometry::{Triple, X, Y, Z};
use crate::packing::item::AdmittedItem;

/// The axes in the order in which a pattern is filled. Consecutive items advance along the first
/// axis.
pub type AxisOrder = [usize; 3];

/// How bins of one size are loaded.
#[derive(Clone, Copy)]
pub struct LoadingStyle {
    pub interior: Triple,
    pub order: AxisOrder,
    /// Whether every item must stand on the floor or squarely on another.
    pub in_columns: bool,
    /// Whether the bin's x or y is over 1.5 times its other sides. Such a bin is loaded in walls.
    pub is_long: bool,
    /// Under `guillotine`, patterns have only two blocks, since more blocks may interlock.
    pub guillotine: bool,
}

impl LoadingStyle {
    pub fn new<const D: usize>(interior: Triple, in_columns: bool, guillotine: bool) -> Self {
        let is_long_along = |&[up, across, along]: &AxisOrder| {
            interior[along] > interior[up].max(interior[across]).saturating_mul(3) / 2
        };
        let wall_order = [[Z, Y, X], [Z, X, Y]].into_iter().find(is_long_along).filter(|_| D > 1);
        let (order, is_long) = (wall_order.unwrap_or([X, Y, Z]), wall_order.is_some());
        Self { interior, order, in_columns, is_long, guillotine }
    }

    pub fn resized<const D: usize>(&self, interior: Triple) -> Self {
        Self::new::<D>(interior, self.in_columns, self.guillotine)
    }

    /// The problem of filling a bin with copies of `item`, from `start` to the bin's far corner.
    pub fn problem<'a>(&self, start: Triple, item: &'a AdmittedItem) -> PatternProblem<'a> {
        let room = from_fn(|axis| self.interior[axis] - start[axis]);
        PatternProblem { room, orientations: item.orientations(), in_columns: self.in_columns }
    }
}
