//! `support`: each box is lowered from above, and a share of its base rests on the floor or on boxes.

use super::{ItemTotals, RemainingGuarantee, Rule, Rules};
use crate::packing::config_error::check_range;
use crate::packing::{ConfigError, Container, Fraction, Item, Refusal};

/// The least share of a box's base that must rest on something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Support(pub Fraction);

impl Support {
    /// Returns how much of a base must rest on something. Even with a share of 0, a box must not
    /// float.
    pub fn area_needed(self, base_area: u128) -> u128 {
        self.0.ceil_of(base_area).max(1)
    }
}

impl Rule for Support {
    fn name() -> &'static str {
        "support"
    }

    fn applies_to(container: &Container) -> bool {
        container.bounded_axes() == 3
    }

    fn is_obeyed_by_classic_algorithms() -> bool {
        false
    }

    fn validate(&self) -> Result<(), ConfigError> {
        check_range(Self::name(), self.0, Fraction::of(0, 1)..=Fraction::of(1, 1))
    }

    fn admit(&self, _: &Item) -> Result<(), Refusal> {
        Ok(())
    }

    fn remaining_guarantee(&self, _: &Container, _: &Rules) -> RemainingGuarantee {
        // The classic algorithm puts boxes on levels that nothing holds up.
        RemainingGuarantee::NoFallback
    }

    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
