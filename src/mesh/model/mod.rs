//! The types that the scheduler works with, and that the service stores and serves.
//!
//! They are no part of the library's interface, and may change in any release.

mod change;
mod index;
mod job;
mod outage;
mod refusal;
mod request;
mod totals;

pub use self::change::{Change, ChangeKind, Subject};
pub use self::index::{JobIndex, OutageIndex};
pub use self::job::{Job, JobState};
pub use self::outage::{Outage, OutageRequest};
pub use self::refusal::{Asked, Refusal};
pub use self::request::JobRequest;
pub use self::totals::Totals;
pub use super::scheduler::Scheduler;
