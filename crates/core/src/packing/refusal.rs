//! Why a packer refuses an item, a removal or a closing.

use super::{Placement, Rotate, Sides};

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
    /// The item has a group or a given place, but the packer is not
    /// [dynamic](super::PackerSettings::dynamic).
    #[error("the item has a group or a given place, which needs a dynamic packer")]
    NotDynamic,
    /// The item has a group, but a strip has no bins to keep groups apart.
    #[error("the item has a group, which has no meaning in a strip: leave it out")]
    GroupInStrip,
    /// The given place is in a bin that was never opened and is not the next new one.
    #[error("there is no bin {bin}: give an open bin, or the next new one")]
    NoSuchBin {
        /// The number that was given.
        bin: u64,
    },
    /// At the given place, the item would not lie within its bin.
    #[error("at that position the item is not within its bin")]
    PlaceOutside,
    /// The given place is taken, or breaks a rule.
    #[error("the item cannot go there: {0}")]
    InTheWay(PlaceFault),
    /// The item is too heavy for every size of the stock that it fits in.
    #[error("the item is too heavy for every size that it fits in: they bear at most {limit}")]
    TooHeavyForStock {
        /// The most that any of those sizes takes besides its tare.
        limit: u64,
    },
}

/// What is wrong with a [given place](super::Item::place).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlaceFault {
    /// The bin is closed.
    #[error("the bin is closed")]
    Closed,
    /// The bin would be a new one, but `max_bins` or the stock allows none that is large enough.
    #[error("no bin that holds it is left to open")]
    NoBinLeft,
    /// The bin holds another group.
    #[error("the bin holds another group")]
    OtherGroup,
    /// Other items [are in the way](super::Packer::items_in_the_way).
    #[error("it would overlap another item, or be nearer to it than the gap")]
    Overlap,
    /// Under `support`, other items [are above the place](super::Packer::items_in_the_way).
    #[error("it cannot be lowered past the items above that place")]
    Obstructed,
    /// The bin would be over `max_weight`.
    #[error("the bin would weigh more than max_weight")]
    Overweight,
    /// Too little of the item's base would rest on something.
    #[error("less of its base would rest on something than support requires")]
    Unsupported,
    /// A box under the item would bear more than its `max_load`.
    #[error("a box under it would bear more than its max_load")]
    Crushes,
    /// Under `guillotine`, edge-to-edge cuts could not separate the bin's items.
    #[error("edge-to-edge cuts could not separate the items of the bin")]
    NotCuttable,
}

/// Why an item is not removed, or a bin is not closed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ChangeRefusal {
    /// The packer is not [dynamic](super::PackerSettings::dynamic).
    #[error("only a dynamic packer removes items and closes bins")]
    NotDynamic,
    /// No item is at that place.
    #[error("no item is at that place")]
    NoSuchItem,
    /// The bin was never opened.
    #[error("there is no such bin")]
    NoSuchBin,
    /// A strip cannot be closed.
    #[error("a strip has no bins to close")]
    Strip,
    /// Under `support`, these items are above the item.
    #[error("other items are above the item: remove those first")]
    ItemsAbove(Vec<Placement>),
}

fn axis_name(axis: usize) -> &'static str {
    ["x", "y", "z"].get(axis).unwrap_or(&"side")
}
