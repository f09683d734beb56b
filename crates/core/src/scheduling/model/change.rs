//! The changes that the scheduler reports. Together they are a schedule's whole history.

use strum::{Display, EnumString, IntoStaticStr, VariantArray};

use super::{Job, Outage, Span};
use crate::scheduling::Millis;

/// One change to a job or an outage.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// When the change happened.
    pub at: Millis,
    /// What happened.
    pub kind: ChangeKind,
    /// The job or the outage, as it is after the change.
    pub subject: Subject,
    /// Whether the job lost the start or the running time that it had been promised.
    pub promise_broken: bool,
    /// Whether this change must be applied together with the next. Changes are ordered so that
    /// applying them one by one never puts two jobs on one processor. Jobs that swap places have no
    /// such order, so their changes form a group.
    pub with_next: bool,
    /// The run and the loan of the job that have ended with this change, if any.
    pub spans: Vec<Span>,
}

/// The thing that changed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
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
#[non_exhaustive]
pub enum ChangeKind {
    /// A job was accepted, and is waiting or held. If it can start at once, `Started` follows.
    Submitted,
    /// A job began to run, on its reservation or on borrowed processors.
    Started,
    /// A job reached its end, or was reported finished.
    Finished,
    /// A job was cancelled, or a job in its `after` did not finish.
    Cancelled,
    /// A job's end was moved later: on request, or to give back time that an outage had taken.
    Extended,
    /// A movable job got an earlier start. Under `flexible` it may instead have got a later start
    /// or other processors.
    Moved,
    /// A job lost its reservation and got another, a held job got a reservation again, or a broken
    /// promise was restored. If the job was running, it is now waiting.
    Rebooked,
    /// A job lost its reservation, and there is no room for it or for one of its predecessors.
    Held,
    /// A forced outage will stop a running job: it now ends, and fails, when the outage starts.
    CutShort,
    /// A job failed. Its outcome says how.
    Failed,
    /// An outage was accepted.
    OutageAdded,
    /// An outage was removed.
    OutageRemoved,
    /// A part of a running job was claimed.
    Claimed,
    /// A part of a job was reported finished, and other parts still run.
    PartFinished,
    /// A job that had begun reached its end unreported, and its report is awaited.
    Overdue,
    /// A borrower got its notice.
    Evicting,
    /// A job that ran early lost its processors, and waits again.
    Evicted,
    /// A borrower got its reservation where it runs, or that reservation began to count against its
    /// owner's share.
    Secured,
    /// A job reached its end, and goes on as a borrower.
    Overrun,
}
