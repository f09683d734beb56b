//! Jobs, and the clock of a mesh. In answers, times and durations are seconds.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_core::scheduling::MAX_PREDECESSORS;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::few::Labels;
use super::{Duration, Open, Time, named};
use crate::exact::Decimal;

named! {
    /// A `held` job has no start, because a drain has left no room for it.
    JobState {
        Waiting = "waiting",
        Held = "held",
        Running = "running",
        Finished = "finished",
        Cancelled = "cancelled",
        Failed = "failed",
    }
}

named! {
    /// `completed` and `error` were reported. `expired` reached its end unreported. `dependency`
    /// was cancelled because a job in its `after` did not finish. `outage` lost its processors.
    Outcome {
        Completed = "completed",
        Expired = "expired",
        Error = "error",
        Cancelled = "cancelled",
        Dependency = "dependency",
        Outage = "outage",
    }
}

named! {
    /// `limit` is `max_processors_per_owner`. `fixed` would start earlier if it were movable.
    WaitReason {
        Room = "room",
        NotBefore = "not-before",
        Dependency = "dependency",
        Limit = "limit",
        Outage = "outage",
        Fixed = "fixed",
    }
}

/// A job to book. It has either `size` or `processors`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"id": "train-7", "size": [4, 2], "duration": 3600})))]
pub struct JobRequest {
    /// Unique in the session. It makes a retry safe.
    #[schema(min_length = 1, max_length = 255)]
    pub id: Option<Arc<str>>,
    /// A block of processors, with as many sides as the mesh.
    #[schema(value_type = Option<Vec<u32>>, min_items = 1, max_items = 3)]
    #[serde(default, deserialize_with = "super::few::optional_numbers")]
    pub size: Option<Vec<Decimal>>,
    /// A count. The scheduler picks a block of at most 15% more, or the smallest that holds it.
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub processors: Option<Decimal>,
    pub duration: Duration,
    /// Lets the sides of `size` be taken in any order.
    pub rotate: Option<bool>,
    /// Gives it exactly `processors`, in any number of blocks. The session's `scattered` unless set.
    pub scattered: Option<bool>,
    pub not_before: Option<Time>,
    /// The job is refused if it cannot end by then.
    pub deadline: Option<Time>,
    /// Lets the waiting job's start and place change, within its promise. The session's `movable`
    /// unless set.
    pub movable: Option<bool>,
    /// The token's name unless set. Only an admin may name another.
    #[schema(min_length = 1, max_length = 64)]
    pub owner: Option<Arc<str>>,
    #[schema(value_type = Option<Labels>)]
    #[serde(default, deserialize_with = "super::few::labels")]
    pub labels: Option<BTreeMap<String, String>>,
    /// Earlier jobs that must finish first. If one fails or is cancelled, this job is cancelled.
    #[schema(max_items = 64)]
    #[serde(default, deserialize_with = "super::few::optional::<_, _, MAX_PREDECESSORS>")]
    pub after: Option<Vec<JobRef>>,
    /// Earlier jobs that must be over first, however they end.
    #[schema(max_items = 64)]
    #[serde(default, deserialize_with = "super::few::optional::<_, _, MAX_PREDECESSORS>")]
    pub after_any: Option<Vec<JobRef>>,
    /// A higher one gets freed room first. It never breaks a promise. 0 unless set.
    #[schema(value_type = Option<i32>, minimum = -100, maximum = 100)]
    pub priority: Option<Decimal>,
    /// For admins: books it as if no job waited, and those in its way again.
    pub force: Option<bool>,
}

/// A job's index or its id.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "give a job's id as text, or its index as a whole number")]
pub enum JobRef {
    Index(u64),
    Id(Arc<str>),
}

/// A job, which holds its `areas` from `start` up to, but not at, `end`.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Job)]
pub struct JobView {
    pub index: u64,
    #[schema(required)]
    pub id: Option<Arc<str>>,
    #[schema(value_type = JobState)]
    pub state: Open<JobState>,
    /// That of its first area.
    #[schema(min_items = 1, max_items = 3)]
    pub size: Vec<u32>,
    /// That of its first area. Null while it is held.
    #[schema(required, min_items = 1, max_items = 3)]
    pub position: Option<Vec<u32>>,
    /// One block, or several if it is scattered. None while it is held.
    pub areas: Vec<Area>,
    pub submitted: Decimal,
    /// Null while it is held.
    #[schema(required)]
    pub start: Option<Decimal>,
    /// Once the job is over, when it really ended. It equals `start` if the job never ran.
    #[schema(required)]
    pub end: Option<Decimal>,
    /// The job never starts later, unless an admin forces that or drains its processors.
    #[schema(required)]
    pub promised_start: Option<Decimal>,
    /// The promise that its submit was answered with. If `promised_start` is later, the job is late.
    // The commands also read the answers of servers that do not send it.
    #[schema(required, value_type = Decimal)]
    pub first_promised_start: Option<Decimal>,
    pub movable: bool,
    /// As it was asked for, or last extended.
    pub duration: Decimal,
    /// The count that it asked for. Null if it asked for a size.
    #[schema(required)]
    pub processors: Option<u32>,
    pub rotate: bool,
    pub scattered: bool,
    #[schema(required)]
    pub not_before: Option<Decimal>,
    #[schema(required)]
    pub deadline: Option<Decimal>,
    #[schema(required)]
    pub owner: Option<Arc<str>>,
    #[schema(value_type = Labels)]
    pub labels: BTreeMap<String, String>,
    /// Indexes, whether they were given as indexes or as ids.
    pub after: Vec<u64>,
    pub after_any: Vec<u64>,
    pub priority: i8,
    pub force: bool,
    /// Null until it is over.
    #[schema(required, value_type = Option<Outcome>)]
    pub outcome: Option<Open<Outcome>>,
    #[schema(required)]
    pub exit_code: Option<i32>,
    #[schema(required)]
    pub message: Option<Arc<str>>,
    /// Only when one job that is waiting or held is read by its index.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waits_for: Option<WaitsFor>,
}

impl JobView {
    /// In a state that this program does not know, only the outcome tells.
    pub fn is_over(&self) -> bool {
        use JobState::{Cancelled, Failed, Finished};
        self.outcome.is_some() || matches!(self.state.known(), Some(Finished | Failed | Cancelled))
    }

    pub fn is_queued(&self) -> bool {
        matches!(self.state.known(), Some(JobState::Waiting | JobState::Held))
    }
}

/// A block of processors. On a ring it holds `position + k` modulo the side.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Area {
    #[schema(min_items = 1, max_items = 3)]
    pub position: Vec<u32>,
    #[schema(min_items = 1, max_items = 3)]
    pub size: Vec<u32>,
}

/// What keeps a job from starting earlier.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct WaitsFor {
    #[schema(value_type = WaitReason)]
    pub reason: Open<WaitReason>,
    /// The indexes of up to 128 jobs that it waits for.
    pub jobs: Vec<u64>,
}

/// One event of a job's history.
#[derive(Debug, Serialize, ToSchema)]
pub struct JobEvent {
    /// Its number in the session's stream.
    pub number: u64,
    /// Its data, as it is streamed.
    #[schema(value_type = Object)]
    pub event: Box<RawValue>,
}

/// How a job's work ended.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReportRequest {
    #[schema(value_type = Option<i32>)]
    pub exit_code: Option<Decimal>,
    #[schema(max_length = 1000)]
    pub message: Option<Arc<str>>,
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ExtendRequest {
    /// The job's new total duration.
    pub duration: Duration,
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ClockRequest {
    pub now: Time,
}
