//! `gap`: the least distance between two items along x or y.
//!
//! The items and the container all grow by the gap along x and y. Grown items then fit side by side
//! exactly when the real items, at the same positions, are at least the gap apart. The algorithms
//! and the lower bound see only grown sizes, so they need not know of this rule.
//!
//! So the guarantee holds. Growing can take an item over `1/m` of the container, and the guarantee
//! is then that of the largest `m` that still holds. With `rotate` `any` on boxes there is none, as
//! a grown box's volume depends on which side is up.

use super::{ItemTotals, RemainingGuarantee, Rule, Rules};
use crate::packing::geometry::Triple;
use crate::packing::{ConfigError, Container, Item, MAX_SIDE, Refusal, Rotate};

/// The gap in grid steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gap(pub u64);

impl Rule for Gap {
    fn name() -> &'static str {
        "gap"
    }

    fn applies_to(_: &Container) -> bool {
        true
    }

    fn is_obeyed_by_classic_algorithms() -> bool {
        false
    }

    fn validate(&self) -> Result<(), ConfigError> {
        if self.0 > MAX_SIDE {
            let complaint = format!("is {} grid steps: give at most {MAX_SIDE}", self.0);
            return Err(ConfigError::new(Self::name(), complaint));
        }
        Ok(())
    }

    fn admit(&self, _: &Item) -> Result<(), Refusal> {
        Ok(())
    }

    fn remaining_guarantee(&self, container: &Container, rules: &Rules) -> RemainingGuarantee {
        // A box does not grow along z, so its grown volume depends on which side is up.
        if rules.rotate == Rotate::Any && container.axes() == 3 {
            RemainingGuarantee::NoRatio
        } else {
            RemainingGuarantee::ClassicRatio
        }
    }

    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}

/// What the gap adds to a size on each axis.
#[derive(Clone, Copy, Debug)]
pub struct Padding(Triple);

impl Padding {
    /// Returns the padding for items with `axes` sides.
    pub fn new(gap: u64, axes: usize) -> Self {
        Self([gap, if axes > 1 { gap } else { 0 }, 0])
    }

    pub fn grow(&self, size: Triple) -> Triple {
        std::array::from_fn(|axis| size[axis].saturating_add(self.0[axis]))
    }

    pub fn shrink(&self, size: Triple) -> Triple {
        std::array::from_fn(|axis| size[axis] - self.0[axis])
    }
}
