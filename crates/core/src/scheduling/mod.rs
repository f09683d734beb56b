//! Scheduling jobs on a line, a mesh or a torus of processors, or on a cluster of hosts, with all
//! the scheduling features of the service.
//!
//! A [`Scheduler`] tells each job at once where it will run, and promises it a latest start. It
//! reads no clock: time passes only through [`Scheduler::advance`], so the same calls always give the
//! same schedule. Times and durations are in milliseconds.
//!
//! ```
//! # use packline_core as packline;
//! use packline::scheduling::topology::{Demand, Topology};
//! use packline::scheduling::{Algorithm, JobRequest, JobState, Report, Scheduler, SchedulerSettings};
//!
//! let torus = Topology::new(&[4, 4, 4], &[true; 3])?;
//! let settings = SchedulerSettings { algorithm: Algorithm::Flexible, ..Default::default() };
//! let mut scheduler = Scheduler::new(torus, settings, 0)?;
//!
//! let train = scheduler.submit(&JobRequest::new(Demand::block([4, 4, 2]), 60_000))?;
//! let evaluate = scheduler.submit(&JobRequest {
//!     after: vec![train.index],
//!     movable: true,
//!     ..JobRequest::new(Demand::Count(8), 5_000)
//! })?;
//! assert_eq!(evaluate.promised_start, 60_000);
//!
//! // The first job ends early, so the movable job that follows it starts early.
//! scheduler.advance(20_000)?;
//! scheduler.finish(train.index, Report::default())?;
//! let evaluate = scheduler.job(evaluate.index).expect("it has not ended");
//! assert_eq!((evaluate.state, evaluate.start), (JobState::Running, 20_000));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | See |
//! |---|---|
//! | limit jobs and owners | [`JobLimits`] |
//! | share the machine, and lend what is idle | [`Shares`], [`JobRequest::preemptible`], [`Loan`] |
//! | let urgent jobs go first | [`SchedulerSettings::slack`] |
//! | ask without booking | [`Scheduler::dry_run`], [`Scheduler::waits_for`] |
//! | give a job more time | [`Scheduler::extend`] |
//! | take processors out of service | [`Scheduler::add_outage`] |
//! | schedule a cluster | [`Topology::of_hosts`](topology::Topology::of_hosts), [`Scheduler::set_hosts`] |
//! | run each job's work exactly once | [`Scheduler::claim`], [`Scheduler::report_part`] |
//! | store a schedule and reopen it | [`Scheduler::take_changes`], [`Scheduler::restore`] |
//!
//! # Terms
//!
//! A job's *reservation*, or booking, is its processors from its start to its end. Its *promise* is
//! the latest start that it was told. A *movable* job may be given another reservation within its
//! promise, and a *fixed* job may not. A job or an outage is *live* until it is over. The jobs in a
//! job's `after` and `after_any` are its *predecessors*, and it is their *successor*.
//!
//! # Compatibility with later versions
//!
//! Later versions may add fields to structs. A struct that you can build has a hidden marker field,
//! which only Packline's own crates may name: start from its constructor or from `Default`, and end
//! a pattern with `..`. Enums that may gain variants are `#[non_exhaustive]`.

mod model;
mod scheduler;
#[cfg(test)]
mod tests;
mod timeline;
pub mod topology;

pub use self::model::*;
pub use self::scheduler::Scheduler;
#[doc(hidden)]
pub use self::topology::matches_pattern;

/// A time or a duration, in milliseconds.
pub type Millis = u64;

/// The longest side of a mesh.
pub const MAX_SIDE: u32 = 256;

/// The latest time: 10¹¹ seconds, over 3,000 years after 1970.
///
/// Up to this limit, a time in seconds has at most 15 digits, which any JSON reader keeps exactly,
/// and the largest mesh's processor-milliseconds fit an `i64`.
pub const MAX_TIME: Millis = 100_000_000_000_000;

const _: () = assert!(MAX_TIME * topology::MAX_PROCESSORS as u64 <= i64::MAX as u64);

/// The longest job: ten years.
pub const MAX_DURATION: Millis = 3_653 * 86_400_000;

// A job's latest start is `MAX_TIME - duration`.
const _: () = assert!(MAX_DURATION <= MAX_TIME);

/// How many jobs may wait, unless [`Scheduler::set_max_waiting`] says otherwise.
pub const DEFAULT_MAX_WAITING: usize = 20_000;

/// How many outages may be active or planned at a time.
pub const MAX_OUTAGES: usize = 10_000;
