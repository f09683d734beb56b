//! Items and bins.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{PieceView, Rotate, named};
use crate::exact::Decimal;

named! {
/// The order of a list of items or bins.
ItemOrder {
        /// In order of arrival.
        Index = "index",
        /// The newest first.
        Newest = "newest",
    }
}

/// An item to place.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"id": "logo", "size": [200, 180]})))]
pub struct ItemRequest {
    /// An id that is unique in the session. It makes a retry safe.
    #[schema(min_length = 1, max_length = 255)]
    pub id: Option<Arc<str>>,
    /// The item's sides: as many as the bins have, three in a strip, or two on a roll.
    #[schema(min_items = 1, max_items = 3)]
    #[serde(deserialize_with = "super::bounded::numbers")]
    pub size: Vec<Decimal>,
    /// The item's weight. It is required if the session or a size of its stock has a `max_weight`.
    ///
    /// Weights have a grid of their own: the finest that every `max_weight` and `tare` allows, or
    /// millionths if a bin has no limit.
    pub weight: Option<Decimal>,
    /// Overrides the session's `rotate`.
    pub rotate: Option<Rotate>,
    /// The most weight that may rest on this item, directly or through other items. With 0, nothing
    /// goes on top. It needs a session with `support`, and this item and every later one must then
    /// have a `weight`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_load: Option<Decimal>,
    /// The item goes only into a bin whose other items have the same group. All items without a
    /// group count as one group. It needs the algorithm `adaptive`.
    #[schema(min_length = 1, max_length = 255)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<Arc<str>>,
    /// With `position`: the bin to put the item in, which must be open or the next new one. A strip
    /// needs no `bin`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bin: Option<u64>,
    /// Puts the item's lowest corner exactly here, with its sides as they were sent. The place is
    /// checked against every rule. It needs the algorithm `adaptive`.
    #[schema(min_items = 1, max_items = 3)]
    #[serde(
        default,
        deserialize_with = "super::bounded::optional_numbers",
        skip_serializing_if = "Option::is_none"
    )]
    pub position: Option<Vec<Decimal>>,
    /// Only in a list: stands for this many equal items, each with a result of its own. In a
    /// session, those after the first have the ids `ID#2`, `ID#3` and so on.
    ///
    /// A bad quantity refuses the whole list.
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 10000)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl ItemRequest {
    /// Creates a request for an item with these sides.
    pub fn new(size: impl IntoIterator<Item: Into<Decimal>>) -> Self {
        Self { size: size.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Whether the item has a group or a given place, which only a dynamic packer takes.
    #[doc(hidden)]
    pub fn needs_dynamic_packer(&self) -> bool {
        self.group.is_some() || self.position.is_some()
    }
}

/// An item's index or its id.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "give an item's id as text, or its index as a whole number")]
pub enum ItemRef {
    /// The item's index.
    Index(u64),
    /// The item's id.
    Id(Arc<str>),
}

/// A placed item.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Item)]
pub struct ItemView {
    /// The item's number, which counts placed items from 0. It is never used again.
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
    /// The item's group, if it was sent with one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<Arc<str>>,
    /// The bins that were closed under `max_open_bins`, so that the item's bin could be opened.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub closed_bins: Vec<u64>,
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
    /// What the bin costs, if the session has a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Decimal>,
    /// The number of items in the bin.
    pub items: u64,
    /// The items' volume divided by the bin's volume.
    pub fill: Decimal,
    /// The total weight of the items, if any of them has a weight.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weight: Option<Decimal>,
    /// The items' weight plus the bin's `tare`, if the session has a `stock` and either is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gross_weight: Option<Decimal>,
    /// The group of the bin's items, if they have one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<Arc<str>>,
    /// Whether the bin is closed, and so takes no more items. It is left out if the bin is open.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub closed: bool,
    /// Only from `POST /v1/pack` with a `min_offcut`: the bin's offcuts, the largest first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offcuts: Option<Vec<PieceView>>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A session as it stood after some number of items.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct HistoryPoint {
    /// The number of items placed so far, including those that were removed.
    pub items: u64,
    /// The number of bins, or the strip's height.
    pub used: Decimal,
    /// What the bins in use cost, if the session has a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Decimal>,
    /// A lower bound on `used` or, with a `stock`, on `cost`.
    pub lower_bound: Decimal,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
