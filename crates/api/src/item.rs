//! Items and bins.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Rotate, named};
use crate::exact::Decimal;

named! {
/// The order of a list of items.
ItemOrder {
        /// In order of arrival.
        Index = "index",
        /// The newest first.
        Newest = "newest",
    }
}

/// An item to place.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"id": "logo", "size": [200, 180]})))]
pub struct ItemRequest {
    /// An id that is unique in the session. It makes a retry safe.
    #[schema(min_length = 1, max_length = 255)]
    pub id: Option<Arc<str>>,
    /// The item's sides: as many as the bins have, or three in a strip.
    #[schema(min_items = 1, max_items = 3)]
    #[serde(deserialize_with = "super::bounded::numbers")]
    pub size: Vec<Decimal>,
    /// The item's weight. It is required if the session has a `max_weight`.
    pub weight: Option<Decimal>,
    /// Overrides the session's `rotate`.
    pub rotate: Option<Rotate>,
    /// The most weight that may rest on this item, directly or through other items. With 0, nothing
    /// goes on top. It needs a session with `support`, and this item and every later one must then
    /// have a `weight`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_load: Option<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl ItemRequest {
    /// Creates a request for an item with these sides.
    pub fn new(size: impl IntoIterator<Item: Into<Decimal>>) -> Self {
        Self { size: size.into_iter().map(Into::into).collect(), ..Self::default() }
    }
}

/// A placed item.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Item)]
pub struct ItemView {
    /// The item's number, which counts placed items from 0.
    pub index: u64,
    /// The id that the item was sent with.
    #[schema(required)]
    pub id: Option<Arc<str>>,
    /// The item's sides as placed. They differ from the size sent if the item was rotated.
    pub size: Vec<Decimal>,
    /// The number of the item's bin. It is always 0 in a strip.
    pub bin: u64,
    /// The id of the bin's entry in the session's `stock`, if there is a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<Arc<str>>,
    /// The item's lowest corner.
    pub position: Vec<Decimal>,
    /// The item's weight, if it was sent with one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<Decimal>,
    /// The most weight that may rest on the item, if it was sent with a limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_load: Option<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A bin and how full it is.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Bin)]
pub struct BinView {
    /// The bin's number, from 0.
    pub bin: u64,
    /// The id of the bin's entry in the session's `stock`, if there is a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<Arc<str>>,
    /// The bin's sides, if the session has a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<Vec<Decimal>>,
    /// The number of items in the bin.
    pub items: u64,
    /// The items' volume divided by the bin's volume.
    pub fill: Decimal,
    /// The total weight of the items, if any of them has a weight.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A session as it stood after some number of items.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct HistoryPoint {
    /// The number of items placed so far.
    pub items: u64,
    /// The number of bins, or the strip's height.
    pub used: Decimal,
    /// What the open bins cost, if the session has a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Decimal>,
    /// A lower bound on `used` or, with a `stock`, on `cost`.
    pub lower_bound: Decimal,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
