//! Many items or jobs in one request, and their results.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::{ItemRef, ItemRequest, ItemView, JobRequest, JobView, Problem};

/// Items to place.
// The entries stay unparsed, so that the server can refuse a bad one and accept the others.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ItemBatch<'a> {
    /// The items, in the order of their results. There may be 10,000 after quantities.
    #[serde(borrow)]
    #[schema(value_type = Vec<ItemRequest>, max_items = 10000)]
    pub items: Vec<&'a RawValue>,
    /// Lets the packer plan these items together and place them in any order, which usually takes
    /// fewer bins. `results` is still in the order of `items`, but the items' indexes follow the
    /// order in which they were placed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reorder: Option<bool>,
}

/// Items to remove.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ItemRemovals<'a> {
    /// The index or the id of each item, in the order of removal and of the results.
    #[serde(borrow)]
    #[schema(value_type = Vec<ItemRef>, max_items = 10000)]
    pub items: Vec<&'a RawValue>,
}

/// Jobs to book.
#[derive(Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct JobBatch<'a> {
    /// The jobs, in the order of their results.
    #[serde(borrow)]
    #[schema(value_type = Vec<JobRequest>, max_items = 10000)]
    pub jobs: Vec<&'a RawValue>,
}

/// The answer to a batch.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct BatchResults {
    /// One result for each entry, in order.
    pub results: Vec<BatchResult>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The answer that one entry of a batch would have got if it had been sent alone.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct BatchResult {
    /// The HTTP status: 201 for a new entry, 200 for a retry, 204 for a removal, or the status of
    /// the problem.
    pub status: u16,
    /// The placed item, if the entry is an item and was accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<ItemView>,
    /// The booked job, if the entry is a job and was accepted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub job: Option<JobView>,
    /// Why the entry was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<Problem>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
