//! What each owner has used of a mesh.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::exact::Decimal;

/// What one owner's jobs have used in a span of time, up to now.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Usage)]
pub struct UsageView {
    /// The owner. Null for the jobs that have none.
    #[schema(required)]
    pub owner: Option<Arc<str>>,
    /// The owner's share now. Null if it has none.
    #[schema(required)]
    pub share: Option<u32>,
    /// The number of jobs that ran in the span. Runs that were lost do not count.
    pub jobs: u64,
    /// The processor-seconds that the owner's jobs held.
    pub processor_seconds: Decimal,
    /// The part of `processor_seconds` that was borrowed.
    pub borrowed_seconds: Decimal,
    /// The part of `processor_seconds` that went to runs after which the job had to wait again.
    pub lost_seconds: Decimal,
    /// The mean time from submission to start, in seconds, over the `jobs`.
    pub mean_wait: Decimal,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
