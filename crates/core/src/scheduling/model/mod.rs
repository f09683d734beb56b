//! The types that the scheduler takes and returns.

mod change;
mod former;
mod host_refusal;
mod index;
mod job;
mod launch;
mod loan;
mod outage;
mod refusal;
mod request;
mod settings;
mod shares;
mod terms;
mod totals;
mod usage;
mod waits_for;

pub use self::change::{Change, ChangeKind, Subject};
pub use self::former::{FormerBooking, FormerBookings};
pub use self::host_refusal::HostRefusal;
pub use self::index::{JobIndex, OutageIndex};
pub use self::job::{Job, JobState, Outcome, Report};
pub use self::launch::{Claim, ClaimRequest, Launch, Launcher, PartEnd, Stage, Work};
pub use self::loan::{Loan, LoanKind};
pub use self::outage::{
    AddedOutage, AffectedJob, MAX_RESERVATION_OWNERS, MAX_RESERVATIONS, Outage, OutageMode,
    OutageRequest, OutageState,
};
pub use self::refusal::{DemandOnMesh, SchedulerRefusal};
pub use self::request::{
    AfterArray, Array, JobRequest, MAX_HOST_PATTERNS, MAX_ONLY_HOSTS, MAX_PARTS, MAX_PREDECESSORS,
    MAX_PRIORITY, MAX_REQUEUES, MAX_TASKS, Owner,
};
pub use self::settings::{Algorithm, JobLimits, SchedulerSettings};
pub use self::shares::{MAX_SHARE_PATTERNS, MAX_SHARES, Shares};
pub use self::terms::{OnExpiry, Terms};
pub use self::totals::Totals;
pub use self::usage::{RecentUse, Span, SpanKind};
pub use self::waits_for::{WaitReason, WaitsFor};
