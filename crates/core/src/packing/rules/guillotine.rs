//! `guillotine`: every bin can be taken apart by straight cuts from edge to edge, as a panel saw
//! makes them.

use super::{ItemTotals, RemainingGuarantee, Rule, Rules};
use crate::packing::{ConfigError, Container, Item, Refusal};

/// Each cut is as wide as the gap, so items that are grown by the gap need cuts of no width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Guillotine;

impl Rule for Guillotine {
    fn name() -> &'static str {
        "guillotine"
    }

    fn applies_to(container: &Container) -> bool {
        container.axes() == 2
    }

    /// Every classic algorithm puts rectangles on shelves, which edge-to-edge cuts can separate.
    fn is_obeyed_by_classic_algorithms() -> bool {
        true
    }

    fn validate(&self) -> Result<(), ConfigError> {
        Ok(())
    }

    fn admit(&self, _: &Item) -> Result<(), Refusal> {
        Ok(())
    }

    fn remaining_guarantee(&self, container: &Container, _: &Rules) -> RemainingGuarantee {
        if container.is_strip() {
            // On a roll, the classic algorithm's levels would lie among the heuristic's cuts.
            RemainingGuarantee::NoFallback
        } else {
            // The rule can only raise the optimum that the ratio compares with.
            RemainingGuarantee::ClassicRatio
        }
    }

    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
