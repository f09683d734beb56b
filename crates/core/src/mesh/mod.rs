//! Scheduling jobs on a flat mesh of processors, each job on a rectangle.
//!
//! This is a simple interface to [`scheduling`](crate::scheduling). That module also supports 1-D,
//! 3-D and toroidal meshes, and it adds the `flexible` algorithm, owners, limits, dependencies,
//! priorities and drains. New features are added only there.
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

mod change;
mod demand;
mod job;
mod outage;
mod rect;
mod refusal;
mod scheduler;
mod totals;
mod unknown_name;

pub use self::change::{Change, ChangeKind, Subject};
pub use self::demand::Demand;
pub use self::job::{Job, JobRequest, JobState};
pub use self::outage::{Outage, OutageRequest};
pub use self::rect::Rect;
pub use self::refusal::Refusal;
pub use self::scheduler::Scheduler;
pub use self::totals::Totals;
pub use self::unknown_name::UnknownName;
pub use crate::scheduling::{
    DEFAULT_MAX_WAITING, MAX_DURATION, MAX_OUTAGES, MAX_SIDE, MAX_TIME, Millis,
};
