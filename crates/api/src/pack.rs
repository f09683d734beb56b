//! A whole list that is packed in one call.

use std::fmt;

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::{BatchResult, BinView, GuaranteeView, ItemRequest, PackingStats, SessionRequest};
use crate::exact::Decimal;

/// A list of items, with the settings of a packing session.
#[derive(Clone, Debug, Default, Serialize, ToSchema)]
pub struct PackRequest {
    /// The bins and the rules. They take no `id` or `keep_for`, since nothing is stored.
    #[serde(flatten)]
    #[schema(inline)]
    pub settings: SessionRequest,
    /// The items, in the order of their results. There may be 10,000 after quantities. An `id` is
    /// only a label here, so several items may have the same one.
    #[schema(max_items = 10000)]
    pub items: Vec<ItemRequest>,
    /// Whether the packer chooses the order of placing. True unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reorder: Option<bool>,
    /// Adds to each bin the `offcuts` that are at least so large. It has as many sides as an item.
    #[schema(min_items = 1, max_items = 2)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_offcut: Option<Vec<Decimal>>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The fields of a [`PackRequest`] that are not settings. The server leaves each `Item` unparsed, so
/// that it can refuse a bad one and pack the others.
#[derive(Deserialize)]
#[allow(missing_docs, reason = "`PackRequest` describes them")]
pub struct PackFields<Item> {
    pub items: Vec<Item>,
    pub reorder: Option<bool>,
    #[serde(default, deserialize_with = "super::bounded::optional_numbers")]
    pub min_offcut: Option<Vec<Decimal>>,
}

/// The other fields of a [`PackRequest`], as the JSON of a [`SessionRequest`].
pub struct PackSettingsJson(pub String);

impl<'de> Deserialize<'de> for PackSettingsJson {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self("{".to_owned()))
    }
}

impl<'de> Visitor<'de> for PackSettingsJson {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self, A::Error> {
        let Self(mut json) = self;
        while let Some((name, value)) = fields.next_entry::<String, &RawValue>()? {
            if !["items", "reorder", "min_offcut"].contains(&name.as_str()) {
                let separator = if json.len() > 1 { "," } else { "" };
                let name = serde_json::to_string(&name).map_err(A::Error::custom)?;
                json.extend([separator, &name, ":", value.get()]);
            }
        }
        Ok(Self(json + "}"))
    }
}

/// This is written by hand because serde's `flatten` would read exact decimals as floats.
impl<'de> Deserialize<'de> for PackRequest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = |json: &str| {
            let PackFields { items, reorder, min_offcut } = serde_json::from_str(json)?;
            let PackSettingsJson(settings) = serde_json::from_str(json)?;
            let settings = serde_json::from_str(&settings)?;
            serde_json::Result::Ok(Self {
                settings,
                items,
                reorder,
                min_offcut,
                _non_exhaustive: (),
            })
        };
        read(Box::<RawValue>::deserialize(deserializer)?.get()).map_err(D::Error::custom)
    }
}

/// A packed list.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Packing)]
pub struct PackingView {
    /// One result for each item, in order: 201 with the `item`, or a `problem`. The items' indexes
    /// are the order of placing.
    pub results: Vec<BatchResult>,
    /// The bins that hold items, each with its `size` unless it is a strip.
    pub bins: Vec<BinView>,
    /// The totals of the placed items.
    pub stats: PackingStats,
    /// The proved upper bound on the bins or the height that the packing uses. Null if no bound is
    /// proved.
    #[schema(required)]
    pub guarantee: Option<GuaranteeView>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
