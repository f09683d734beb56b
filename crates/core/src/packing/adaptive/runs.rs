//! Notices a stream that comes in *runs* of equal items.

use crate::packing::geometry::Triple;

/// A stream comes in runs if more than this many of every eight items equal the item before. The
/// value must be over four, since a random mix of two sizes already repeats four times in eight.
const REPEATS_IN_EIGHT: u32 = 5;

/// Tracks how often an item equals the item before it.
#[derive(Clone, Default)]
pub struct Runs {
    last: Triple,
    /// For each of the last 64 items, a bit that says whether it equalled the item before.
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
