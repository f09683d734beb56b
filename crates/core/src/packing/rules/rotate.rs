//! `rotate`: the orientations in which an item may be placed.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{ItemTotals, Proof, Rule, RuleSet};
use crate::packing::model::{Container, Item};
use crate::packing::{ConfigError, Refusal, UnknownName};

/// How an item may rotate.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Display,
    EnumString,
    IntoStaticStr,
    VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[strum(parse_err_ty = UnknownName, parse_err_fn = UnknownName::among::<Rotate>)]
pub enum Rotate {
    /// It stays as given.
    #[default]
    None,
    /// Its x and y may swap.
    Upright,
    /// Its sides may be in any order.
    Any,
}

impl Rotate {
    /// Every choice, from the strictest to the freest.
    pub const ALL: &'static [Self] = Self::VARIANTS;

    /// The name that [`FromStr`](std::str::FromStr) reads.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The orders that the sides of an item with `axes` sides may take, the given one first.
    pub(in crate::packing) fn orders(self, axes: usize) -> &'static [[usize; 3]] {
        const ORDERS: [[usize; 3]; 6] =
            [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]];
        match (self, axes) {
            (Self::None, _) | (_, 1) => &ORDERS[..1],
            (Self::Upright, _) | (_, 2) => &ORDERS[..2],
            (Self::Any, _) => &ORDERS,
        }
    }

    pub(in crate::packing) fn for_checker(self) -> crate::check::Rotation {
        match self {
            Self::None => crate::check::Rotation::None,
            Self::Upright => crate::check::Rotation::Upright,
            Self::Any => crate::check::Rotation::Any,
        }
    }
}

impl Rule for Rotate {
    fn name() -> &'static str {
        "rotate"
    }

    fn applies_to(container: &Container) -> bool {
        container.axes() > 1
    }

    fn is_kept_by_classics() -> bool {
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
    fn proof(&self, container: &Container, _: &RuleSet) -> Proof {
        let sides = container.bounded_sides();
        let rotated_axes = match self {
            Self::None => 1,
            Self::Upright => 2,
            Self::Any => container.axes(),
        };
        // A strip has no third side, so laying a box on its side is never a symmetry.
        let is_symmetric = (1..rotated_axes).all(|axis| sides.get(axis) == sides.first());
        if is_symmetric { Proof::ClassicRatio } else { Proof::VolumeRatio }
    }

    /// The general bound already counts each item in its most favourable orientation.
    fn lower_bound(&self, _: &ItemTotals) -> u64 {
        0
    }
}
