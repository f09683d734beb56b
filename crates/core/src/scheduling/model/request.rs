//! What a job asks for.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::JobIndex;
use crate::scheduling::Millis;
use crate::scheduling::topology::Demand;

/// The most jobs in `after`, and the most in `after_any`.
pub const MAX_PREDECESSORS: usize = 64;

/// The highest priority. The lowest is its negative.
pub const MAX_PRIORITY: i8 = 100;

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
            _non_exhaustive: (),
        }
    }

    /// Returns the jobs in `after` and `after_any`.
    pub fn predecessors(&self) -> impl Iterator<Item = JobIndex> {
        self.after.iter().chain(&self.after_any).copied()
    }
}
