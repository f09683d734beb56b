//! The sizes of a stock, and the cuts that take a bin apart.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Open, named};
use crate::exact::Decimal;

/// One size of bin.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StockRequest {
    /// An id that is unique in the stock. Unless set, it is the size, such as `2440x1220`.
    #[schema(min_length = 1, max_length = 255)]
    pub id: Option<Arc<str>>,
    /// The bin's sides. Every size in a stock has the same number of sides.
    #[schema(min_items = 1, max_items = 3)]
    #[serde(deserialize_with = "super::bounded::numbers")]
    pub size: Vec<Decimal>,
    /// How many bins of this size there are. No limit unless set.
    #[schema(value_type = Option<u64>)]
    pub count: Option<Decimal>,
    /// The cost of one bin. The default is the bin's length, area or volume.
    ///
    /// Give it for every size or for none. Costs keep the first 12 digits of the highest.
    #[schema(value_type = Option<f64>, minimum = 0)]
    pub cost: Option<Decimal>,
    /// The most that a bin of this size weighs with its items and its `tare`. Every item then needs
    /// a `weight`.
    #[schema(value_type = Option<f64>, exclusive_minimum = 0)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_weight: Option<Decimal>,
    /// The weight of an empty bin. It counts towards this size's `max_weight` and the session's.
    #[schema(value_type = Option<f64>, minimum = 0)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tare: Option<Decimal>,
    /// Replaces the session's `trim` for this size.
    #[schema(value_type = Option<f64>, minimum = 0)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trim: Option<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// One size of bin.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Stock)]
pub struct StockView {
    /// The id of this size.
    pub id: Arc<str>,
    /// The bin's sides.
    pub size: Vec<Decimal>,
    /// How many bins of this size there were at first. Null for no limit.
    #[schema(required)]
    pub count: Option<u64>,
    /// The cost of one bin.
    pub cost: Decimal,
    /// The most that a bin of this size weighs with its items and its `tare`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_weight: Option<Decimal>,
    /// The weight of an empty bin. Left out if it is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tare: Option<Decimal>,
    /// The trim that this size has in place of the session's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trim: Option<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

named! {
    /// The axis that a cut crosses. A cut across `x` runs along y.
Axis {
        /// The first axis.
        X = "x",
        /// The second axis.
        Y = "y",
    }
}

/// A straight cut, from one edge of a piece to the opposite edge. Positions are measured from the
/// bin's corner.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Cut)]
pub struct CutView {
    /// The cut's number, from 1 in the order of cutting, as in the bin's picture.
    pub number: u64,
    /// The cut's stage: 0 for a cut that takes off the `trim`, 1 for the first cuts of the whole
    /// sheet, and one more each time that the direction changes.
    pub stage: u32,
    /// The piece that is cut.
    pub piece: PieceView,
    /// The axis that the cut crosses.
    #[schema(value_type = Axis)]
    pub axis: Open<Axis>,
    /// The position on `axis` of the cut's lower edge. The cut removes `width` from there on.
    pub at: Decimal,
    /// The width that the blade removes: the `gap`, or less where the cut only trims the piece's
    /// edge.
    pub width: Decimal,
    /// One end of the line at `at`.
    pub from: Vec<Decimal>,
    /// The other end of the line at `at`.
    pub to: Vec<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A part of a bin: a piece that is cut, or an offcut.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Piece)]
pub struct PieceView {
    /// The piece's lowest corner.
    pub position: Vec<Decimal>,
    /// The piece's sides.
    pub size: Vec<Decimal>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
