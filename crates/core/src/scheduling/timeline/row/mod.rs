//! One row of the mesh, as a set of positions along x.
//!
//! The search is written once, for any [`Row`]. A mesh of two or three sides stores each row as
//! bits. A long line is a single row, which is stored as a list of runs.

mod bits;
mod runs;

use std::ops::Range;

pub use self::bits::Wide;
pub use self::runs::Runs;

pub trait Row: Clone + Eq {
    /// Creates a row with the positions of a range, which must not be empty.
    fn span(range: Range<u32>) -> Self;
    /// Creates a row from the bits of `words` in a range. Position 0 is the range's start.
    fn from_bits(words: &[u64], range: Range<u32>) -> Self;
    fn is_empty(&self) -> bool;
    fn count(&self) -> u32;
    fn and(&self, other: &Self) -> Self;
    fn remove(&mut self, other: &Self);
    /// The lowest run of consecutive positions.
    fn first_run(&self) -> Option<Range<u32>>;
    /// Returns the positions at which a run of `length` starts. If the row is a ring, `ring` is its
    /// length, and a run may wrap around.
    fn run_starts(&self, length: u32, ring: Option<u32>) -> Self;
    /// The positions that are the first or the last of their run.
    fn run_ends(&self) -> Self;

    /// Every run, from the lowest up.
    fn into_runs(mut self) -> impl Iterator<Item = Range<u32>> {
        std::iter::from_fn(move || {
            let run = self.first_run()?;
            self.remove(&Self::span(run.clone()));
            Some(run)
        })
    }
}

/// Returns the increments that grow a length of 1 to `length`, each at most doubling it.
pub fn doublings(length: u32) -> impl Iterator<Item = u32> {
    let mut reached = 1;
    std::iter::from_fn(move || {
        let step = reached.min(length - reached);
        reached += step;
        (step > 0).then_some(step)
    })
}

/// Returns the 64 bits of `words` from bit `start` on, with zeros from bit `end` on.
fn word_at(words: &[u64], start: u32, end: u32) -> u64 {
    let word = |index: u32| u128::from(words.get(index as usize).copied().unwrap_or(0));
    let bits = (word(start / 64) | word(start / 64 + 1) << 64) >> (start % 64);
    bits as u64 & !u64::MAX.unbounded_shl(end.saturating_sub(start))
}
