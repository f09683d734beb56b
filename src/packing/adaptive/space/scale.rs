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

/// From 1/64 up, classes are even steps of the share's square root, which is fine where a
/// close fit counts most. Below, there are two to each halving, down to a millionth.
pub fn class(share: f32) -> usize {
    const KNEE: f32 = 1.0 / 64.0;
    const KNEE_CLASS: u32 = 28;
    let half_octaves = |share: f32| share.to_bits() >> (f32::MANTISSA_DIGITS - 2);
    let class = if share >= KNEE {
        // The half step puts a whole side in the middle of the top class.
        KNEE_CLASS + (40.0 * share.min(1.0).sqrt() - 4.5) as u32
    } else {
        KNEE_CLASS.saturating_sub(half_octaves(KNEE) - half_octaves(share))
    };
    class as usize
}
