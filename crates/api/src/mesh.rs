//! The settings and the stats that only a mesh has.

use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;

use super::{Duration, named};
use crate::exact::Decimal;

named! {
    /// A `wall` clock counts Unix seconds. A `manual` one starts at 0 and moves when it is told to.
    ClockKind { Wall = "wall", Manual = "manual" }
}

named! {
    /// Whether a job that reaches its end unreported is `finished` or `failed`.
    OnExpiry { Finish = "finish", Fail = "fail" }
}

/// Which sides close into rings: all or none, or a choice for each.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "give true, false, or an array with one of them for each side")]
pub enum Wrap {
    All(bool),
    Each(Vec<bool>),
}

/// A field that may be absent, which keeps what is there, or null, which removes it.
pub type Edit<T> = Option<Option<T>>;

fn edit<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<Edit<T>, D::Error> {
    Option::deserialize(from).map(Some)
}

/// What one job or one owner may have. Null is no limit.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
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
    /// The most processors that one owner may hold at a time. A job that would pass it is booked later.
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<u32>, minimum = 1)]
    pub max_processors_per_owner: Edit<Decimal>,
}

/// Changes to a mesh's settings. What is left out stays, and null brings back the default.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"limits": {"max_duration": "2d"}})))]
pub struct SessionPatch {
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<LimitsRequest>)]
    pub limits: Edit<LimitsRequest>,
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Duration>)]
    pub slack: Edit<Duration>,
    #[serde(default, deserialize_with = "edit", skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<OnExpiry>)]
    pub on_expiry: Edit<OnExpiry>,
}

/// Null is no limit.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Limits)]
pub struct LimitsView {
    #[schema(required)]
    pub max_duration: Option<Decimal>,
    #[schema(required)]
    pub max_processors: Option<u32>,
    #[schema(required)]
    pub max_waiting_per_owner: Option<u32>,
    #[schema(required)]
    pub max_processors_per_owner: Option<u32>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct MeshStats {
    pub now: Decimal,
    pub waiting: u64,
    pub held: u64,
    pub running: u64,
    pub finished: u64,
    pub cancelled: u64,
    pub failed: u64,
    /// The processors that running jobs hold.
    pub busy: u64,
    /// The share of processor time that jobs have held so far.
    pub utilization: Decimal,
    /// Seconds from submit to start, over the jobs that have started.
    pub mean_wait: Decimal,
}
