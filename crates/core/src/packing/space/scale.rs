//! Lengths as shares of the container, so that no choice depends on the unit or the grid.
//!
//! Floating-point numbers are used only to rank places and to sort spaces into classes. They never
//! decide whether an item fits.
//!
//! The constants in this file are not tuned.

use std::array::from_fn;

/// The number of size classes on an axis. Each class has one bit in a mask.
pub const CLASSES: usize = 64;

/// A size class on each axis. A longer side is never in a lower class.
pub type Classes<const D: usize> = [usize; D];

/// Converts through `i64`, which takes a single instruction. No length here is over `i64::MAX`.
pub fn to_f32(length: u64) -> f32 {
    length as i64 as f32
}

/// Converts lengths to shares of the sides of one box.
#[derive(Clone, Copy)]
pub struct Scale<const D: usize> {
    share_per_grid_step: [f32; D],
}

impl<const D: usize> Scale<D> {
    pub fn new(whole: [u64; D]) -> Self {
        Self { share_per_grid_step: whole.map(|side| 1.0 / to_f32(side)) }
    }

    pub fn share(&self, axis: usize, length: u64) -> f32 {
        to_f32(length) * self.share_per_grid_step[axis]
    }

    pub fn shares(&self, size: [u64; D]) -> [f32; D] {
        from_fn(|axis| self.share(axis, size[axis]))
    }

    pub fn volume(&self, size: [u64; D]) -> f32 {
        self.shares(size).iter().product()
    }

    pub fn classes(&self, size: [u64; D]) -> Classes<D> {
        self.shares(size).map(class)
    }
}

/// Returns the size class of a share of a side.
pub fn class(share: f32) -> usize {
    let bucket =
        (share.to_bits() >> (f32::MANTISSA_DIGITS - 1 - BUCKET_BITS)).saturating_sub(FIRST_BUCKET);
    usize::from(CLASS_OF_BUCKET[(bucket as usize).min(BUCKETS - 1)]) % CLASSES
}

/// A share's *bucket* is its exponent and the first bits of its mantissa, which gives 32 buckets
/// for each doubling.
const BUCKET_BITS: u32 = 5;
/// The buckets run from 2⁻²⁰, about a millionth, up to 1. Smaller shares all fall in the first
/// bucket.
const DOUBLINGS: usize = 20;
const BUCKETS: usize = DOUBLINGS << BUCKET_BITS;
const FIRST_BUCKET: u32 = (f32::MAX_EXP as u32 - 1 - DOUBLINGS as u32) << BUCKET_BITS;

/// Shares under 2⁻⁶ have coarse classes, two to each doubling.
const FINE_DOUBLINGS: usize = 6;
const COARSE_CLASSES: usize = 2 * (DOUBLINGS - FINE_DOUBLINGS);

/// The size class of each bucket. Shares of 2⁻⁶ and more, where a close fit matters most, have 36
/// fine classes. The fine classes are evenly spaced in the share's square root: 35 intervals from
/// 1/8 to 1, so each interval is 1/40.
const CLASS_OF_BUCKET: [u8; BUCKETS] = {
    // Shares are in units of 2⁻²⁶ here, so their square roots are in units of 2⁻¹³.
    const ROOT_OF_ONE: usize = 1 << 13;
    const FIRST_ROOT: usize = ROOT_OF_ONE >> (FINE_DOUBLINGS / 2);
    const ROOT_RANGE_WIDTH: usize = ROOT_OF_ONE - FIRST_ROOT;
    const INTERVALS: usize = CLASSES - 1 - COARSE_CLASSES;

    let mut table = [0; BUCKETS];
    let mut bucket = 0;
    while bucket < BUCKETS {
        let (doublings, within) = (bucket >> BUCKET_BITS, bucket % (1 << BUCKET_BITS));
        table[bucket] = if doublings < DOUBLINGS - FINE_DOUBLINGS {
            2 * bucket / (1 << BUCKET_BITS)
        } else {
            let middle_of_bucket = ((2 << BUCKET_BITS) + 2 * within + 1) << doublings;
            let past_first = middle_of_bucket.isqrt() - FIRST_ROOT;
            COARSE_CLASSES + (INTERVALS * past_first + ROOT_RANGE_WIDTH / 2) / ROOT_RANGE_WIDTH
        } as u8;
        bucket += 1;
    }
    table
};

const _: () =
    assert!(BUCKET_BITS as usize + 1 + DOUBLINGS == 26 && FINE_DOUBLINGS.is_multiple_of(2));

#[cfg(test)]
mod tests {
    use super::{CLASS_OF_BUCKET, class};

    #[test]
    fn classes_rise_with_the_share_and_all_are_used() {
        assert!(
            CLASS_OF_BUCKET
                .windows(2)
                .all(|pair| matches!(pair[1].checked_sub(pair[0]), Some(0 | 1)))
        );
        assert_eq!([0.0, 1.0 / 64.0, 1.0, 1e18].map(class), [0, 28, 63, 63]);
    }
}
