//! The leases of launchers, and their claims on the parts of jobs.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::JobView;
use crate::exact::Decimal;

/// The label of a job whose submitter starts its work, as `packline run` does. No launcher takes
/// such a job.
pub const RUN_LABEL: &str = "packline.run";

/// A launcher's request to take a lease or, when it is repeated, to keep the lease.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"host": "a", "process": "a:4711", "needs_command": true})))]
pub struct LeaseRequest {
    /// The host whose parts the launcher runs. A session of hosts needs it, and no other takes it.
    pub host: Option<Arc<str>>,
    /// Text that names the launcher's machine and process.
    #[schema(min_length = 1, max_length = 200)]
    pub process: Arc<str>,
    /// Whether the launcher runs only jobs that have a `command`. False unless set.
    #[serde(default)]
    pub needs_command: bool,
    /// Takes the lease over if this `process` holds it. Give it only if that process is dead.
    #[schema(min_length = 1, max_length = 200)]
    pub replaces: Option<Arc<str>>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A launcher's lease.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Lease)]
pub struct LeaseView {
    /// The host whose parts the launcher runs. Null on a mesh without hosts.
    #[schema(required)]
    pub host: Option<Arc<str>>,
    /// The owner to whose jobs the lease is limited. Null if it covers all jobs.
    #[schema(required)]
    pub owner: Option<Arc<str>>,
    /// The text with which the launcher named its machine and process.
    pub process: Arc<str>,
    /// The seconds after which the launcher should repeat its request.
    pub heartbeat: Decimal,
    /// The seconds without a request after which the lease ends, and its host is down.
    pub host_timeout: Decimal,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A claim on one part of a running job. No part's command may start before the job has `begun`.
#[derive(Clone, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ClaimRequest {
    /// The job's `attempt`, as the claimer saw it.
    #[schema(value_type = u32, minimum = 1)]
    pub attempt: Decimal,
    /// The job's `start`, as the claimer saw it.
    pub start: Decimal,
    /// The part's place in the job's `hosts`, from 0. A job on a mesh without hosts has only part 0.
    #[schema(value_type = u32)]
    pub part: Decimal,
    /// The claimer's random secret. A claim with the same key is a retry.
    #[schema(min_length = 16, max_length = 255)]
    pub key: String,
    /// Text that names the claimer's machine and process.
    #[schema(min_length = 1, max_length = 200)]
    pub process: Arc<str>,
    /// The key of the launcher's lease. The claim is refused unless that lease is held and covers
    /// the part.
    pub lease: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The answer to a claim.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[schema(as = Claimed)]
pub struct ClaimAnswer {
    /// The job, with the claim.
    pub job: JobView,
    /// A token for the job's command. While this attempt runs, it may read the job and its session,
    /// and extend the job.
    pub token: String,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
