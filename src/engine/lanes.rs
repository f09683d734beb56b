//! Where costly work runs: off the threads that serve HTTP, and only so much of it at once.
//!
//! Each kind of work has a lane of its own, so short work never waits behind long work.

use std::thread::available_parallelism;

use tokio::runtime::Handle;
use tokio::task::block_in_place;

use crate::fairness::Turns;

/// How many of the store's readers the clients' lists and pictures may use at once.
pub const READERS: usize = 3;

pub struct Lanes {
    /// Work that is expected to take a few milliseconds at most.
    pub short: Turns,
    /// Slices of batches, and the requests of a session that has been slow.
    pub long: Turns,
    /// Parsing all but the shortest bodies.
    pub bodies: Turns,
    /// Rebuilding sessions from the store.
    pub loads: Turns,
    /// Searches for the packing of a whole list, which take seconds.
    pub reorders: Turns,
    /// Lists from the store, and drawing.
    pub reads: Turns,
    /// Copies of a bin's items that wait to be drawn.
    pub bin_copies: Turns,
}

impl Lanes {
    pub fn new() -> Self {
        // One caller can use every core, and a turn is still left for the next caller.
        let at_once = available_parallelism().map_or(1, usize::from).max(2) + 1;
        let [short, long, bodies, loads, reorders] = [at_once; 5].map(Turns::new);
        // A copy keeps its turn while it waits for a session, which may be busy with a reorder.
        let bin_copies = Turns::new(at_once + READERS);
        Self { short, long, bodies, loads, reorders, reads: Turns::new(READERS), bin_copies }
    }
}

/// Runs work that both computes and awaits, while another thread serves HTTP. It cannot be cancelled.
pub fn off_thread<T>(work: impl Future<Output = T>) -> T {
    block_in_place(|| Handle::current().block_on(work))
}
