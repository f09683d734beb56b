//! The hosts of a mesh.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::bounded::Resources;
use super::{Amounts, Open, named};
use crate::exact::Decimal;

named! {
    /// The state of a host. It is `draining` during a drain of the whole host. It is `down` during any
    /// other outage of the whole host, and once its launcher has not been seen for `host_timeout`.
    HostState {
        /// The host takes jobs.
        Up = "up",
        /// The host's running jobs go on, and no other job starts on it.
        Draining = "draining",
        /// The host runs nothing.
        Down = "down",
    }
}

/// A machine and what it has.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"name": "a", "processors": 8, "resources": {"memory": "384Gi"}})))]
pub struct HostRequest {
    /// A name that is unique in the session.
    ///
    /// It has 1 to 253 letters, digits, `.`, `_` or `-`.
    #[schema(pattern = "^[A-Za-z0-9._-]{1,253}$")]
    pub name: Arc<str>,
    /// The number of the host's numbered units, such as GPUs or cores.
    #[schema(value_type = u32, minimum = 1, maximum = 1024)]
    pub processors: Decimal,
    /// The host's resources other than processors.
    #[schema(value_type = Option<Resources>)]
    #[serde(default, deserialize_with = "super::bounded::resources")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Amounts>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl HostRequest {
    /// Creates a host that has only processors.
    pub fn new(name: &str, processors: u32) -> Self {
        Self { name: name.into(), processors: u64::from(processors).into(), ..Self::default() }
    }
}

/// A host as the session's settings list it.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct HostSettings {
    /// The host's name.
    pub name: Arc<str>,
    /// The number of the host's processors.
    pub processors: u32,
    /// The host's resources other than processors.
    #[schema(value_type = BTreeMap<String, Decimal>)]
    pub resources: Amounts,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl From<HostSettings> for HostRequest {
    fn from(host: HostSettings) -> Self {
        Self { resources: Some(host.resources), ..Self::new(&host.name, host.processors) }
    }
}

/// A host with its state and its load.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Host)]
pub struct HostView {
    /// The host's name.
    pub name: Arc<str>,
    /// The second coordinate of the host's processors, in areas and outages.
    pub row: u32,
    /// The number of the host's processors.
    pub processors: u32,
    /// The host's resources other than processors.
    #[schema(value_type = BTreeMap<String, Decimal>)]
    pub resources: Amounts,
    /// The host's state.
    #[schema(value_type = HostState)]
    pub state: Open<HostState>,
    /// The indexes of the outages that keep the host from being `up`.
    pub outages: Vec<u64>,
    /// The reason of the outage that gives the host its state.
    #[schema(required)]
    pub reason: Option<Arc<str>>,
    /// When the host's launcher was last seen, in Unix seconds. Null if it never had one.
    #[schema(required)]
    pub last_seen: Option<Decimal>,
    /// The `process` of the launcher that holds the host's lease.
    #[schema(required)]
    pub launcher: Option<Arc<str>>,
    /// The processors that running jobs hold.
    pub busy: u32,
    /// What running jobs hold of each of the host's resources.
    #[schema(value_type = BTreeMap<String, Decimal>)]
    pub used: Amounts,
    /// The number of jobs that run on the host.
    pub running: u64,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// Where one part of a job runs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct JobHost {
    /// The host's name.
    pub name: Arc<str>,
    /// The numbers of the part's processors on that host, from 0.
    pub processors: Vec<u32>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
