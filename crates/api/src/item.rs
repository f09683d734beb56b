//! Items and bins.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Rotate, named};
use crate::exact::Decimal;

named! {
    /// `index` is the order of arrival, and `newest` its reverse.
    ItemOrder { Index = "index", Newest = "newest" }
}

/// An item to place.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"id": "logo", "size": [200, 180]})))]
pub struct ItemRequest {
    /// Unique in the session. It makes a retry safe.
    #[schema(min_length = 1, max_length = 255)]
    pub id: Option<Arc<str>>,
    /// As many sides as the bins have; three in a strip.
    #[schema(min_items = 1, max_items = 3)]
    #[serde(deserialize_with = "super::few::numbers")]
    pub size: Vec<Decimal>,
    /// Required where the session has a `max_weight`.
    pub weight: Option<Decimal>,
    /// Overrides the session's `rotate`.
    pub rotate: Option<Rotate>,
    /// Under `support`: the most weight that may bear on it, through all the boxes above. With 0,
    /// nothing goes on top. It and every later item then need a `weight`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_load: Option<Decimal>,
}

/// A placed item.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Item)]
pub struct ItemView {
    /// Counts placed items from 0.
    pub index: u64,
    #[schema(required)]
    pub id: Option<Arc<str>>,
    /// As placed, which differs from the size sent if the item was rotated.
    pub size: Vec<Decimal>,
    /// Always 0 in a strip.
    pub bin: u64,
    /// The id of its bin's size, if the session has a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<Arc<str>>,
    /// The item's lowest corner.
    pub position: Vec<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_load: Option<Decimal>,
}

#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Bin)]
pub struct BinView {
    pub bin: u64,
    /// The id of its size, if the session has a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<Arc<str>>,
    /// Its sides, if the session has a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<Vec<Decimal>>,
    pub items: u64,
    pub fill: Decimal,
    /// Present when an item in the bin has a weight.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<Decimal>,
}

/// A session as it stood after some number of items.
#[derive(Debug, Serialize, ToSchema)]
pub struct HistoryPoint {
    pub items: u64,
    pub used: Decimal,
    /// Present if the session has a `stock`. The lower bound is then on this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Decimal>,
    pub lower_bound: Decimal,
}
