//! Costly work runs off the threads that serve HTTP. A *lane* limits how much of one kind runs at
//! once, and a *turn* is the right to do one piece of work in a lane.
//!
//! Each kind of work has a lane of its own, so short work never waits behind long work.
//!
//! | Work | Runs |
//! |---|---|
//! | a body of up to 4 KiB; one item or job in a small session whose last round was quick | on the HTTP thread |
//! | parsing a longer body | in `bodies` |
//! | up to 256 entries; any request to a large session | in `short` |
//! | larger slices of batches; changes of outages; turning a large packing dynamic; any request after one of over 10 ms | in `long` |
//! | rebuilding a session | in `loads`, 2,000 items a turn. A mesh or a dynamic packing takes one turn |
//! | `POST /v1/pack` | in `quick_lists` for 20 ms, then in `short_lists` for 2 s, then in `reorders`. A longer list starts further on, and one of up to 32 items never reaches `reorders`. See `engine/lists.rs` |
//! | a `reorder`, or a dry run of a batch | in `reorders`. It takes its turn before it is queued, so its session is free meanwhile |
//! | `POST /v1/plan` | its files are read in `files`, and its list is then packed as that of `/v1/pack` |
//! | reading a file that a client sent | in `files`, within `Limits::for_a_server` |
//! | a step of pruning | in `prunes`, which has one turn |
//! | a list from the store, with its JSON; drawing | in `reads`, through `Engine::read_stored` |

use std::thread::available_parallelism;

use tokio::runtime::Handle;
use tokio::task::block_in_place;

use crate::fairness::Turns;

/// How many of the store's read connections may be used at once for clients' lists and pictures.
pub const READERS: usize = 3;

pub struct Lanes {
    /// Work that is expected to take a few milliseconds at most.
    pub short: Turns,
    /// Slices of batches, and the requests of a session that has been slow.
    pub long: Turns,
    /// Parsing request bodies, except the shortest.
    pub bodies: Turns,
    /// Rebuilding sessions from the store.
    pub loads: Turns,
    /// Lists without a session that are expected to take a few milliseconds, such as carts.
    pub quick_lists: Turns,
    /// Lists without a session that are expected to take under a second.
    pub short_lists: Turns,
    /// Searches for the packing of a whole list, which take seconds.
    pub reorders: Turns,
    /// Reading lists from the store, and drawing pictures.
    pub reads: Turns,
    /// Reading the files that clients send. It has few turns, because each may take much memory.
    pub files: Turns,
    /// Copies of a bin's items that wait to be drawn.
    pub bin_copies: Turns,
    /// The steps that delete old history. There is one turn, because commits wait for each step.
    pub prunes: Turns,
}

impl Lanes {
    pub fn new() -> Self {
        // There is one more turn than there are cores, so that one caller can use every core and
        // still leave a turn for the next caller.
        let at_once = available_parallelism().map_or(1, usize::from).max(2) + 1;
        let [short, long, bodies, loads, quick_lists, short_lists, reorders] =
            [at_once; 7].map(Turns::new);
        // This lane has more turns, because a copy holds its turn while it waits for a session that
        // is busy with a reorder.
        let bin_copies = Turns::new(at_once + READERS);
        let (reads, prunes) = (Turns::new(READERS), Turns::new(1));
        let files = Turns::new(3);
        Self {
            short,
            files,
            long,
            bodies,
            loads,
            quick_lists,
            short_lists,
            reorders,
            reads,
            bin_copies,
            prunes,
        }
    }
}

/// Runs a future that computes for a long time. It blocks this thread, and another thread takes
/// over serving HTTP. The future cannot be cancelled.
pub fn off_thread<T>(work: impl Future<Output = T>) -> T {
    block_in_place(|| Handle::current().block_on(work))
}
