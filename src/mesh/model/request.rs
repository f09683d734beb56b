//! What a job asks for.

use crate::mesh::Millis;
use crate::mesh::topology::Demand;

/// A job as it is submitted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobRequest {
    /// The room it needs.
    pub demand: Demand,
    /// For how long, from 1 to [`MAX_DURATION`](crate::mesh::MAX_DURATION).
    pub duration: Millis,
    /// The earliest it may start.
    pub not_before: Option<Millis>,
    /// The latest it may end.
    pub deadline: Option<Millis>,
    /// Whether its start and place may change while it waits.
    pub movable: bool,
}

impl JobRequest {
    /// A job that starts as soon as it can and is never moved.
    pub fn new(demand: Demand, duration: Millis) -> Self {
        Self { demand, duration, not_before: None, deadline: None, movable: false }
    }
}
