//! What the scheduler reports. Together, the changes tell a schedule's whole history.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{Job, Outage};
use crate::scheduling::Millis;

/// One change to a job or an outage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// When it happened.
    pub at: Millis,
    /// What happened.
    pub kind: ChangeKind,
    /// To what, as it is after the change.
    pub subject: Subject,
    /// Whether the job lost the start or the running time that it had been promised.
    pub promise_broken: bool,
    /// Whether it must be applied together with the next change. Changes come in an order that
    /// never shows two jobs on one processor, but jobs that swap places have no such order.
    pub with_next: bool,
}

/// The thing that changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// A job.
    Job(Job),
    /// An outage.
    Outage(Outage),
}

/// What happened to a job or an outage.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum ChangeKind {
    /// A job was accepted, as waiting. If it can start at once, `Started` follows.
    Submitted,
    /// A job began to run.
    Started,
    /// A job reached its end, or was reported finished.
    Finished,
    /// A job was withdrawn, or a job that it needed did not finish.
    Cancelled,
    /// A job's end was put off: on request, or because it got back time that it had lost.
    Extended,
    /// A movable job has an earlier start, or under `flexible` any other start or place.
    Moved,
    /// A waiting job had to give up its reservation and has another, a held job has one again, or
    /// a broken promise is restored.
    Rebooked,
    /// A drain left no room for a waiting job, or for a job that it follows.
    Held,
    /// A forced outage will stop a running job: it now ends, and fails, when the outage starts.
    CutShort,
    /// A job failed. Its outcome says how.
    Failed,
    /// An outage was accepted.
    OutageAdded,
    /// An outage was removed.
    OutageRemoved,
}
