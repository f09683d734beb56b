//! The ways in which an item may rotate.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::UnknownName;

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
    /// The item stays as given.
    #[default]
    None,
    /// The item's x and y may swap.
    Upright,
    /// The item's sides may be in any order.
    Any,
}

impl Rotate {
    /// Every choice, from the strictest to the freest.
    pub const ALL: &'static [Self] = Self::VARIANTS;

    /// The name that [`FromStr`](std::str::FromStr) reads.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Returns the orders that the sides of an item with `axes` sides may take, starting with the
    /// given order.
    pub(super) fn orders(self, axes: usize) -> &'static [[usize; 3]] {
        const ORDERS: [[usize; 3]; 6] =
            [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]];
        match (self, axes) {
            (Self::None, _) | (_, 1) => &ORDERS[..1],
            (Self::Upright, _) | (_, 2) => &ORDERS[..2],
            (Self::Any, _) => &ORDERS,
        }
    }
}
