//! The types that the scheduler takes and returns.

#![expect(
    clippy::manual_non_exhaustive,
    reason = "the service builds these structs in other crates"
)]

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
pub use self::outage::{AddedOutage, AffectedJob, Outage, OutageMode, OutageRequest, OutageState};
pub use self::refusal::{DemandOnMesh, SchedulerRefusal};
pub use self::request::{JobRequest, MAX_PREDECESSORS, MAX_PRIORITY, Owner};
pub use self::settings::{Algorithm, JobLimits, OnExpiry, SchedulerSettings, Terms};
pub use self::totals::Totals;
pub use self::waits_for::{WaitReason, WaitsFor};
