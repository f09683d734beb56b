//! The scheduler, with every topology, algorithm and limit.

mod model;
mod scheduler;
#[cfg(test)]
mod tests;
mod timeline;
pub mod topology;

pub use self::model::*;
pub use self::scheduler::Scheduler;

/// A time or a duration, in milliseconds.
pub type Millis = u64;

/// The longest side of a mesh.
pub const MAX_SIDE: u32 = 256;

/// The latest time: 10¹¹ seconds, over 3,000 years after 1970.
///
/// Up to here a time in seconds has at most 15 digits, which any JSON reader keeps exactly, and
/// the largest mesh's processor-milliseconds fit an `i64`.
pub const MAX_TIME: Millis = 100_000_000_000_000;

const _: () = assert!(MAX_TIME * topology::MAX_PROCESSORS as u64 <= i64::MAX as u64);

/// The longest job: ten years.
pub const MAX_DURATION: Millis = 3_653 * 86_400_000;

// A job's latest start is `MAX_TIME - duration`.
const _: () = assert!(MAX_DURATION <= MAX_TIME);

/// How many jobs may wait, unless [`Scheduler::set_max_waiting`] says otherwise.
pub const DEFAULT_MAX_WAITING: usize = 20_000;

/// How many outages may be under way or still to come.
pub const MAX_OUTAGES: usize = 10_000;
