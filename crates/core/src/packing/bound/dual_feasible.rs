//! Functions that make a volume bound stronger.
//!
//! A function on `[0, 1]` is *dual feasible* if, whenever some sizes sum to at most 1, its values
//! at those sizes also sum to at most 1. Fekete and Schepers (*A general framework for bounds for
//! higher-dimensional orthogonal packing problems*, 2004) show that boxes that fit in a bin still
//! have a volume of at most 1 after one such function is applied on each axis. So every choice of
//! functions gives a volume bound of its own. An item that may rotate counts in the orientation
//! that gives the least volume.

use std::hint::select_unpredictable;

use crate::packing::geometry::MAX_GROWN_SIDE;

/// The value 1.0 in fixed point, which stands for the full side of a bin. It is the least common
/// multiple of 1 to 16.
pub const ONE: u64 = 720_720;

/// A dual feasible function.
#[derive(Clone, Copy)]
enum DualFeasible {
    Identity,
    /// Fekete and Schepers' u^(k). It rounds down to a multiple of `1/(k+1)`, and stretches the
    /// result to a multiple of `1/k`. `Steps(1)` on every axis counts the items that are too large
    /// to share a bin.
    Steps(u64),
    /// Fekete and Schepers' U^(ε), for ε in hundredths. A size under ε becomes 0, and a size over 1
    /// − ε becomes 1.
    Extremes(u64),
}
use DualFeasible::{Extremes, Identity, Steps};

/// The functions that are used. Containers with more axes use only the first few. Any list of
/// functions gives a valid bound, and this list is not tuned.
#[rustfmt::skip]
const FUNCTIONS: [DualFeasible; 20] = [
    Identity, Steps(1), Steps(2), Extremes(30), Extremes(40), Extremes(20),
    Steps(3), Steps(4), Extremes(10), Extremes(25), Extremes(35), Extremes(45),
    Steps(5), Steps(6), Steps(7), Steps(8), Steps(9), Steps(10), Extremes(5), Extremes(15),
];

impl DualFeasible {
    /// Returns the function's value at `size / side`, rounded down. `share` is `size / side` in
    /// fixed point.
    #[inline(always)]
    fn value_at(self, size: u64, side: u64, share: u64) -> u64 {
        match self {
            Identity => share,
            Steps(k) => {
                let steps = share / (ONE / (k + 1));
                select_unpredictable(steps * side == (k + 1) * size, share, steps * (ONE / k))
            }
            Extremes(margin) => {
                let kept = select_unpredictable(100 * size < margin * side, 0, share);
                select_unpredictable(100 * size > (100 - margin) * side, ONE, kept)
            }
        }
    }
}

/// Returns the values of the first `N` functions at `size / side`.
#[inline(always)]
pub fn transform<const N: usize>(size: u64, side: u64) -> [u32; N] {
    const { assert!(N <= FUNCTIONS.len()) };
    let share = size * ONE / side;
    // The calls are unrolled, so that each division is by a constant at every level of
    // optimisation.
    macro_rules! value_at {
        ($($index:literal)+) => { [$(FUNCTIONS[$index].value_at(size, side, share) as u32),+] };
    }
    let values: [u32; FUNCTIONS.len()] =
        value_at!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19);
    std::array::from_fn(|index| values[index])
}

const _: () = {
    assert!(ONE <= u32::MAX as u64, "a transformed side must fit a u32");
    assert!(MAX_GROWN_SIDE.checked_mul(ONE).is_some(), "a side times ONE must fit a u64");
    let mut index = 0;
    while index < FUNCTIONS.len() {
        if let Steps(k) = FUNCTIONS[index] {
            assert!(ONE.is_multiple_of(k * (k + 1)), "every step must be exact");
        }
        index += 1;
    }
};
