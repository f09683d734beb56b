//! Why a packer refuses an item.

use super::{Rotate, Sides};

/// Why an item is not placed. Lengths are in grid steps, and axes count from 0 for x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The item has the wrong number of sides.
    #[error("the item has {given} sides: give {expected}")]
    WrongSides {
        /// How many sides the item has.
        given: usize,
        /// How many sides the item needs.
        expected: usize,
    },
    /// A side is 0.
    #[error("the item's {} is 0: give at least 1", axis_name(*axis))]
    ZeroSide {
        /// The axis of that side.
        axis: usize,
    },
    /// A side is over the container's, or over a strip's `max_height`.
    #[error("the item's {} is over the container's {limit}", axis_name(*axis))]
    TooLarge {
        /// The axis of that side.
        axis: usize,
        /// The longest that the side may be.
        limit: u64,
    },
    /// A side is over `1/m` of the container's.
    #[error("the item's {} is over {limit}, which is 1/m of the container's", axis_name(*axis))]
    BreaksPromise {
        /// The axis of that side.
        axis: usize,
        /// The longest that the side may be.
        limit: u64,
    },
    /// The item may rotate, but in every orientation a side is over the container's, or over `1/m`
    /// of it.
    #[error("the item is over {limit:?} in every orientation that rotate {rotate} allows")]
    FitsInNoTurn {
        /// How the item may rotate.
        rotate: Rotate,
        /// The largest size that an item may have.
        limit: Sides,
    },
    /// There is a `max_weight`, and the item has no weight.
    #[error("the item has no weight: give one, since there is a max_weight")]
    MissingWeight,
    /// The item alone is over `max_weight`.
    #[error("the item weighs more than the max_weight of {limit}")]
    TooHeavy {
        /// The most that the item may weigh.
        limit: u64,
    },
    /// The item asks to rotate, but the algorithm is a classic one or the bins have one side.
    #[error("the item asks to rotate: that needs the algorithm adaptive, and two or three sides")]
    CannotRotate,
    /// No bin has room and none may open, or a strip would grow past `i64::MAX`.
    #[error("there is no room for the item, though a smaller one may still fit")]
    NoRoom,
    /// The item is too large for every size of the stock, in every orientation that it may have.
    #[error("the item fits no size of the stock")]
    FitsNoStock,
    /// The item has a `max_load`, but there is no rule `support`.
    #[error("the item has a max_load, which needs the rule support: set that, or leave it out")]
    MaxLoadWithoutSupport,
    /// The item has no weight, although it or another item has a `max_load`.
    #[error("the item has no weight: give one, since it or another item has a max_load")]
    MaxLoadWithoutWeight,
    /// A [reorder](super::Packer::reorder) reached its limit on work before it had searched
    /// everywhere for room. The item may still fit if it is sent alone or in another list.
    #[error("the list took too much work to search all the room for the item: try it again")]
    OutOfWork,
}

fn axis_name(axis: usize) -> &'static str {
    ["x", "y", "z"].get(axis).unwrap_or(&"side")
}
