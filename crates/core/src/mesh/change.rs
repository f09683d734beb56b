use std::str::FromStr;

use strum::{IntoStaticStr, VariantArray};

use super::{Job, Outage, UnknownName};
use crate::scheduling::{self, Millis};

/// One change to a job or an outage. Together, the changes tell a schedule's whole history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// When the change happened.
    pub at: Millis,
    /// What happened.
    pub kind: ChangeKind,
    /// The job or the outage that changed, as it is after the change.
    pub what: Subject,
}

impl Change {
    pub(super) fn from_scheduling(change: &scheduling::Change) -> Self {
        let what = match &change.subject {
            scheduling::Subject::Job(job) => Subject::Job(Job::from_scheduling(job)),
            scheduling::Subject::Outage(outage) => Subject::Outage(Outage::from_scheduling(outage)),
        };
        Self { at: change.at, kind: ChangeKind::of(change), what }
    }
}

/// The thing that changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// A job.
    Job(Job),
    /// An outage.
    Outage(Outage),
}

/// What happened to a job or an outage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum ChangeKind {
    /// A job was accepted, and is waiting. If it can start at once, `Started` follows.
    Submitted,
    /// A job began to run.
    Started,
    /// A job reached its end, or was reported finished.
    Finished,
    /// A job was cancelled.
    Cancelled,
    /// A job's end was moved later: on request, or to give back time that an outage had taken.
    Extended,
    /// A movable job was pulled to an earlier start.
    Moved,
    /// A forced outage or an extension displaced a waiting job, which still starts no later than
    /// its promised start.
    Rebooked,
    /// A forced outage delayed a waiting job past its promised start, and the job was promised a
    /// later one.
    PromiseBroken,
    /// A forced outage will stop a running job: it now ends, and fails, when the outage starts.
    CutShort,
    /// A forced outage stopped a job, or left it no room.
    Failed,
    /// An outage was accepted.
    OutageAdded,
    /// An outage was removed.
    OutageRemoved,
}

impl ChangeKind {
    /// The name in lower case with hyphens, which [`FromStr`] reads back.
    pub fn name(self) -> &'static str {
        self.into()
    }

    fn of(change: &scheduling::Change) -> Self {
        match change.kind {
            scheduling::ChangeKind::Submitted => Self::Submitted,
            // The flat interface has no claims or loans, so only the first of these occurs.
            scheduling::ChangeKind::Started
            | scheduling::ChangeKind::Claimed
            | scheduling::ChangeKind::PartFinished
            | scheduling::ChangeKind::Overdue
            | scheduling::ChangeKind::Evicting
            | scheduling::ChangeKind::Evicted
            | scheduling::ChangeKind::Secured
            | scheduling::ChangeKind::Overrun => Self::Started,
            scheduling::ChangeKind::Finished => Self::Finished,
            scheduling::ChangeKind::Cancelled => Self::Cancelled,
            scheduling::ChangeKind::Extended => Self::Extended,
            scheduling::ChangeKind::Moved => Self::Moved,
            scheduling::ChangeKind::Rebooked if change.promise_broken => Self::PromiseBroken,
            scheduling::ChangeKind::Rebooked => Self::Rebooked,
            scheduling::ChangeKind::Held => Self::PromiseBroken,
            scheduling::ChangeKind::CutShort => Self::CutShort,
            scheduling::ChangeKind::Failed => Self::Failed,
            scheduling::ChangeKind::OutageAdded => Self::OutageAdded,
            scheduling::ChangeKind::OutageRemoved => Self::OutageRemoved,
        }
    }
}

impl FromStr for ChangeKind {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        UnknownName::look_up(name)
    }
}
