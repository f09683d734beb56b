//! The library's interface: the scheduler on a flat mesh of two sides, in types that are `Copy`.
//!
//! Programs are written against these types, so they stay as they are. They decide nothing: each
//! converts to and from its counterpart in [`model`](super::model).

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
