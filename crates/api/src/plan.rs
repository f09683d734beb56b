//! A file that is packed in one call, with its pictures, its plan to print and its files.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{ItemRequest, Kind, PackingStats, ReadQuery, ReadingView, Rotate, SessionRequest};
use crate::exact::Decimal;

/// A file of items, with the bins and the rules. Lengths are text, as in the flags of
/// `packline pack`, so they may have units and fractions: `8' x 4'`, `3 mm`, `1/8`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"list": {"text": "length,width,qty\n600,400,3"}, "container": "2440x1220", "gap": "3"})))]
pub struct PlanRequest {
    /// The items. There may be 10,000 after quantities, of 50 materials.
    pub list: PlanFile,
    /// `bins` unless set. A `strip` is a roll, whose `container` is its width.
    pub kind: Option<Kind>,
    /// The sides of a bin, such as `2440x1220`. Required unless there is a `stock`, or the list
    /// gives its own container.
    pub container: Option<String>,
    /// In place of `container`: files of sizes or of offcuts, with 1,000 sizes in all.
    #[schema(max_items = 8, required = false)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stock: Vec<PlanFile>,
    /// The least distance between two items, such as a saw's kerf.
    pub gap: Option<String>,
    /// The length at each end of x and y that is not used.
    pub trim: Option<String>,
    /// The sides of the smallest offcut to keep. The default is a tenth of the bin's shorter side.
    pub min_offcut: Option<String>,
    /// How items may rotate. `none` unless set.
    pub rotate: Option<Rotate>,
    /// Whether every cut runs from edge to edge.
    pub guillotine: Option<bool>,
    /// The most that a bin's items may weigh.
    pub max_weight: Option<Decimal>,
    /// The share of a box's base that must rest on the floor or on other boxes.
    #[schema(value_type = Option<f64>, minimum = 0, maximum = 1)]
    pub support: Option<Decimal>,
    /// The width in pixels of each layout's `picture`. 640 unless set.
    #[schema(minimum = 160, maximum = 1600)]
    pub picture_width: Option<u32>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A file in a request. It has either `text` or `base64`.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PlanFile {
    /// The content, if it is text.
    pub text: Option<String>,
    /// The bytes of the file, in Base64 with padding.
    pub base64: Option<String>,
    /// How to read it, as in `POST /v1/read`, but without `contents`, `sides`, `container`, `rotate`
    /// and `support`, which follow from the request. The list's `unit` is also that of the bins.
    #[schema(required = false)]
    #[serde(default)]
    pub options: ReadQuery,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A file that was packed. If its `reading` has a doubt, nothing was packed.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[schema(as = Plan)]
pub struct PlanView {
    /// How the list was read for these bins.
    pub reading: ReadingView,
    /// The packing of each material.
    pub materials: Vec<PlanMaterial>,
    /// The first 100 rows of which some or all items were not placed.
    pub unplaced: Vec<UnplacedRow>,
    /// The number of all items that were not placed.
    pub unplaced_count: u64,
    /// What the pictures and the files lack, or what makes the result doubtful, in sentences.
    pub warnings: Vec<String>,
    /// The plan to print, as the HTML that `packline pack --plan` writes. Null after a doubt.
    #[schema(required)]
    pub html: Option<String>,
    /// The placements, as the CSV that `packline pack` prints. Null after a doubt.
    #[schema(required)]
    pub placements: Option<String>,
    /// The offcuts, as the file of stock that `packline pack --offcuts` writes. Null after a doubt,
    /// for boxes, and if a warning says why.
    #[schema(required)]
    pub offcuts: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The packing of one material. A material that no stock matches has none.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct PlanMaterial {
    /// The material with its thickness. Null if the list has only one.
    #[schema(required)]
    pub name: Option<String>,
    /// The name in a form that can end a session's id, as in `packline pack --server`.
    #[schema(required)]
    pub short_name: Option<String>,
    /// The totals of the placed items.
    pub stats: PackingStats,
    /// The first 1,000 bins, with equal bins together, in the order of the plan.
    pub layouts: Vec<PlanLayout>,
    /// The settings of a session for this material.
    pub settings: SessionRequest,
    /// The items, each with an id of its own. Sent to a new session with these `settings` as one
    /// batch with `reorder`, they get the same places.
    pub items: Vec<ItemRequest>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// Bins that hold the same items in the same places.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct PlanLayout {
    /// The numbers of the bins.
    pub bins: Vec<u64>,
    /// The heading of their page in the plan, such as `Sheets 2 to 4 of 7`.
    pub heading: String,
    /// The size of the bins, after the id of their stock if that says more.
    pub stock: String,
    /// The number of items in each bin.
    pub items: u64,
    /// The share of each bin that its items fill.
    pub fill: Decimal,
    /// The picture of one bin, as SVG.
    pub picture: String,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A row of which some or all items were not placed.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct UnplacedRow {
    /// The row's line.
    pub line: u64,
    /// The name of its items.
    #[schema(required)]
    pub id: Option<Arc<str>>,
    /// How many of its items were not placed.
    pub count: u64,
    /// Why the first of them was not placed.
    pub detail: String,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
