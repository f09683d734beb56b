//! Lengths as shares of the container, so that no choice depends on the unit or the grid.
//!
//! Floats rank places and sort spaces into classes. Whether an item fits is never up to them.

use std::array::from_fn;

/// As many as a `u64` has bits.
pub const CLASSES: usize = 64;

/// A size class on each axis. A longer side is never of a lower class.
pub type Classes<const D: usize> = [usize; D];

/// The signed conversion is a single instruction, and no length here is over `i64::MAX`.
pub fn float(length: u64) -> f32 {
    length as i64 as f32
}

#[derive(Clone, Copy)]
pub struct Scale<const D: usize> {
    per_step: [f32; D],
}

impl<const D: usize> Scale<D> {
    pub fn new(whole: [u64; D]) -> Self {
        Self { per_step: whole.map(|side| 1.0 / float(side)) }
    }

    pub fn share(&self, axis: usize, length: u64) -> f32 {
        float(length) * self.per_step[axis]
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

/// The size class of a share of a side.
pub fn class(share: f32) -> usize {
    let step =
        (share.to_bits() >> (f32::MANTISSA_DIGITS - 1 - STEP_BITS)).saturating_sub(FIRST_STEP);
    usize::from(CLASS_OF_STEP[(step as usize).min(STEPS - 1)]) % CLASSES
}

/// A share's exponent and first bits are its *step*: 32 to each doubling, from 2⁻²⁰ up to 1.
const STEP_BITS: u32 = 5;
const FIRST_STEP: u32 = (127 - 20) << STEP_BITS;
const STEPS: usize = 20 << STEP_BITS;

/// Below 1/64 there are two classes to each doubling. From there up they are even steps of the
/// share's square root, which is fine where a close fit counts most.
const CLASS_OF_STEP: [u8; STEPS] = {
    let mut table = [0; STEPS];
    let mut step = 0;
    while step < STEPS {
        let (doublings, within) = (step >> STEP_BITS, step % 32);
        // In units of 2⁻²⁶, from the middle of the step.
        let share = (64 + 2 * within as u64 + 1) << doublings;
        let by_root = (40 * share.isqrt() + 4096) / 8192 + 23;
        table[step] = if doublings < 14 { (step / 16) as u8 } else { by_root as u8 };
        step += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::{CLASS_OF_STEP, class};

    #[test]
    fn classes_rise_with_the_share_and_all_are_used() {
        assert!(
            CLASS_OF_STEP
                .windows(2)
                .all(|pair| matches!(pair[1].checked_sub(pair[0]), Some(0 | 1)))
        );
        assert_eq!([0.0, 1.0 / 64.0, 1.0, 1e18].map(class), [0, 28, 63, 63]);
    }
}
