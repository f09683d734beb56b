//! What a job asks for.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::JobIndex;
use crate::scheduling::Millis;
use crate::scheduling::topology::Demand;

/// The most jobs in `after`, and in `after_any`. The figure is part of the HTTP interface.
pub const MAX_PREDECESSORS: usize = 64;

/// The highest priority, and the lowest with a minus. The figure is part of the HTTP interface.
pub const MAX_PRIORITY: i8 = 100;

/// Whose a job is. For the limits, all jobs that have no owner count as one owner's.
pub type Owner = Option<Arc<str>>;

/// A job as it is submitted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobRequest {
    /// The room it needs.
    pub demand: Demand,
    /// For how long, from 1 to [`MAX_DURATION`](crate::scheduling::MAX_DURATION).
    pub duration: Millis,
    /// The earliest it may start.
    pub not_before: Option<Millis>,
    /// The latest it may end.
    pub deadline: Option<Millis>,
    /// Whether its start and place may change while it waits.
    pub movable: bool,
    /// Whose limits it counts against.
    pub owner: Owner,
    /// For the user's own purposes. The scheduler does not read them.
    pub labels: BTreeMap<String, String>,
    /// Earlier jobs that must finish first. If one fails or is cancelled, this job is cancelled.
    pub after: Vec<JobIndex>,
    /// Earlier jobs that must be over first, however they end.
    pub after_any: Vec<JobIndex>,
    /// A job with a higher one is offered freed room first.
    pub priority: i8,
    /// Whether to book it as if no job waited, and those in its way again.
    pub force: bool,
}

impl JobRequest {
    /// A job that starts as soon as it can and is never moved.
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
        }
    }

    /// The jobs in `after` and `after_any`.
    pub fn predecessors(&self) -> impl Iterator<Item = JobIndex> {
        self.after.iter().chain(&self.after_any).copied()
    }
}
