//! Jobs, and the clock of a mesh. In answers, times and durations are seconds.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_core::scheduling::MAX_PREDECESSORS;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::bounded::Labels;
use super::{Duration, Open, Time, named};
use crate::exact::Decimal;

named! {
    /// The state of a job. A `held` job has no start, because an outage with `drain` has left no
    /// room for it.
    JobState {
        /// The job is booked for a later start.
        Waiting = "waiting",
        /// The job has no start, because an outage with `drain` has left no room for it.
        Held = "held",
        /// The job holds its processors.
        Running = "running",
        /// The job is over, and counts as done.
        Finished = "finished",
        /// The job was cancelled.
        Cancelled = "cancelled",
        /// The job is over, and does not count as done.
        Failed = "failed",
    }
}

named! {
    /// Why a job ended. `completed` and `error` were reported by a client. `expired` means that the
    /// job reached its end with no such report, `dependency` that a job in its `after` did not
    /// finish, and `outage` that it lost its processors.
    Outcome {
        /// A client reported that the job finished.
        Completed = "completed",
        /// The job reached its end without being reported finished or failed.
        Expired = "expired",
        /// A client reported that the job failed.
        Error = "error",
        /// A client cancelled the job.
        Cancelled = "cancelled",
        /// The job was cancelled because a job in its `after` did not finish.
        Dependency = "dependency",
        /// The job lost its processors to an outage.
        Outage = "outage",
    }
}

named! {
    /// Why a job does not start earlier. `limit` refers to `max_processors_per_owner`. `fixed`
    /// means that the job would start earlier if it were movable.
    WaitReason {
        /// Other jobs hold the processors.
        Room = "room",
        /// The job's `not_before` allows no earlier start.
        NotBefore = "not-before",
        /// The job must follow other jobs.
        Dependency = "dependency",
        /// The job's owner is at `max_processors_per_owner`.
        Limit = "limit",
        /// An outage holds the processors.
        Outage = "outage",
        /// The job would start earlier if it were movable.
        Fixed = "fixed",
    }
}

/// A job to book. It has either `size` or `processors`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"id": "train-7", "size": [4, 2], "duration": 3600})))]
pub struct JobRequest {
    /// An id that is unique in the session. It makes a retry safe.
    #[schema(min_length = 1, max_length = 255)]
    pub id: Option<Arc<str>>,
    /// A block of processors, with as many sides as the mesh.
    #[schema(value_type = Option<Vec<u32>>, min_items = 1, max_items = 3)]
    #[serde(default, deserialize_with = "super::bounded::optional_numbers")]
    pub size: Option<Vec<Decimal>>,
    /// A number of processors. The scheduler picks a block that has at most 15% more or, if there
    /// is none, the smallest block that has enough.
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub processors: Option<Decimal>,
    /// How long the job may run.
    pub duration: Duration,
    /// Lets the sides of `size` be taken in any order.
    pub rotate: Option<bool>,
    /// Gives the job exactly `processors`, in any number of blocks. It defaults to the session's
    /// `scattered`.
    pub scattered: Option<bool>,
    /// The job starts no earlier than this time.
    pub not_before: Option<Time>,
    /// The job is refused if it cannot end by this time.
    pub deadline: Option<Time>,
    /// Lets the job's start and place change while it waits. It still starts no later than its
    /// `promised_start`. This defaults to the session's `movable`.
    pub movable: Option<bool>,
    /// Whose job it is. It defaults to the token's name, and only an admin may name another owner.
    #[schema(min_length = 1, max_length = 64)]
    pub owner: Option<Arc<str>>,
    /// Keys and values for the client's own use.
    #[schema(value_type = Option<Labels>)]
    #[serde(default, deserialize_with = "super::bounded::labels")]
    pub labels: Option<BTreeMap<String, String>>,
    /// Earlier jobs that must finish first. If one fails or is cancelled, this job is cancelled.
    #[schema(max_items = 64)]
    #[serde(default, deserialize_with = "super::bounded::optional_list::<_, _, MAX_PREDECESSORS>")]
    pub after: Option<Vec<JobRef>>,
    /// Earlier jobs that must be over first, however they end.
    #[schema(max_items = 64)]
    #[serde(default, deserialize_with = "super::bounded::optional_list::<_, _, MAX_PREDECESSORS>")]
    pub after_any: Option<Vec<JobRef>>,
    /// A job with a higher priority gets freed room first, but never delays another job past its
    /// `promised_start`. 0 unless set.
    #[schema(value_type = Option<i32>, minimum = -100, maximum = 100)]
    pub priority: Option<Decimal>,
    /// For admins: books the job as if no job were waiting. The waiting jobs in its way are booked
    /// again, perhaps later than they were promised.
    pub force: Option<bool>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl JobRequest {
    /// Creates a request for a block of processors with these sides.
    pub fn for_block(size: impl IntoIterator<Item: Into<Decimal>>, duration: Duration) -> Self {
        Self { size: Some(size.into_iter().map(Into::into).collect()), duration, ..Self::default() }
    }

    /// Creates a request for a number of processors, whose shape the scheduler picks.
    pub fn for_processors(count: u64, duration: Duration) -> Self {
        Self { processors: Some(count.into()), duration, ..Self::default() }
    }
}

/// A job's index or its id.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "give a job's id as text, or its index as a whole number")]
pub enum JobRef {
    /// The job's index.
    Index(u64),
    /// The job's id.
    Id(Arc<str>),
}

/// A job, which holds its `areas` from `start` until just before `end`.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Job)]
pub struct JobView {
    /// The job's number, which counts submitted jobs from 0.
    pub index: u64,
    /// The id that the job was submitted with.
    #[schema(required)]
    pub id: Option<Arc<str>>,
    /// The job's state.
    #[schema(value_type = JobState)]
    pub state: Open<JobState>,
    /// The size of the job's first area.
    #[schema(min_items = 1, max_items = 3)]
    pub size: Vec<u32>,
    /// The position of the job's first area. Null while the job is held.
    #[schema(required, min_items = 1, max_items = 3)]
    pub position: Option<Vec<u32>>,
    /// The job's processors: one block, or several if the job is scattered. Empty while the job is
    /// held.
    pub areas: Vec<Area>,
    /// When the job was submitted.
    pub submitted: Decimal,
    /// When the job starts. Null while the job is held.
    #[schema(required)]
    pub start: Option<Decimal>,
    /// When the job ends or, once it is over, when it really ended. It equals `start` if the job
    /// never ran.
    #[schema(required)]
    pub end: Option<Decimal>,
    /// The latest that the job will start. It becomes later only if an admin submits a job with
    /// `force`, or adds an outage with `force` or `drain`.
    #[schema(required)]
    pub promised_start: Option<Decimal>,
    /// The start that was promised when the job was submitted. If `promised_start` is later, that
    /// promise has been broken.
    // It is an `Option` because a server of version 0.2.0 does not send it.
    #[schema(required, value_type = Decimal)]
    pub first_promised_start: Option<Decimal>,
    /// Whether the job's start and place may change while it waits.
    pub movable: bool,
    /// The duration that the job asked for, or was last extended to.
    pub duration: Decimal,
    /// The number of processors that the job asked for. Null if it asked for a size.
    #[schema(required)]
    pub processors: Option<u32>,
    /// Whether the sides of the job's size may be taken in any order.
    pub rotate: bool,
    /// Whether the job may take several blocks.
    pub scattered: bool,
    /// The earliest start that the job asked for.
    #[schema(required)]
    pub not_before: Option<Decimal>,
    /// The latest end that the job asked for.
    #[schema(required)]
    pub deadline: Option<Decimal>,
    /// Whose job it is.
    #[schema(required)]
    pub owner: Option<Arc<str>>,
    /// The labels that the job was submitted with.
    #[schema(value_type = Labels)]
    pub labels: BTreeMap<String, String>,
    /// The indexes of the jobs that must finish first.
    pub after: Vec<u64>,
    /// The indexes of the jobs that must be over first, however they end.
    pub after_any: Vec<u64>,
    /// A job with a higher priority gets freed room first.
    pub priority: i8,
    /// Whether an admin forced the job in ahead of waiting jobs.
    pub force: bool,
    /// Why the job ended. Null until it is over.
    #[schema(required, value_type = Option<Outcome>)]
    pub outcome: Option<Open<Outcome>>,
    /// The exit code that was reported with the job's end.
    #[schema(required)]
    pub exit_code: Option<i32>,
    /// The message that was reported with the job's end.
    #[schema(required)]
    pub message: Option<Arc<str>>,
    /// What the job waits for. It is present only when one waiting or held job is read by its
    /// index.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waits_for: Option<WaitsFor>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl JobView {
    /// Whether the job has ended. For a state that this version does not know, the outcome decides.
    pub fn is_over(&self) -> bool {
        use JobState::{Cancelled, Failed, Finished};
        self.outcome.is_some() || matches!(self.state.known(), Some(Finished | Failed | Cancelled))
    }

    /// Whether the job is waiting or held.
    pub fn is_queued(&self) -> bool {
        matches!(self.state.known(), Some(JobState::Waiting | JobState::Held))
    }
}

/// A block of processors. On a side that wraps around, the block may continue past the edge at 0.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Area {
    /// The block's lowest corner.
    #[schema(min_items = 1, max_items = 3)]
    pub position: Vec<u32>,
    /// The block's sides.
    #[schema(min_items = 1, max_items = 3)]
    pub size: Vec<u32>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// What keeps a job from starting earlier.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct WaitsFor {
    /// The kind of obstacle.
    #[schema(value_type = WaitReason)]
    pub reason: Open<WaitReason>,
    /// The indexes of up to 128 jobs that the job waits for.
    pub jobs: Vec<u64>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// How a job's work ended.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ReportRequest {
    /// The exit code of the job's command.
    #[schema(value_type = Option<i32>)]
    pub exit_code: Option<Decimal>,
    /// A message to keep with the job.
    #[schema(max_length = 1000)]
    pub message: Option<Arc<str>>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// More time for a job.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ExtendRequest {
    /// The job's new total duration.
    pub duration: Duration,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A new time for a manual clock.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ClockRequest {
    /// The time to move to, which must not be in the past.
    pub now: Time,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
