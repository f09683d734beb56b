//! The settings and the stats that only a mesh has.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use super::bounded::{MAX_HOSTS, Shares, optional_list, share_edits, shares};
use super::{Duration, HostRequest, named};
use crate::exact::Decimal;

named! {
    /// The clock of a mesh. A `wall` clock counts Unix seconds. A `manual` clock starts at 0, and
    /// moves when a client sets it.
    ///
    /// If the machine's clock is set back, a `wall` clock stands still until the machine's has
    /// caught up. A crash can set it back, but never to before the session's last event.
    ClockKind {
        /// The clock counts Unix seconds.
        Wall = "wall",
        /// The clock starts at 0, and moves when a client sets it.
        Manual = "manual",
    }
}

named! {
    /// Whether a job counts as `finished` or as `failed` if it reaches its end and no client has
    /// reported either.
OnExpiry {
        /// The job counts as finished.
        Finish = "finish",
        /// The job counts as failed.
        Fail = "fail",
    }
}

/// Which sides of a mesh wrap around: all or none, or a choice for each side.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "give true, false, or an array with one of them for each side")]
pub enum Wrap {
    /// One choice for all sides.
    All(bool),
    /// A choice for each side.
    Each(Vec<bool>),
}

/// A change to a setting: `None` keeps its value, `Some(None)` (null) removes it, and
/// `Some(Some(_))` sets it.
pub type Edit<T> = Option<Option<T>>;

fn edit<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Edit<T>, D::Error> {
    Option::deserialize(deserializer).map(Some)
}

fn edit_shares<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Edit<BTreeMap<String, Decimal>>, D::Error> {
    shares(deserializer).map(Some)
}

/// Limits on one job and on one owner. Null means no limit.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LimitsRequest {
    /// The longest job, extensions included.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Duration>)]
    pub max_duration: Edit<Duration>,
    /// The most processors that one job may ask for.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub max_processors: Edit<Decimal>,
    /// The most jobs of one owner that may be waiting or held.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub max_waiting_per_owner: Edit<Decimal>,
    /// The most processors that one owner may hold at a time. A job that would exceed the limit is
    /// booked later.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub max_processors_per_owner: Edit<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// Changes to a session's settings, of which all but `keep_for` need a mesh. A setting that is left
/// out stays as it is, and null restores its default.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"limits": {"max_duration": "2d"}})))]
pub struct SessionPatch {
    /// Changes to the limits.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<LimitsRequest>)]
    pub limits: Edit<LimitsRequest>,
    /// The time that is added to a waiting, movable job's booked start to give its
    /// `promised_start`. It needs the algorithm `flexible`.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Duration>)]
    pub slack: Edit<Duration>,
    /// What becomes of a job that reaches its end without being reported finished or failed.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<OnExpiry>)]
    pub on_expiry: Edit<OnExpiry>,
    /// How long ended jobs and outages, removed items and closed bins are kept, with their events.
    /// It must be at least a minute. Null keeps them for ever.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Duration>)]
    pub keep_for: Edit<Duration>,
    /// All hosts of a session of hosts. A new name adds a host, and a host that is left out is
    /// dropped. A host cannot be dropped or made smaller while it runs work.
    #[schema(value_type = Vec<HostRequest>, required = false, max_items = 4096)]
    #[serde(default, deserialize_with = "optional_list::<_, _, MAX_HOSTS>")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hosts: Option<Vec<HostRequest>>,
    /// Hosts to add, each of which replaces any host of its name. All other hosts stay.
    #[schema(value_type = Vec<HostRequest>, required = false, max_items = 4096)]
    #[serde(default, deserialize_with = "optional_list::<_, _, MAX_HOSTS>")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub add_hosts: Option<Vec<HostRequest>>,
    /// The names of hosts to drop. A name that no host has is ignored, so a retry is safe.
    #[schema(value_type = Vec<String>, required = false, max_items = 4096)]
    #[serde(default, deserialize_with = "optional_list::<_, _, MAX_HOSTS>")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drop_hosts: Option<Vec<Arc<str>>>,
    /// How long a launcher may go unseen, and how long a report is waited for. At least a second.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Duration>)]
    pub host_timeout: Edit<Duration>,
    /// All shares. They apply to the jobs that are submitted from now on.
    #[serde(default, deserialize_with = "edit_shares", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Shares>)]
    pub shares: Edit<BTreeMap<String, Decimal>>,
    /// Shares to set or, with null, to remove. All other shares stay.
    #[serde(default, deserialize_with = "share_edits", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = BTreeMap<String, Option<u32>>, required = false)]
    pub set_shares: Option<BTreeMap<String, Option<Decimal>>>,
    /// How long before its eviction a borrower is told.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Duration>)]
    pub eviction_notice: Edit<Duration>,
    /// Whether jobs are `preemptible` by default.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<bool>)]
    pub preemptible: Edit<bool>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl SessionPatch {
    /// Whether the patch gives `hosts`, `add_hosts` or `drop_hosts`.
    pub fn changes_hosts(&self) -> bool {
        self.hosts.is_some() || self.add_hosts.is_some() || self.drop_hosts.is_some()
    }
}

/// Limits on one job and on one owner. Null means no limit.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Limits)]
pub struct LimitsView {
    /// The longest job, in seconds.
    #[schema(required)]
    pub max_duration: Option<Decimal>,
    /// The most processors that one job may ask for.
    #[schema(required)]
    pub max_processors: Option<u32>,
    /// The most jobs of one owner that may be waiting or held.
    #[schema(required)]
    pub max_waiting_per_owner: Option<u32>,
    /// The most processors that one owner may hold at a time.
    #[schema(required)]
    pub max_processors_per_owner: Option<u32>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The clock and the load of a mesh.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct MeshStats {
    /// The time on the mesh's clock.
    pub now: Decimal,
    /// The number of waiting jobs.
    pub waiting: u64,
    /// The number of held jobs.
    pub held: u64,
    /// The number of running jobs.
    pub running: u64,
    /// The number of finished jobs.
    pub finished: u64,
    /// The number of cancelled jobs.
    pub cancelled: u64,
    /// The number of failed jobs.
    pub failed: u64,
    /// The processors that running jobs hold.
    pub busy: u64,
    /// The share of processor time that jobs have held so far.
    pub utilization: Decimal,
    /// The mean time from submission to start, in seconds, over the jobs that have started.
    pub mean_wait: Decimal,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
