//! `max_weight`: the most that the items of one bin may weigh together.

use super::{ItemTotals, RemainingGuarantee, Rule, Rules};
use crate::packing::config_error::check_range;
use crate::packing::{ConfigError, Container, Item, Refusal};

/// The largest [`Rules::max_weight`](crate::packing::Rules::max_weight), in whole units.
pub const MAX_WEIGHT: u64 = 1_000_000_000_000;

const _: () = assert!(MAX_WEIGHT <= u64::MAX / 2, "a load plus an item's weight must fit a u64");

/// The limit in whole units of weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MaxWeight(pub u64);

impl MaxWeight {
    pub fn allows(self, weight: u64) -> bool {
        weight <= self.0
    }
}

impl Rule for MaxWeight {
    fn name() -> &'static str {
        "max_weight"
    }

    fn applies_to(container: &Container) -> bool {
        !container.is_strip()
    }

    fn is_obeyed_by_classic_algorithms() -> bool {
        false
    }

    fn validate(&self) -> Result<(), ConfigError> {
        check_range(Self::name(), self.0, 1..=MAX_WEIGHT)
    }

    fn admit(&self, item: &Item) -> Result<(), Refusal> {
        let weight = item.weight.ok_or(Refusal::MissingWeight)?;
        if self.allows(weight) { Ok(()) } else { Err(Refusal::TooHeavy { limit: self.0 }) }
    }

    fn remaining_guarantee(&self, _: &Container, _: &Rules) -> RemainingGuarantee {
        // The classic algorithm looks only at sizes, so it could overload a bin.
        RemainingGuarantee::NoFallback
    }

    fn lower_bound(&self, totals: &ItemTotals) -> u64 {
        totals.weight.div_ceil(self.0.into()) as u64
    }
}
