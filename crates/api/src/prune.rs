//! Deleting a session's old history.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Time;

/// Which part of a session's history to delete.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"before": "2020-01-01T00:00:00Z"})))]
pub struct PruneRequest {
    /// Whatever ended, was removed or was closed before this time is deleted. A mesh goes by its
    /// own clock, and any other session by Unix time.
    pub before: Time,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// What one request has deleted. A repeated request finds nothing more, and counts 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = Pruned)]
pub struct PrunedView {
    /// The number of deleted jobs.
    pub jobs: u64,
    /// The number of deleted outages.
    pub outages: u64,
    /// The number of deleted items.
    pub items: u64,
    /// The number of deleted bins.
    pub bins: u64,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
