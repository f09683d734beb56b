//! Why a request is refused, in words for the user.

use crate::exact::Decimal;
use crate::mesh::model;
use crate::mesh::topology::TopologyError;

/// A refusal. Nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{detail}")]
pub struct Refusal {
    pub cause: Cause,
    /// Names the field, the value and the way out.
    pub detail: String,
    /// For a deadline that cannot be met.
    pub earliest_end: Option<Decimal>,
    /// The jobs in the way.
    pub jobs: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Invalid,
    OffGrid,
    TooLarge,
    TooHeavy,
    IdReused,
    WrongKind,
    Forbidden,
    NotFound,
    SessionExists,
    SessionReplaced,
    SessionClosed,
    LimitReached,
    NoRoom,
    JobsInTheWay,
    WrongState,
    ClockNotManual,
    ClockBackwards,
}

impl Cause {
    pub fn because(self, detail: impl Into<String>) -> Refusal {
        Refusal { cause: self, detail: detail.into(), earliest_end: None, jobs: Vec::new() }
    }
}

impl Refusal {
    pub fn no_session(id: &str) -> Self {
        Cause::NotFound.because(format!("there is no session {id:?}: create it, or check the id"))
    }

    pub fn no_such(thing: &str, index: u64, count: u64) -> Self {
        Cause::NotFound.because(format!(
            "there is no {thing} {index}: the session has {count}, counted from 0"
        ))
    }

    pub fn not_a_packing() -> Self {
        Cause::WrongKind.because("the session is a mesh, which has no items or bins: use its /jobs")
    }

    pub fn not_a_mesh() -> Self {
        Cause::WrongKind.because(
            "the session packs items and has no jobs, outages, clock or settings that change: \
             use its /items, or create a session of kind mesh",
        )
    }

    pub(super) fn closed() -> Self {
        Cause::SessionClosed.because("the session is closed and takes nothing new: create another")
    }

    pub(super) fn id_reused(thing: &str, id: &str, index: u64) -> Self {
        Cause::IdReused.because(format!(
            "id {id:?} belongs to {thing} {index}, which was sent with other content: \
             repeat that exactly, or choose another id"
        ))
    }
}

impl From<TopologyError> for Refusal {
    fn from(error: TopologyError) -> Self {
        Cause::Invalid.because(error.to_string())
    }
}

impl From<model::Refusal> for Refusal {
    fn from(refusal: model::Refusal) -> Self {
        use model::Refusal::*;

        let cause = match refusal {
            TooLarge { .. } => Cause::TooLarge,
            ClockBackwards { .. } => Cause::ClockBackwards,
            Deadline { .. } | NeverFits { .. } | OutOfService { .. } | PredecessorHeld { .. } => {
                Cause::NoRoom
            }
            TooManyWaiting { .. }
            | TooManyOutages
            | DurationLimit { .. }
            | ProcessorLimit { .. }
            | OwnerProcessorLimit { .. }
            | OwnerWaitingLimit { .. }
            | ExtensionOverLimit { .. } => Cause::LimitReached,
            JobNotLive { .. }
            | OutageNotLive { .. }
            | NotStarted { .. }
            | Held { .. }
            | PredecessorFailed { .. } => Cause::WrongState,
            ExtensionBlocked { .. } | OutageOverJobs { .. } => Cause::JobsInTheWay,
            TimeTooLate { .. }
            | Duration { .. }
            | EmptyJob
            | Priority { .. }
            | TooManyPredecessors { .. }
            | UnknownPredecessor { .. }
            | ZeroLimit { .. }
            | SettingTooLong { .. }
            | SlackWithoutFlexible
            | NotLonger { .. }
            | OutageOffMesh { .. }
            | OutageEndsFirst { .. }
            | Damaged { .. } => Cause::Invalid,
        };
        let worded = cause.because(refusal.to_string());
        match refusal {
            Deadline { earliest_end, .. } => {
                Self { earliest_end: Some(super::numbers::seconds(earliest_end)), ..worded }
            }
            ExtensionBlocked { jobs, .. } | OutageOverJobs { jobs } => {
                Self { jobs: jobs.iter().map(|index| index.0).collect(), ..worded }
            }
            _ => worded,
        }
    }
}
