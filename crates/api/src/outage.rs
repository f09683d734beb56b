//! Outages of a mesh.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{JobState, Open, Outcome, Time, named};
use crate::exact::Decimal;

named! {
    /// An outage is `ended` when it has reached its `end`, and `removed` if it was deleted before.
    OutageState { Planned = "planned", Active = "active", Ended = "ended", Removed = "removed" }
}

/// A block of processors to take out of service. Without `drain` or `force`, it is refused if any
/// job is booked there.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OutageRequest {
    #[schema(value_type = Vec<u32>, min_items = 1, max_items = 3)]
    #[serde(deserialize_with = "super::few::numbers")]
    pub position: Vec<Decimal>,
    #[schema(value_type = Vec<u32>, min_items = 1, max_items = 3)]
    #[serde(deserialize_with = "super::few::numbers")]
    pub size: Vec<Decimal>,
    /// Now unless set.
    pub start: Option<Time>,
    /// Without one the outage lasts until it is deleted.
    pub end: Option<Time>,
    /// Running jobs under the outage fail when it starts. Waiting ones are booked again, or fail.
    pub force: Option<bool>,
    /// Running jobs under the outage go on to their ends. Waiting ones are booked again, or held.
    pub drain: Option<bool>,
    #[schema(max_length = 1000)]
    pub reason: Option<Arc<str>>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Outage)]
pub struct OutageView {
    pub index: u64,
    #[schema(min_items = 1, max_items = 3)]
    pub position: Vec<u32>,
    #[schema(min_items = 1, max_items = 3)]
    pub size: Vec<u32>,
    pub start: Decimal,
    #[schema(required)]
    pub end: Option<Decimal>,
    #[schema(value_type = OutageState)]
    pub state: Open<OutageState>,
    pub force: bool,
    pub drain: bool,
    #[schema(required)]
    pub reason: Option<Arc<str>>,
    /// Only in the answer to adding it: the indexes of the jobs that this changed, or would change.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub affected: Option<Vec<u64>>,
    /// Only in the answer to adding it: what becomes of each of those jobs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effects: Option<Vec<OutageEffect>>,
    /// Only in the answer to adding it: whether this is an earlier outage of the same block and
    /// times, which keeps its own `reason`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub already_out: Option<bool>,
}

/// A job as an outage leaves it. Fields without a description are those of the job.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct OutageEffect {
    pub index: u64,
    #[schema(required)]
    pub id: Option<Arc<str>>,
    #[schema(required)]
    pub owner: Option<Arc<str>>,
    #[schema(value_type = JobState)]
    pub state: Open<JobState>,
    #[schema(required, value_type = Option<Outcome>)]
    pub outcome: Option<Open<Outcome>>,
    /// Its `start` without the outage.
    #[schema(required)]
    pub previous_start: Option<Decimal>,
    #[schema(required)]
    pub start: Option<Decimal>,
    #[schema(required)]
    pub end: Option<Decimal>,
    #[schema(required)]
    pub promised_start: Option<Decimal>,
    pub first_promised_start: Decimal,
    /// Whether it loses the start that it was promised or, if it is running, some of its time.
    pub promise_broken: bool,
}
