//! Describes a packing to the independent checker, which has types of its own.

use super::{Item, Settings};
use crate::check::{Checker, Placed};
use crate::packing::{Placement, Rotate};

impl Settings {
    /// A checker for this container and these rules.
    pub fn checker(&self) -> Checker {
        let (container, rules) = (&self.container, self.rules.for_checker());
        Checker::new(&container.max_sides(), container.is_strip(), rules)
    }
}

impl Item {
    /// This item at `placement`, as the checker takes it.
    pub fn for_checker<'a>(&'a self, placement: &'a Placement) -> Placed<'a> {
        let Self { size: given, weight, rotate, max_load } = self;
        let Placement { bin, position, size, placed_by: _, stock } = placement;
        let rotation = rotate.map(Rotate::for_checker);
        Placed {
            given,
            rotation,
            weight: *weight,
            max_load: *max_load,
            bin: *bin,
            stock: stock.map(usize::from),
            position,
            size,
        }
    }
}
