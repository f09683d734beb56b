//! The sizes of a stock, and the cuts that take a bin apart.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::named;
use crate::exact::Decimal;

/// One size of bin.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct StockRequest {
    /// Unique in the stock. Unless set, it is the size, such as `2440x1220`.
    #[schema(min_length = 1, max_length = 255)]
    pub id: Option<Arc<str>>,
    /// Every size has the same number of sides.
    #[schema(min_items = 1, max_items = 3)]
    #[serde(deserialize_with = "super::few::numbers")]
    pub size: Vec<Decimal>,
    /// How many there are. No limit unless set.
    #[schema(value_type = Option<u64>)]
    pub count: Option<Decimal>,
    /// Of one bin. Its length, area or volume unless set.
    #[schema(value_type = Option<f64>, minimum = 0)]
    pub cost: Option<Decimal>,
}

/// One size of bin.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Stock)]
pub struct StockView {
    pub id: Arc<str>,
    pub size: Vec<Decimal>,
    /// How many there were at first. Null for no limit.
    #[schema(required)]
    pub count: Option<u64>,
    pub cost: Decimal,
}

named! {
    /// The axis that a cut crosses. A cut across `x` runs along y.
    Axis { X = "x", Y = "y" }
}

/// A straight cut, from one edge of a piece to the opposite edge. Positions are in the bin.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Cut)]
pub struct CutView {
    /// Counts from 1 in the order of cutting, as in the bin's picture.
    pub number: u64,
    /// 1 for the first cuts of the whole sheet, and one more each time that the direction changes.
    pub stage: u32,
    pub piece: PieceView,
    pub axis: Axis,
    /// Where on that axis the blade begins.
    pub at: Decimal,
    /// What the blade takes from there on: the `gap`, or less where it only trims the piece's edge.
    pub width: Decimal,
    /// The two ends of the line at `at`.
    pub from: Vec<Decimal>,
    pub to: Vec<Decimal>,
}

/// What lies on the saw: the whole sheet, or a rectangle that earlier cuts have made.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Piece)]
pub struct PieceView {
    pub position: Vec<Decimal>,
    pub size: Vec<Decimal>,
}
