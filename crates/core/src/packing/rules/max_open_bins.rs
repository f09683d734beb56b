//! `max_open_bins`: the most bins that may be open at one time.

use super::{ItemTotals, RemainingGuarantee, Rule, Rules};
use crate::packing::config_error::check_range;
use crate::packing::{ConfigError, Container, Item, Refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MaxOpenBins(pub u64);

impl Rule for MaxOpenBins {
    fn name() -> &'static str {
        "max_open_bins"
    }

    fn applies_to(container: &Container) -> bool {
        !container.is_strip()
    }

    fn is_obeyed_by_classic_algorithms() -> bool {
        false
    }

    fn validate(&self) -> Result<(), ConfigError> {
        // The databases store signed numbers.
        check_range(Self::name(), self.0, 1..=i64::MAX as u64)
    }

    fn admit(&self, _: &Item) -> Result<(), Refusal> {
        Ok(())
    }

    fn remaining_guarantee(&self, _: &Container, _: &Rules) -> RemainingGuarantee {
        // The classic algorithm keeps a bin open for each class of size.
        RemainingGuarantee::NoFallback
    }

    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
