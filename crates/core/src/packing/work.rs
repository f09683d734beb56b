//! Counts the work that this thread does for the packers, so that a reorder can limit its time
//! without a clock.
//!
//! A unit is about one comparison of two boxes, or 3 ns. Each loop whose length depends on the
//! input adds its cost to the count. The numbers that callers add are rough estimates of time,
//! which `benches/reorder` checks.
//!
//! The counter is a thread-local because the innermost loops of every tree and index add to it,
//! mostly through the `&self` of a packer that threads may share. No result depends on what the
//! thread has done before, since callers only subtract two readings taken within one call.

use std::cell::Cell;

thread_local! {
    static DONE: Cell<u64> = const { Cell::new(0) };
}

/// Counts `units` of work as done by this thread.
#[inline]
pub fn add(units: usize) {
    DONE.set(DONE.get() + units as u64);
}

/// Returns this thread's count. Only the difference between two readings has a meaning.
#[inline]
pub fn done() -> u64 {
    DONE.get()
}

/// Runs the caller's callback, without counting any work that it does on other packers.
pub fn uncounted<T>(run: impl FnOnce() -> T) -> T {
    let (before, result) = (done(), run());
    DONE.set(before);
    result
}
