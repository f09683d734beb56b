//! `trim`: a margin at each end of x and y in which no item lies.
//!
//! The algorithms and the lower bound see only the room within the margins, and measure positions
//! from its corner. The [`Packer`](crate::packing::Packer) adds the margins to each position.

use super::{ItemTotals, RemainingGuarantee, Rule, Rules};
use crate::packing::config_error::check_range;
use crate::packing::geometry::Triple;
use crate::packing::{ConfigError, Container, Item, MAX_SIDE, Refusal};

/// The width of each margin, in grid steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trim(pub u64);

impl Trim {
    /// The lowest position that an item with `axes` sides may have.
    pub fn origin(self, axes: usize) -> Triple {
        [self.0, if axes > 1 { self.0 } else { 0 }, 0]
    }

    /// The [`max_size`](Container::max_size) within the margins. A side is 0 if nothing is left.
    pub fn room_in(self, container: &Container) -> Triple {
        let (size, origin) = (container.max_size(), self.origin(container.bounded_axes()));
        std::array::from_fn(|axis| size[axis].saturating_sub(origin[axis].saturating_mul(2)))
    }
}

impl Rule for Trim {
    fn name() -> &'static str {
        "trim"
    }

    fn applies_to(_: &Container) -> bool {
        true
    }

    fn is_obeyed_by_classic_algorithms() -> bool {
        false
    }

    fn validate(&self) -> Result<(), ConfigError> {
        check_range(Self::name(), self.0, 0..=MAX_SIDE)
    }

    /// Admission compares the item with the room within the margins.
    fn admit(&self, _: &Item) -> Result<(), Refusal> {
        Ok(())
    }

    fn remaining_guarantee(&self, _: &Container, _: &Rules) -> RemainingGuarantee {
        RemainingGuarantee::ClassicRatio
    }

    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
