//! What a job asks for.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::{JobIndex, Work};
use crate::scheduling::Millis;
use crate::scheduling::topology::{Demand, Resources};

/// The most jobs in `after`, and the most in `after_any`.
pub const MAX_PREDECESSORS: usize = 64;

/// The highest priority. The lowest is its negative.
pub const MAX_PRIORITY: i8 = 100;

/// The most parts that a job may ask for.
pub const MAX_PARTS: u32 = 1_024;

/// The most entries in `only_hosts`.
pub const MAX_ONLY_HOSTS: usize = 1_024;

/// The most entries of `only_hosts` that have a `*`, since each is tried on every host.
pub const MAX_HOST_PATTERNS: usize = 16;

/// The highest `requeue`.
pub const MAX_REQUEUES: u32 = 100;

/// The most tasks in an array.
pub const MAX_TASKS: u32 = 10_000;

/// The size of an array of equal jobs, its *tasks*.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Array {
    /// How many tasks there are.
    pub count: u32,
    /// The most tasks that run at a time, borrowers included.
    pub max_running: Option<u32>,
}

/// An earlier array, all of whose tasks a job must follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AfterArray {
    /// The index of the array's first task.
    pub first: JobIndex,
    /// How many tasks the array has.
    pub count: u32,
    /// Whether the tasks count as in `after`. Otherwise they count as in `after_any`.
    pub must_finish: bool,
}

impl AfterArray {
    /// Returns the indexes of the tasks.
    pub fn tasks(&self) -> Range<JobIndex> {
        self.first..JobIndex(self.first.0.saturating_add(self.count.into()))
    }
}

/// The owner of a job. The limits treat all jobs without an owner as if they shared one owner.
pub type Owner = Option<Arc<str>>;

/// A job as it is submitted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobRequest {
    /// The processors that the job needs.
    pub demand: Demand,
    /// How long the job may run, from 1 to [`MAX_DURATION`](crate::scheduling::MAX_DURATION).
    pub duration: Millis,
    /// The earliest that the job may start.
    pub not_before: Option<Millis>,
    /// The latest that the job may end.
    pub deadline: Option<Millis>,
    /// Whether the job's start and place may change while it waits.
    pub movable: bool,
    /// The owner whose limits the job counts against.
    pub owner: Owner,
    /// Keys and values for the caller's own use. The scheduler does not read them.
    pub labels: BTreeMap<String, String>,
    /// Earlier jobs that must finish first. If one fails or is cancelled, this job is cancelled.
    pub after: Vec<JobIndex>,
    /// Earlier jobs that must be over first, however they end.
    pub after_any: Vec<JobIndex>,
    /// A job with a higher priority is offered freed room first.
    pub priority: i8,
    /// Whether to book the job as if no job were waiting. Waiting jobs in its way are then booked
    /// again.
    pub force: bool,
    /// On hosts: into how many equal parts the processors are split, each inside one host. Without
    /// it, the job runs on one host if any host that it may use has enough processors, and otherwise
    /// takes whole hosts.
    pub parts: Option<u32>,
    /// On hosts: what each part needs besides its processors.
    pub resources: Resources,
    /// On hosts: the names of the hosts that the job may use, in which `*` stands for any
    /// characters. An empty list allows all hosts.
    pub only_hosts: Vec<Arc<str>>,
    /// How many times the job is booked again after it has lost processors on which it ran.
    pub requeue: u32,
    /// What the job says about its work.
    pub work: Work,
    /// Whether the job may run on idle processors while it waits. It may then be evicted, and starts
    /// again from the beginning.
    pub preemptible: bool,
    /// Whether the job may go on after its end, up to `max_duration`, until it is evicted.
    pub overrun: bool,
    /// Makes this many equal jobs of the request.
    pub array: Option<Array>,
    /// Earlier arrays that must be over first.
    pub after_arrays: Vec<AfterArray>,
    #[doc(hidden)]
    pub _non_exhaustive: (),
}

impl JobRequest {
    /// Creates a request for a job that starts as soon as it can and is never moved.
    pub fn new(demand: Demand, duration: Millis) -> Self {
        Self {
            demand,
            duration,
            not_before: None,
            deadline: None,
            movable: false,
            owner: None,
            labels: BTreeMap::new(),
            after: Vec::new(),
            after_any: Vec::new(),
            priority: 0,
            force: false,
            parts: None,
            resources: Resources::default(),
            only_hosts: Vec::new(),
            requeue: 0,
            work: Work::Unspecified,
            preemptible: false,
            overrun: false,
            array: None,
            after_arrays: Vec::new(),
            _non_exhaustive: (),
        }
    }

    /// Returns the jobs in `after` and `after_any`, and the tasks of `after_arrays`.
    pub fn predecessors(&self) -> impl Iterator<Item = JobIndex> {
        let tasks = self.after_arrays.iter().flat_map(|array| array.first.0..array.tasks().end.0);
        self.after.iter().chain(&self.after_any).copied().chain(tasks.map(JobIndex))
    }

    /// Whether a job is one of the [predecessors](Self::predecessors).
    pub fn follows(&self, index: JobIndex) -> bool {
        self.after.contains(&index)
            || self.after_any.contains(&index)
            || self.after_arrays.iter().any(|array| array.tasks().contains(&index))
    }

    /// Whether this job is cancelled unless a predecessor finishes.
    pub fn needs_to_finish(&self, index: JobIndex) -> bool {
        self.after.contains(&index)
            || self
                .after_arrays
                .iter()
                .any(|array| array.must_finish && array.tasks().contains(&index))
    }
}
