//! The plain values that the packers pass to each other.

/// The longest side of a container or an item, in grid steps.
pub const MAX_SIDE: u64 = 1_000_000_000_000;

/// A size or a position. An axis that the container lacks has size 1 and position 0.
pub type Triple = [u64; 3];

pub const X: usize = 0;
pub const Y: usize = 1;
pub const Z: usize = 2;

/// The greatest height of a strip. Coordinates must fit the signed 64-bit numbers of a database.
pub const MAX_STRIP_HEIGHT: u64 = i64::MAX as u64;

/// The longest side that the algorithms meet: the longest allowed, grown by the widest gap.
pub const MAX_GROWN_SIDE: u64 = 2 * MAX_SIDE;

const _: () = assert!(MAX_GROWN_SIDE <= MAX_STRIP_HEIGHT, "every coordinate must fit an i64");
const _: () = assert!(
    (MAX_GROWN_SIDE as u128).pow(3) <= u128::MAX / 2,
    "the sum of two volumes must fit a u128"
);

/// A bin, and a position in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub bin: usize,
    pub at: Triple,
}

impl Spot {
    /// The lowest corner of `bin`.
    pub fn origin(bin: usize) -> Self {
        Self { bin, at: [0; 3] }
    }

    /// Returns this spot as measured from `origin`, or `None` if it lies before `origin` on any axis.
    pub fn measured_from(self, origin: Triple) -> Option<Self> {
        let at = || std::array::from_fn(|axis| self.at[axis] - origin[axis]);
        fits(origin, self.at).then(|| Self { at: at(), ..self })
    }
}

/// A spot, and the item's size in the orientation that it has there.
pub type Proposal = (Spot, Triple);

/// Returns `triple` with `value` on `axis`.
pub fn with_axis(mut triple: Triple, axis: usize, value: u64) -> Triple {
    triple[axis] = value;
    triple
}

pub fn volume(size: Triple) -> u128 {
    size.iter().map(|&side| u128::from(side)).product()
}

/// Whether `size` fits in `room` without being rotated.
pub fn fits(size: Triple, room: Triple) -> bool {
    (0..3).all(|axis| size[axis] <= room[axis])
}
