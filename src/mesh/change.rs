use std::str::FromStr;

use super::{Job, Millis, Outage, UnknownName};

/// One change to a job or an outage. Together, the changes tell a schedule's whole history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// When it happened.
    pub at: Millis,
    /// What happened.
    pub kind: ChangeKind,
    /// To what, as it is after the change.
    pub what: Subject,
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ChangeKind {
    /// A job was accepted, as waiting. If it can start at once, `Started` follows.
    Submitted,
    /// A job began to run.
    Started,
    /// A job reached its end, or was reported finished.
    Finished,
    /// A job was withdrawn.
    Cancelled,
    /// A job's end was put off: on request, or because the outage that cut it short was removed.
    Extended,
    /// A movable job was pulled to an earlier start.
    Moved,
    /// A forced outage displaced a waiting job, which still starts by its promise.
    Rebooked,
    /// A forced outage displaced a waiting job past its promise, and it has a new one.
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
    const ALL: [Self; 12] = [
        Self::Submitted,
        Self::Started,
        Self::Finished,
        Self::Cancelled,
        Self::Extended,
        Self::Moved,
        Self::Rebooked,
        Self::PromiseBroken,
        Self::CutShort,
        Self::Failed,
        Self::OutageAdded,
        Self::OutageRemoved,
    ];

    /// The name in lower case with hyphens, which [`FromStr`] reads back.
    pub fn name(self) -> &'static str {
        match self {
            Self::Submitted => "submitted",
            Self::Started => "started",
            Self::Finished => "finished",
            Self::Cancelled => "cancelled",
            Self::Extended => "extended",
            Self::Moved => "moved",
            Self::Rebooked => "rebooked",
            Self::PromiseBroken => "promise-broken",
            Self::CutShort => "cut-short",
            Self::Failed => "failed",
            Self::OutageAdded => "outage-added",
            Self::OutageRemoved => "outage-removed",
        }
    }
}

impl FromStr for ChangeKind {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        UnknownName::look_up(name, &Self::ALL, Self::name)
    }
}
