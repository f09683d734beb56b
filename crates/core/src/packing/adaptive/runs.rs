//! Notices a stream that comes in *runs* of equal items.

use crate::packing::geometry::Triple;

/// The share of the recent items that must equal the one before. It is over a half, which two
/// shuffled sizes reach.
const REPEATS_IN_EIGHT: u32 = 5;

#[derive(Clone, Default)]
pub struct Runs {
    last: Triple,
    /// For each of the last 64 items, whether it equalled the one before.
    repeats: u64,
    remembered: u32,
}

impl Runs {
    pub fn add(&mut self, size: Triple) {
        self.repeats = self.repeats << 1 | u64::from(size == self.last);
        self.remembered = u64::BITS.min(self.remembered + 1);
        self.last = size;
    }

    pub fn is_mostly_repeats(&self) -> bool {
        8 * self.repeats.count_ones() > REPEATS_IN_EIGHT * self.remembered
    }
}
