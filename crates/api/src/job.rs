//! Jobs, and the clock of a mesh. In answers, times and durations are seconds.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_core::scheduling::MAX_PREDECESSORS;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::bounded::{Labels, MAX_ONLY_HOSTS, Resources};
use super::{Amounts, ArrayRequest, Duration, JobArray, JobCommand, JobHost, Open, Time, named};
use crate::exact::Decimal;

named! {
    /// The state of a job. A `held` job has no start, because only drained or down hosts or processors
    /// could hold it, or because it follows a job whose end is not known.
    JobState {
        /// The job is booked for a later start.
        Waiting = "waiting",
        /// The job has no start, because nothing that is in service could hold it, or it follows
        /// a job whose end is not known.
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
    /// Why a job does not start earlier. `limit` refers to `max_processors_per_owner`, a share
    /// or an array's `max_running`. `fixed` means that the job would start earlier if it were movable.
    WaitReason {
        /// Other jobs hold the processors.
        Room = "room",
        /// The job's `not_before` allows no earlier start.
        NotBefore = "not-before",
        /// The job must follow other jobs.
        Dependency = "dependency",
        /// The job's owner is at its limit or its share, or the job's array at `max_running`.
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
    /// is none, the smallest block that has enough. On hosts, the job runs on one host if any host
    /// has so many, and otherwise takes whole hosts.
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub processors: Option<Decimal>,
    /// How long the job may run.
    pub duration: Duration,
    /// Lets the sides of `size` be taken in any order.
    pub rotate: Option<bool>,
    /// Gives the job exactly `processors`, in any number of blocks. It defaults to the session's
    /// `scattered`.
    ///
    /// A job has at most 256 blocks. Hosts take neither this field nor `size`.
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
    /// An array's id stands for all of its tasks.
    ///
    /// A job that does not exist yet is 422 `invalid`, and one that has failed or was cancelled is
    /// 409 `wrong-state`. A held job has no end to promise after, so it is 409 `no-room`, except
    /// that on hosts this job is held too.
    #[schema(max_items = 64)]
    #[serde(default, deserialize_with = "super::bounded::optional_list::<_, _, MAX_PREDECESSORS>")]
    pub after: Option<Vec<JobRef>>,
    /// Earlier jobs that must be over first, however they end.
    #[schema(max_items = 64)]
    #[serde(default, deserialize_with = "super::bounded::optional_list::<_, _, MAX_PREDECESSORS>")]
    pub after_any: Option<Vec<JobRef>>,
    /// A job with a higher priority gets freed room first, but never delays another job past its
    /// `promised_start`. 0 unless set.
    ///
    /// More than the token's `max_priority` is refused with 403. If that is below 0, it is also the
    /// default.
    #[schema(value_type = Option<i32>, minimum = -100, maximum = 100)]
    pub priority: Option<Decimal>,
    /// For admins: books the job as if no job were waiting. The waiting jobs in its way are booked
    /// again, perhaps later than they were promised.
    pub force: Option<bool>,
    // The fields below are left out when absent, because an older server would refuse them.
    /// On hosts: splits `processors` into this many equal parts, each inside one host. All parts
    /// start together.
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 1024)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<Decimal>,
    /// On hosts: what each part needs besides processors.
    #[schema(value_type = Option<Resources>)]
    #[serde(default, deserialize_with = "super::bounded::resources")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Amounts>,
    /// The names of the hosts that the job may run on. In up to 16 of them, `*` stands for any
    /// characters. All hosts unless set.
    ///
    /// The names may have 64 KiB in all.
    #[schema(max_items = 1024)]
    #[serde(default, deserialize_with = "super::bounded::optional_list::<_, _, MAX_ONLY_HOSTS>")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub only_hosts: Option<Vec<Arc<str>>>,
    /// What a launcher runs for the job. Only `GET /jobs/{index}/command` shows it.
    #[serde(default, deserialize_with = "super::command::in_request")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<JobCommand>,
    /// How many times the job is booked again after it loses a host or its processors while it
    /// runs. 0 unless set.
    #[schema(value_type = Option<u32>, maximum = 100)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requeue: Option<Decimal>,
    /// Lets the job run on idle processors while it waits, and be evicted from them. It keeps its
    /// promise. This needs the algorithm `flexible`, and defaults to the session's `preemptible`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preemptible: Option<bool>,
    /// Lets the job go on after its end on idle processors, up to `max_duration`. If it is evicted,
    /// it has `expired`. This needs the algorithm `flexible`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overrun: Option<bool>,
    /// Books this many copies of the job. The answer is the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub array: Option<ArrayRequest>,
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
    /// `force`, adds an outage with `force` or `drain`, or takes room from the hosts, or if a
    /// launcher is missed. An event then says so.
    #[schema(required)]
    pub promised_start: Option<Decimal>,
    /// The start that was promised when the job was submitted. If `promised_start` is later, that
    /// promise has been broken. Null if the job was held when it was submitted, until it is booked.
    #[schema(required)]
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
    /// Where each part of the job runs. Empty while the job is held, and left out on a mesh without
    /// hosts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hosts: Option<Vec<JobHost>>,
    /// The number of parts, if the job asked for one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<u32>,
    /// What each part needs besides processors. Left out if it needs nothing.
    #[schema(value_type = BTreeMap<String, Decimal>)]
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub resources: Amounts,
    /// The hosts that the job may run on. Left out if it may run on any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub only_hosts: Vec<Arc<str>>,
    /// How many times the job may be booked again after it loses a host or its processors.
    #[serde(default)]
    #[schema(required)]
    pub requeue: u32,
    /// Which attempt to run the job this is, from 1.
    #[serde(default = "first_attempt")]
    #[schema(required)]
    pub attempt: u32,
    /// Whether the job has a `command`. Left out if it has none.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_command: bool,
    /// The claims on the parts of this attempt. Left out if there are none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub claims: Vec<ClaimView>,
    /// Whether the parts of this attempt have been claimed, so that their commands may start. Left
    /// out until then.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub begun: bool,
    /// Whether the job has passed its end, and its launcher's report is waited for. It is still
    /// `running`, but holds no processors. Left out otherwise.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub overdue: bool,
    /// Whether the job may run on idle processors while it waits. Left out if it may not.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub preemptible: bool,
    /// Whether the job may go on after its end. Left out if it may not.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub overrun: bool,
    /// Whether the job now runs on borrowed processors. Left out unless the job is `preemptible` or
    /// may `overrun`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub borrowed: Option<bool>,
    /// When the job will be evicted. Left out until it has its notice, which is never withdrawn.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evict_at: Option<Decimal>,
    /// Until when a running job may overrun, unless it is evicted. Left out if it cannot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overrun_until: Option<Decimal>,
    /// The job's number in its array, from 0. Left out if the job is in no array.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub task: Option<u32>,
    /// The array that the job is a task of. Left out if it is in none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub array: Option<JobArray>,
    /// The first indexes of the arrays whose tasks must all finish first. Left out if there are
    /// none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub after_arrays: Vec<u64>,
    /// The first indexes of the arrays whose tasks must all be over first. Left out if there are
    /// none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub after_any_arrays: Vec<u64>,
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

fn first_attempt() -> u32 {
    1
}

impl JobView {
    /// Returns where each part of the job runs. It is empty on a mesh without hosts.
    pub fn hosts(&self) -> &[JobHost] {
        self.hosts.as_deref().unwrap_or_default()
    }

    /// Whether the job has ended. For a state that this version does not know, the outcome decides.
    pub fn is_over(&self) -> bool {
        use JobState::{Cancelled, Failed, Finished};
        self.outcome.is_some() || matches!(self.state.known(), Some(Finished | Failed | Cancelled))
    }

    /// Whether the job now runs on borrowed processors.
    pub fn is_borrowing(&self) -> bool {
        self.borrowed == Some(true)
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

/// A process's claim on one part of a job.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Claim)]
pub struct ClaimView {
    /// The part's place in the job's `hosts`, from 0.
    pub part: u32,
    /// The text with which the claimer named its machine and process.
    pub process: Arc<str>,
    /// Whether the part has been reported finished.
    pub finished: bool,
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
    // The fields below are left out when absent, because an older server would refuse them.
    /// Makes this a report on one part of this attempt. If the job is not running that attempt, the
    /// report changes nothing, and the answer is the job as it is.
    #[schema(value_type = Option<u32>, minimum = 1)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attempt: Option<Decimal>,
    /// The part that ended, which needs `attempt`. 0 unless set. The job finishes when all of its
    /// parts have, and fails when one does.
    #[schema(value_type = Option<u32>)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part: Option<Decimal>,
    /// For a failure, with `attempt`: the part was lost through no fault of its own, as when its
    /// host restarted. The job ends with the outcome `outage`, or waits again if `requeue` allows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lost: Option<bool>,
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
