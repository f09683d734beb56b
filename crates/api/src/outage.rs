//! Outages of a mesh.

use std::sync::Arc;

use packline_core::scheduling::MAX_RESERVATION_OWNERS;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{JobState, Open, Outcome, Time, named};
use crate::exact::Decimal;

named! {
/// The state of an outage. It is `ended` when it has reached its `end`, and `removed` if it was
    /// deleted before that.
    OutageState {
        /// The outage has not begun.
        Planned = "planned",
        /// The outage has begun and has not ended.
        Active = "active",
        /// The outage has reached its end.
        Ended = "ended",
        /// The outage was deleted before its end.
        Removed = "removed",
    }
}

/// A block of processors, or a host, to take out of service. Without `drain` or `force`, it is refused if any
/// job is booked there.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct OutageRequest {
    /// The block's lowest corner. Required unless there is a `host`.
    #[schema(value_type = Vec<u32>, min_items = 1, max_items = 3)]
    #[serde(default, deserialize_with = "super::bounded::numbers")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub position: Vec<Decimal>,
    /// The block's sides. Required unless there is a `host`.
    #[schema(value_type = Vec<u32>, min_items = 1, max_items = 3)]
    #[serde(default, deserialize_with = "super::bounded::numbers")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub size: Vec<Decimal>,
    /// The name of a host, given in place of a block.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub host: Option<Arc<str>>,
    /// When the outage begins. Now unless set.
    pub start: Option<Time>,
    /// When the outage ends. Without an end it lasts until it is deleted.
    pub end: Option<Time>,
    /// Adds the outage even if jobs are booked there. Running jobs on these processors fail when
    /// the outage begins. Waiting jobs are booked again, and fail if there is no room.
    pub force: Option<bool>,
    /// Adds the outage even if jobs are booked there. Running jobs on these processors run to their
    /// ends. Waiting jobs are booked again, and are `held` if there is no room.
    pub drain: Option<bool>,
    /// Makes the outage a reservation: the jobs of these owners may still use its processors. `*`
    /// stands for any characters.
    #[schema(min_items = 1, max_items = 256)]
    #[serde(
        default,
        deserialize_with = "super::bounded::optional_list::<_, _, MAX_RESERVATION_OWNERS>"
    )]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub owners: Option<Vec<Arc<str>>>,
    /// A text that is shown with the outage.
    #[schema(max_length = 1000)]
    pub reason: Option<Arc<str>>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl OutageRequest {
    /// Creates a request for an outage of this block, from now until it is deleted.
    pub fn new(
        position: impl IntoIterator<Item: Into<Decimal>>,
        size: impl IntoIterator<Item: Into<Decimal>>,
    ) -> Self {
        let position = position.into_iter().map(Into::into).collect();
        Self { position, size: size.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Creates a request for an outage of this host, from now until it is deleted.
    pub fn of_host(name: &str) -> Self {
        Self { host: Some(name.into()), ..Self::default() }
    }
}

/// A block of processors that is out of service for a time.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Outage)]
pub struct OutageView {
    /// The outage's number, from 0.
    pub index: u64,
    /// The block's lowest corner.
    #[schema(min_items = 1, max_items = 3)]
    pub position: Vec<u32>,
    /// The block's sides.
    #[schema(min_items = 1, max_items = 3)]
    pub size: Vec<u32>,
    /// The host that the outage names. Left out if the outage was given as a block.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub host: Option<Arc<str>>,
    /// True if the server added the outage because the host's launcher was not seen. It cannot be
    /// deleted, and is removed when a launcher returns. Left out otherwise.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub down: bool,
    /// When the outage begins.
    pub start: Decimal,
    /// When the outage ends. Null if it lasts until it is deleted.
    #[schema(required)]
    pub end: Option<Decimal>,
    /// The outage's state.
    #[schema(value_type = OutageState)]
    pub state: Open<OutageState>,
    /// Whether the outage was added with `force`.
    pub force: bool,
    /// Whether the outage was added with `drain`.
    pub drain: bool,
    /// The owners for whom the processors are reserved. Left out if the outage is no reservation.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub owners: Vec<Arc<str>>,
    /// The text that the outage was added with.
    #[schema(required)]
    pub reason: Option<Arc<str>>,
    /// The indexes of the jobs that the outage changed or, in a dry run, would change. Only the
    /// answer to adding an outage has this field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub affected: Option<Vec<u64>>,
    /// What becomes of each affected job. Only the answer to adding an outage has this field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effects: Option<Vec<OutageEffect>>,
    /// True if an outage with the same block, times and owners already existed. That outage is returned,
    /// and its `reason` is unchanged. Only the answer to adding an outage has this field.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub already_out: Option<bool>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A job as it is after an outage was added.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct OutageEffect {
    /// The job's index.
    pub index: u64,
    /// The job's id.
    #[schema(required)]
    pub id: Option<Arc<str>>,
    /// The job's owner.
    #[schema(required)]
    pub owner: Option<Arc<str>>,
    /// The job's state.
    #[schema(value_type = JobState)]
    pub state: Open<JobState>,
    /// Why the job ended, if it is over.
    #[schema(required, value_type = Option<Outcome>)]
    pub outcome: Option<Open<Outcome>>,
    /// The job's `start` before the outage was added.
    #[schema(required)]
    pub previous_start: Option<Decimal>,
    /// The job's new start.
    #[schema(required)]
    pub start: Option<Decimal>,
    /// The job's new end.
    #[schema(required)]
    pub end: Option<Decimal>,
    /// The latest that the job will now start.
    #[schema(required)]
    pub promised_start: Option<Decimal>,
    /// The first start that the job was promised. Null if it has had no promise yet.
    #[schema(required)]
    pub first_promised_start: Option<Decimal>,
    /// Whether the job loses the start that it was promised or, if it is running, some of its time.
    pub promise_broken: bool,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
