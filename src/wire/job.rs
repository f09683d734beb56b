//! Jobs, outages and the clock of a mesh. Times and durations are seconds.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::named;
use crate::exact::Decimal;

named! {
    JobState {
        Waiting = "waiting",
        Running = "running",
        Finished = "finished",
        Cancelled = "cancelled",
        Failed = "failed",
    }
}

/// A job to book. It has either `size` or `processors`.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"id": "train-7", "size": [4, 2], "duration": 3600})))]
pub struct JobRequest {
    /// Unique in the session. It makes a retry safe.
    #[schema(min_length = 1, max_length = 255)]
    pub id: Option<Arc<str>>,
    /// A rectangle of processors.
    #[schema(value_type = Option<Vec<u32>>, min_items = 2, max_items = 2)]
    #[serde(default, deserialize_with = "super::few::optional_numbers")]
    pub size: Option<Vec<Decimal>>,
    /// A count. The scheduler picks a rectangle of at most 15% more, or the smallest that holds it.
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub processors: Option<Decimal>,
    pub duration: Decimal,
    /// Lets `size` turn.
    pub rotate: Option<bool>,
    pub not_before: Option<Decimal>,
    /// The job is refused if it cannot end by then.
    pub deadline: Option<Decimal>,
    /// Lets the waiting job be pulled to an earlier start, perhaps elsewhere on the mesh.
    /// The session's `movable` unless set.
    pub movable: Option<bool>,
}

/// A job, which holds its rectangle from `start` up to, but not at, `end`.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Job)]
pub struct JobView {
    pub index: u64,
    #[schema(required)]
    pub id: Option<Arc<str>>,
    pub state: JobState,
    #[schema(min_items = 2, max_items = 2)]
    pub size: [u32; 2],
    #[schema(min_items = 2, max_items = 2)]
    pub position: [u32; 2],
    pub submitted: Decimal,
    pub start: Decimal,
    /// Once the job is over, when it really ended. It equals `start` if the job never ran.
    pub end: Decimal,
    /// The job never starts later, unless an outage is forced on it.
    pub promised_start: Decimal,
    pub movable: bool,
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ExtendRequest {
    /// The job's new total duration.
    pub duration: Decimal,
}

#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ClockRequest {
    pub now: Decimal,
}

/// A rectangle of processors to take out of service.
#[derive(Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OutageRequest {
    #[schema(value_type = Vec<u32>, min_items = 2, max_items = 2)]
    #[serde(deserialize_with = "super::few::numbers")]
    pub position: Vec<Decimal>,
    #[schema(value_type = Vec<u32>, min_items = 2, max_items = 2)]
    #[serde(deserialize_with = "super::few::numbers")]
    pub size: Vec<Decimal>,
    /// Now unless set.
    pub start: Option<Decimal>,
    /// Without one the outage lasts until it is deleted.
    pub end: Option<Decimal>,
    /// Running jobs under the outage fail when it starts, and waiting ones are booked again.
    pub force: Option<bool>,
}

#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Outage)]
pub struct OutageView {
    pub index: u64,
    #[schema(min_items = 2, max_items = 2)]
    pub position: [u32; 2],
    #[schema(min_items = 2, max_items = 2)]
    pub size: [u32; 2],
    pub start: Decimal,
    #[schema(required)]
    pub end: Option<Decimal>,
}
