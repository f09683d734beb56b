//! What goes into a packer, and what comes out.

use super::{Rotate, Sides};

/// Something to pack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Item {
    /// As many sides as a bin has, or three in a strip.
    pub size: Sides,
    /// In whole units. Needed under [`Rules::max_weight`](super::Rules::max_weight).
    pub weight: Option<u64>,
    /// Overrides [`Rules::rotate`](super::Rules::rotate) for this item.
    pub rotate: Option<Rotate>,
}

impl Item {
    /// An item with no weight, which turns as the packer's rules say.
    pub fn new(size: impl Into<Sides>) -> Self {
        Self { size: size.into(), weight: None, rotate: None }
    }

    /// Sets [`weight`](Self::weight).
    #[must_use]
    pub fn with_weight(self, weight: u64) -> Self {
        Self { weight: Some(weight), ..self }
    }
}

/// Where an item goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Placement {
    /// Bins count from 0 in the order of opening. A strip is bin 0.
    pub bin: u64,
    /// The item's lowest corner.
    pub position: Sides,
    /// The item's sides as placed, which differ from those given if it was turned.
    pub size: Sides,
    /// Store this with the rest: [`Packer::apply`](super::Packer::apply) needs it.
    pub placed_by: PlacedBy,
}

impl Placement {
    /// Rebuilds a stored placement for [`Packer::apply`](super::Packer::apply).
    pub fn new(bin: u64, position: Sides, size: Sides, placed_by: PlacedBy) -> Self {
        Self { bin, position, size, placed_by }
    }
}

/// Which side of the guard placed an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PlacedBy {
    /// The heuristic of [`Algorithm::Adaptive`](super::Algorithm::Adaptive).
    Heuristic,
    /// A classic algorithm, on its own or as the guard's fallback.
    Classic,
}

/// Why an item is not placed. Lengths are in grid steps, and axes count from 0 for x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The item has the wrong number of sides.
    #[error("the item has {given} sides: give {expected}")]
    WrongSides {
        /// How many it has.
        given: usize,
        /// How many it needs.
        expected: usize,
    },
    /// A side is 0.
    #[error("the item's {} is 0: give at least 1", axis_name(*axis))]
    ZeroSide {
        /// Which side.
        axis: usize,
    },
    /// A side is over the container's, or over a strip's `max_height`.
    #[error("the item's {} is over the container's {limit}", axis_name(*axis))]
    TooLarge {
        /// Which side.
        axis: usize,
        /// The most that it may be.
        limit: u64,
    },
    /// A side is over `1/m` of the container's.
    #[error("the item's {} is over {limit}, which is 1/m of the container's", axis_name(*axis))]
    BreaksPromise {
        /// Which side.
        axis: usize,
        /// The most that it may be.
        limit: u64,
    },
    /// The item may turn, but is too large, or breaks the `1/m` promise, in every turn.
    #[error("the item is over {limit:?} in every turn that rotate {rotate} allows")]
    FitsInNoTurn {
        /// How it may turn.
        rotate: Rotate,
        /// The largest item that is taken.
        limit: Sides,
    },
    /// There is a `max_weight`, and the item has no weight.
    #[error("the item has no weight: give one, since there is a max_weight")]
    MissingWeight,
    /// The item alone is over `max_weight`.
    #[error("the item weighs more than the max_weight of {limit}")]
    TooHeavy {
        /// The most that it may weigh.
        limit: u64,
    },
    /// The item asks to turn, but the algorithm is a classic one or the bins have one side.
    #[error("the item asks to rotate: that needs the algorithm adaptive, and two or three sides")]
    CannotRotate,
    /// No bin has room and none may open, or a strip would grow past `i64::MAX`.
    #[error("there is no room for the item, though a smaller one may still fit")]
    NoRoom,
}

fn axis_name(axis: usize) -> &'static str {
    ["x", "y", "z"].get(axis).unwrap_or(&"side")
}

/// A placement that a packer with these settings and this history cannot have decided.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the placement cannot be recorded: {0}")]
pub struct Mismatch(String);

impl Mismatch {
    pub(super) fn new(reason: impl ToString) -> Self {
        Self(reason.to_string())
    }
}
