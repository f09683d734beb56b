//! The types that the scheduler works with, and that the service stores and serves.
//!
//! They are no part of the library's interface, and may change in any release.

mod change;
mod former;
mod index;
mod job;
mod outage;
mod refusal;
mod request;
mod settings;
mod totals;
mod waits_for;

pub use self::change::{Change, ChangeKind, Subject};
pub use self::former::{FormerBooking, FormerBookings};
pub use self::index::{JobIndex, OutageIndex};
pub use self::job::{Job, JobState, Outcome, Report};
pub use self::outage::{AddedOutage, Affected, Outage, OutageMode, OutageRequest, OutageState};
pub use self::refusal::{Asked, Refusal};
pub use self::request::{JobRequest, MAX_PREDECESSORS, MAX_PRIORITY, Owner};
pub use self::settings::{Algorithm, Limits, OnExpiry, Settings, Terms};
pub use self::totals::Totals;
pub use self::waits_for::{WaitReason, WaitsFor};
