//! Scheduling jobs on a mesh of processors, each job on a rectangle.
//!
//! [`Scheduler`] does conservative backfilling: a job is told at once where and when it will run,
//! at the earliest start that delays nobody. It reads no clock. Time passes only through
//! [`Scheduler::advance`], so the same calls always give the same schedule.
//!
//! ```
//! # use packline_core as packline;
//! use packline::mesh::{Demand, JobRequest, JobState, Scheduler};
//!
//! let mut mesh = Scheduler::new([4, 4], 0)?;
//! let first = mesh.submit(&JobRequest::new(Demand::Processors(16), 60_000))?;
//!
//! let mut request = JobRequest::new(Demand::Size { size: [2, 4], rotate: false }, 5_000);
//! request.movable = true;
//! let second = mesh.submit(&request)?;
//! assert_eq!(second.promised_start, 60_000);
//!
//! // The first job ends early, and the movable one takes its room.
//! mesh.advance(20_000)?;
//! mesh.finish(first.index)?;
//! let second = mesh.job(second.index).expect("it has not ended");
//! assert_eq!((second.state, second.start), (JobState::Running, 20_000));
//! # Ok::<(), packline::mesh::Refusal>(())
//! ```

mod flat;
#[doc(hidden)]
pub mod model;
mod scheduler;
#[cfg(test)]
mod tests;
mod timeline;
#[doc(hidden)]
pub mod topology;

pub use flat::{
    Change, ChangeKind, Demand, Job, JobRequest, JobState, Outage, OutageRequest, Rect, Refusal,
    Scheduler, Subject, Totals, UnknownName,
};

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
