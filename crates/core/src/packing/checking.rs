//! Describes a packing to the independent checker, which has types of its own.
//!
//! This is for `packline verify`, the tests and the benchmarks, and is not part of the library.

use super::{Item, PackerSettings, Placement, Rotate, Rules, Stock};
use crate::check::{self, CheckedItem, Checker};

#[doc(hidden)]
impl PackerSettings {
    /// Returns a checker for this container and these rules.
    #[deny(unused_variables)]
    pub fn checker(&self) -> Checker {
        // The checker sees where the items are, and not when bins were open.
        let Rules {
            rotate,
            gap,
            max_weight,
            max_bins,
            support,
            guillotine,
            max_open_bins: _,
            trim,
        } = self.rules;
        let convert = |stock: &Stock| check::CheckedStock {
            size: stock.size().to_vec(),
            count: stock.count(),
            max_weight: stock.max_weight(),
            tare: stock.tare(),
            trim: stock.trim(),
        };
        let rules = check::CheckedRules {
            rotation: to_checker_rotation(rotate),
            gap,
            max_weight,
            max_bins,
            support: support.map(|share| (share.numerator(), share.denominator())),
            guillotine,
            trim,
            stock: self.stock().iter().map(convert).collect(),
        };
        Checker::new(&self.container.max_sides(), self.container.is_strip(), rules)
    }
}

#[doc(hidden)]
impl Item {
    /// Describes this item at `placement` in the checker's own type.
    pub fn for_checker<'a>(&'a self, placement: &'a Placement) -> CheckedItem<'a> {
        let Self { size: given, weight, rotate, max_load, group, place } = self;
        let Placement { bin, position, size, .. } = placement;
        let rotation = rotate.map(to_checker_rotation);
        CheckedItem {
            given,
            rotation,
            weight: *weight,
            max_load: *max_load,
            group: *group,
            given_place: place.as_ref().map(|place| (place.bin, &*place.position)),
            bin: *bin,
            stock: placement.stock_index(),
            position,
            size,
        }
    }
}

fn to_checker_rotation(rotate: Rotate) -> check::Rotation {
    match rotate {
        Rotate::None => check::Rotation::None,
        Rotate::Upright => check::Rotation::Upright,
        Rotate::Any => check::Rotation::Any,
    }
}
