//! Counts the work that this thread does for the packers, so that a reorder can limit its time
//! without a clock.
//!
//! A unit is about one comparison of two boxes, or 3 ns. Each loop whose length depends on the input
//! adds what it costs. The factors are rough ratios of times, which `benches/reorder` checks.
//! Only differences of the count are used, so it does not matter what the thread has done before.

use std::cell::Cell;

thread_local! {
    static DONE: Cell<u64> = const { Cell::new(0) };
}

#[inline]
pub fn add(units: usize) {
    DONE.set(DONE.get() + units as u64);
}

/// The count so far.
#[inline]
pub fn done() -> u64 {
    DONE.get()
}

/// Runs code that is not ours, and leaves out whatever it asks of other packers.
pub fn uncounted<T>(run: impl FnOnce() -> T) -> T {
    let (before, result) = (done(), run());
    DONE.set(before);
    result
}
