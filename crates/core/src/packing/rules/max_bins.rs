//! `max_bins`: the most bins that may be opened.

use super::{ItemTotals, RemainingGuarantee, Rule, Rules};
use crate::packing::config_error::check_range;
use crate::packing::{ConfigError, Container, Item, Refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MaxBins(pub u64);

impl Rule for MaxBins {
    fn name() -> &'static str {
        "max_bins"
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
        // The classic algorithm opens bins of its own while the heuristic's bins still have room,
        // so it could use up the limit too early.
        RemainingGuarantee::NoFallback
    }

    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
