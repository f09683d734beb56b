//! Scheduling jobs on a mesh of processors, each job on a rectangle.
//!
//! [`Scheduler`] does conservative backfilling: a job is told at once where and when it will run,
//! at the earliest start that delays nobody. It reads no clock. Time passes only through
//! [`Scheduler::advance`], so the same calls always give the same schedule.
//!
//! ```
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

mod change;
mod demand;
mod job;
mod outage;
mod rect;
mod refusal;
mod scheduler;
#[cfg(test)]
mod tests;
mod timeline;
#[doc(hidden)]
pub mod topology;
mod totals;

pub use change::{Change, ChangeKind, Subject};
pub use demand::Demand;
pub use job::{Job, JobRequest, JobState};
pub use outage::{Outage, OutageRequest};
pub use rect::Rect;
pub use refusal::{Refusal, UnknownName};
pub use scheduler::Scheduler;
pub use totals::Totals;

/// A time or a duration, in milliseconds.
pub type Millis = u64;

/// The longest side of a mesh.
pub const MAX_SIDE: u32 = 256;

/// The latest time: 10¹¹ seconds, over 3,000 years after 1970.
///
/// Up to here a time in seconds has at most 15 digits, which any JSON reader keeps exactly, and
/// the largest mesh's processor-milliseconds fit an `i64`.
pub const MAX_TIME: Millis = 100_000_000_000_000;

/// The longest job: ten years.
pub const MAX_DURATION: Millis = 3_653 * 86_400_000;

/// How many jobs may wait, unless [`Scheduler::set_max_waiting`] says otherwise.
pub const DEFAULT_MAX_WAITING: usize = 20_000;

/// How many outages may be under way or still to come.
pub const MAX_OUTAGES: usize = 10_000;
