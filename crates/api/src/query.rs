//! The query parameters of lists, long polls and pictures.

use std::sync::Arc;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::{ItemOrder, JobState, JobView, Kind, SessionState, Time};
use crate::exact::Decimal;

/// Which sessions to list.
#[derive(Clone, Debug, Default, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct SessionQuery {
    /// Only sessions of this kind.
    pub kind: Option<Kind>,
    /// Only sessions in this state.
    pub state: Option<SessionState>,
    /// Only sessions whose id contains this text, in any letter case.
    pub search: Option<Arc<str>>,
    /// The most entries on one page. 100 unless set.
    #[param(minimum = 1, maximum = 10000)]
    pub limit: Option<usize>,
    /// The `next` of the previous page.
    pub after: Option<Arc<str>>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// Which items to list, and in which order.
#[derive(Clone, Debug, Default, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ItemQuery {
    /// Only the items in this bin.
    pub bin: Option<u64>,
    /// Only the item with this id. The parameter may also be named `id`.
    #[serde(alias = "id")]
    pub item_id: Option<String>,
    /// Only items whose id contains this text. The letters A to Z match in either case. One request
    /// searches about 100,000 items, so a page may be short or empty and still have a `next`.
    pub search: Option<String>,
    /// The order of the items. The default is `index`, which is the order of arrival.
    #[param(inline)]
    pub sort: Option<ItemOrder>,
    /// The most entries on one page. 100 unless set.
    #[param(minimum = 1, maximum = 10000)]
    pub limit: Option<usize>,
    /// The `next` of the previous page.
    #[param(value_type = Option<String>)]
    pub after: Option<u64>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// Which bins to list, and in which order.
#[derive(Clone, Debug, Default, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct BinQuery {
    /// Only the bins that are closed, or only those that are open.
    #[serde(default, deserialize_with = "optional_boolean")]
    pub closed: Option<bool>,
    /// The order of the bins. The default is `index`, which is the order of opening.
    #[param(inline)]
    pub sort: Option<ItemOrder>,
    /// The most entries on one page. 100 unless set.
    #[param(minimum = 1, maximum = 10000)]
    pub limit: Option<usize>,
    /// The `next` of the previous page.
    #[param(value_type = Option<String>)]
    pub after: Option<u64>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The order of a list of jobs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum JobOrder {
    /// In order of arrival.
    #[default]
    Index,
    /// In order of start, with held jobs last.
    Start,
}

/// How a list of jobs shows arrays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ArrayListing {
    /// Every task that matches is listed.
    #[default]
    Expanded,
    /// Of the tasks of one array that match, only the one with the lowest index is listed.
    Collapsed,
}

/// Which jobs to list, and in which order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct JobQuery {
    /// Only jobs in one of these states. An empty list allows every state.
    pub state: Vec<JobState>,
    /// Only the job with this id.
    pub job_id: Option<Arc<str>>,
    /// Only this owner's jobs.
    pub owner: Option<Arc<str>>,
    /// Only jobs that have a part on this host.
    pub host: Option<Arc<str>>,
    /// Only the tasks of the array that begins at this index or, if none does, has this id.
    pub array: Option<Arc<str>>,
    /// Whether an array is listed once, or with all of its tasks.
    pub arrays: Option<ArrayListing>,
    /// Only jobs with all of these labels, each written as `key=value`.
    pub label: Vec<String>,
    /// Only jobs whose id or owner contains this text. The letters A to Z match in either case.
    pub search: Option<Arc<str>>,
    /// Only jobs that end after this time.
    pub from: Option<Time>,
    /// Only jobs that start before this time.
    pub to: Option<Time>,
    /// The order of the jobs. The default is the order of arrival.
    pub sort: Option<JobOrder>,
    /// The most entries on one page.
    pub limit: Option<usize>,
    /// The `next` of the previous page.
    pub after: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// Which arrays to list.
#[derive(Clone, Debug, Default, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ArrayQuery {
    /// Only the array with this id.
    pub array_id: Option<Arc<str>>,
    /// The most entries on one page. 100 unless set.
    #[param(minimum = 1, maximum = 10000)]
    pub limit: Option<usize>,
    /// The `next` of the previous page.
    #[param(value_type = Option<String>)]
    pub after: Option<u64>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The span of time for which to give the owners' usage.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct UsageQuery {
    /// The start of the span. The default is when the session began.
    pub from: Option<Time>,
    /// The end of the span. Now unless set.
    pub to: Option<Time>,
    /// The most entries on one page. 10,000 unless set.
    pub limit: Option<usize>,
    /// The `next` of the previous page.
    pub after: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The point in a job's life that a long poll waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum WaitUntil {
    /// The job is running or over.
    Started,
    /// The job is over.
    Ended,
    /// The job has its notice of eviction, or is not running.
    Evicting,
}

impl WaitUntil {
    /// Whether the job has reached this point.
    pub fn is_reached_by(self, job: &JobView) -> bool {
        match self {
            Self::Started => !job.is_queued(),
            Self::Ended => job.is_over(),
            Self::Evicting => job.evict_at.is_some() || job.is_queued() || job.is_over(),
        }
    }
}

/// How to draw a bin or a strip.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BinPictureQuery {
    /// Draws only this many of the bin's items, in order of arrival.
    pub first: Option<usize>,
    /// Draws only the boxes that start below this height.
    pub below: Option<Decimal>,
    /// The index of an item to highlight.
    pub highlight: Option<u64>,
    /// The picture's width in pixels. 640 unless set.
    pub width: Option<u32>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// How to draw a mesh at one time.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MeshPictureQuery {
    /// A time in the past or the future. Now unless set.
    pub at: Option<Time>,
    /// The time zone in which dates are written, such as `Europe/Berlin`. UTC unless set.
    pub tz: Option<String>,
    /// The index of a job to highlight.
    pub highlight: Option<u64>,
    /// The picture's width in pixels. 640 unless set.
    pub width: Option<u32>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// How to draw a mesh's schedule.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SchedulePictureQuery {
    /// The time at the left edge. The default is when the session began.
    pub from: Option<Time>,
    /// The time at the right edge. The default is now or the end of the last job, whichever is
    /// later.
    pub to: Option<Time>,
    /// The time zone in which dates are written, such as `Europe/Berlin`. UTC unless set.
    pub tz: Option<String>,
    /// The index of a job to highlight.
    pub highlight: Option<u64>,
    /// The picture's width in pixels. 640 unless set.
    pub width: Option<u32>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// Reads a boolean of a query. A plain `bool` would refuse `True`, which Python clients send.
fn optional_boolean<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<bool>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Written {
        Boolean(bool),
        Text(String),
    }

    let read = |written| match written {
        Written::Boolean(value) => Ok(value),
        Written::Text(text) => {
            boolean(&text).ok_or_else(|| D::Error::custom(format!("{text:?} is not true or false")))
        }
    };
    Option::deserialize(deserializer)?.map(read).transpose()
}

/// Parses a boolean in a query or a setting, in any of the common spellings.
pub fn boolean(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true),
        "false" | "no" | "off" | "0" => Some(false),
        _ => None,
    }
}
