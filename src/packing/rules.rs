//! The rules of real packing.

use std::fmt;
use std::str::FromStr;

use super::Fraction;
use super::algorithm::{UnknownName, look_up};

/// The largest [`Rules::max_weight`], in whole units.
pub const MAX_WEIGHT: u64 = 1_000_000_000_000;

/// Rules that every placement keeps. Only [`Algorithm::Adaptive`](super::Algorithm::Adaptive)
/// takes any; the default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Rules {
    /// How items may turn, unless an item says otherwise.
    pub rotate: Rotate,
    /// The least distance between two items along x or y. It is not kept from walls, nor along z.
    pub gap: u64,
    /// The most that the items of one bin may weigh. Every item then needs a weight.
    pub max_weight: Option<u64>,
    /// The most bins that may be opened.
    pub max_bins: Option<u64>,
    /// For 3D bins: each box is lowered from above with nothing in its way, and at least this
    /// share of its base rests on the floor or on boxes.
    pub support: Option<Fraction>,
}

impl Rules {
    /// Sets [`rotate`](Self::rotate).
    #[must_use]
    pub fn with_rotate(self, rotate: Rotate) -> Self {
        Self { rotate, ..self }
    }

    /// Sets [`gap`](Self::gap).
    #[must_use]
    pub fn with_gap(self, gap: u64) -> Self {
        Self { gap, ..self }
    }

    /// Sets [`max_weight`](Self::max_weight).
    #[must_use]
    pub fn with_max_weight(self, max_weight: u64) -> Self {
        Self { max_weight: Some(max_weight), ..self }
    }

    /// Sets [`max_bins`](Self::max_bins).
    #[must_use]
    pub fn with_max_bins(self, max_bins: u64) -> Self {
        Self { max_bins: Some(max_bins), ..self }
    }

    /// Sets [`support`](Self::support).
    #[must_use]
    pub fn with_support(self, support: Fraction) -> Self {
        Self { support: Some(support), ..self }
    }
}

/// How an item may turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
    pub const ALL: &'static [Self] = &[Self::None, Self::Upright, Self::Any];

    /// The name that [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Upright => "upright",
            Self::Any => "any",
        }
    }

    /// The orders that the sides of an item with `axes` sides may take, the given one first.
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

impl fmt::Display for Rotate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Rotate {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        look_up(name, Self::ALL, Self::name)
    }
}
