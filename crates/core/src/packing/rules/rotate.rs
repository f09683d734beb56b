//! `rotate`: the orientations in which an item may be placed.
//!
//! The optimum that the guarantee compares with may rotate the items too. If every allowed rotation
//! maps the container onto itself (a square base; for `any`, a cube), an item has the same proof
//! weight in every orientation, and the ratio is unchanged. Otherwise the ratio is ((m+1)/m)ᵈ,
//! since no item's proof weight is more than that times its volume. At `m = 1` this is 4 in 2D, 8
//! in 3D and 4/p in a strip. An item whose own `rotate` is freer than the session's weakens the
//! guarantee in the same way, from then on.

use super::{ItemTotals, RemainingGuarantee, Rule, Rules};
use crate::packing::{ConfigError, Container, Item, Refusal, Rotate};

impl Rule for Rotate {
    fn name() -> &'static str {
        "rotate"
    }

    fn applies_to(container: &Container) -> bool {
        container.axes() > 1
    }

    fn is_obeyed_by_classic_algorithms() -> bool {
        false
    }

    fn validate(&self) -> Result<(), ConfigError> {
        Ok(())
    }

    fn admit(&self, _: &Item) -> Result<(), Refusal> {
        Ok(())
    }

    /// If every allowed rotation maps the container onto itself, an item has the same proof weight
    /// in every orientation, and the classic proof holds as it is.
    fn remaining_guarantee(&self, container: &Container, _: &Rules) -> RemainingGuarantee {
        let sides = container.bounded_sides();
        let rotated_axes = match self {
            Self::None => 1,
            Self::Upright => 2,
            Self::Any => container.axes(),
        };
        // A strip's base has no third side, so a rotation that changes the vertical axis never maps
        // a strip onto itself.
        let is_symmetric = (1..rotated_axes).all(|axis| sides.get(axis) == sides.first());
        if is_symmetric {
            RemainingGuarantee::ClassicRatio
        } else {
            RemainingGuarantee::VolumeRatio
        }
    }

    /// The general bound already counts each item in its most favourable orientation.
    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
