//! Sessions and algorithms.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{
    ClockKind, Duration, LimitsRequest, LimitsView, MeshStats, OnExpiry, StockRequest, StockView,
    Wrap, named,
};
use crate::exact::Decimal;

named! {
    /// `bins` are opened as needed, a `strip` grows upwards, and a `mesh` runs jobs against a clock.
    Kind { Bins = "bins", Strip = "strip", Mesh = "mesh" }
}

named! {
    /// How an item may rotate. `upright` lets only x and y swap.
    Rotate { None = "none", Upright = "upright", Any = "any" }
}

named! {
    /// A closed session takes no more items or jobs.
    SessionState { Open = "open", Closed = "closed" }
}

/// The settings of a new session. Only a mesh's `limits`, `slack` and `on_expiry` can change later.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"id": "atlas", "container": [512, 512], "resolution": 1})))]
pub struct SessionRequest {
    /// Chosen by the server when absent.
    #[schema(pattern = "^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$")]
    pub id: Option<String>,
    /// `bins` unless set.
    pub kind: Option<Kind>,
    /// The 1, 2 or 3 sides of a bin or a mesh, or the 2 sides of a strip's base. Required
    /// unless there is a `stock`.
    #[schema(min_items = 1, max_items = 3)]
    #[serde(
        default,
        deserialize_with = "super::few::numbers",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub container: Vec<Decimal>,
    /// One of `/v1/algorithms`: `adaptive` unless set, and `backfill` on a mesh.
    pub algorithm: Option<String>,
    /// The promise that no side of an item exceeds `1/m` of the container's. 1 unless set.
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 100)]
    pub m: Option<Decimal>,
    /// The ratio between one level height and the next, where the algorithm has it. 0.8 unless set.
    #[schema(value_type = Option<f64>, minimum = 0.1, maximum = 0.99)]
    pub p: Option<Decimal>,
    /// The number of size classes of `harmonic`: at least `m + 2`, and that or 12 unless set.
    #[schema(value_type = Option<u32>, minimum = 3)]
    pub classes: Option<Decimal>,
    /// The tallest item that a strip takes. 1,000,000 unless set.
    pub max_height: Option<Decimal>,
    /// The grid step, a power of ten; a size off it is refused. When absent, the finest grid
    /// allowed is used and digits beyond it are dropped.
    pub resolution: Option<Decimal>,
    /// `none` unless set.
    pub rotate: Option<Rotate>,
    /// The least distance between two items. It is not kept from walls, nor vertically in 3D.
    pub gap: Option<Decimal>,
    /// The most that a bin's items may weigh. Every item then needs a `weight`.
    pub max_weight: Option<Decimal>,
    /// The most bins that may be opened.
    #[schema(value_type = Option<u64>, minimum = 1)]
    pub max_bins: Option<Decimal>,
    /// The share of a box's base that must rest on something. Boxes are then lowered from above.
    #[schema(value_type = Option<f64>, minimum = 0, maximum = 1)]
    pub support: Option<Decimal>,
    /// A mesh's clock. `wall` unless set.
    pub clock: Option<ClockKind>,
    /// Whether a mesh's jobs are movable when they do not say. Unless set, true only under `flexible`.
    pub movable: Option<bool>,
    // Those below are left out when absent, so that a server that does not know them can be asked.
    /// For 2D bins: every bin can be taken apart by edge-to-edge cuts, each as wide as `gap`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guillotine: Option<bool>,
    /// In place of `container`: bins of several sizes. The aim is then a low cost.
    #[schema(min_items = 1, max_items = 64)]
    #[serde(
        default,
        deserialize_with = "super::few::stock",
        skip_serializing_if = "Option::is_none"
    )]
    pub stock: Option<Vec<StockRequest>>,
    /// Whether a mesh's jobs that give `processors` are scattered when they do not say.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scattered: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wrap: Option<Wrap>,
    /// Under `flexible`: how much later than it is booked a movable job that must wait is promised.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slack: Option<Duration>,
    /// `finish` unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_expiry: Option<OnExpiry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitsRequest>,
}

/// The settings that only one family of sessions takes: each one's name, and whether it is given.
pub struct SettingsByKind {
    pub packing: Vec<(&'static str, bool)>,
    pub mesh: Vec<(&'static str, bool)>,
}

impl SessionRequest {
    /// Each kind of session refuses the other's. The pattern has no `..`, so that a new setting
    /// cannot be accepted and then ignored.
    #[deny(unused_variables)]
    pub fn settings_by_kind(&self) -> SettingsByKind {
        let Self {
            id: _,
            kind: _,
            container: _,
            algorithm: _,
            m: _,
            resolution: _,
            p,
            classes,
            max_height,
            rotate,
            gap,
            max_weight,
            max_bins,
            support,
            guillotine,
            stock,
            clock,
            movable,
            scattered,
            wrap,
            slack,
            on_expiry,
            limits,
        } = self;
        SettingsByKind {
            packing: vec![
                ("p", p.is_some()),
                ("classes", classes.is_some()),
                ("max_height", max_height.is_some()),
                ("rotate", rotate.is_some()),
                ("gap", gap.is_some()),
                ("max_weight", max_weight.is_some()),
                ("max_bins", max_bins.is_some()),
                ("support", support.is_some()),
                ("guillotine", guillotine.is_some()),
                ("stock", stock.is_some()),
            ],
            mesh: vec![
                ("clock", clock.is_some()),
                ("movable", movable.is_some()),
                ("scattered", scattered.is_some()),
                ("wrap", wrap.is_some()),
                ("slack", slack.is_some()),
                ("on_expiry", on_expiry.is_some()),
                ("limits", limits.is_some()),
            ],
        }
    }
}

/// A session with its settings and how far it has come.
#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Session)]
pub struct SessionView {
    pub id: Arc<str>,
    #[serde(flatten)]
    #[schema(inline)]
    pub settings: SettingsView,
    pub state: SessionState,
    #[schema(format = DateTime)]
    pub created_at: String,
    /// Differs from that of every earlier session with this id. It also changes when the database
    /// is restored or fails over, since events may then have been lost.
    pub incarnation: u64,
    /// The number of the newest event; 0 before the first.
    pub last_event: u64,
    pub stats: StatsView,
    /// Null where none is proved.
    #[schema(required)]
    pub guarantee: Option<GuaranteeView>,
}

/// The settings in force. Those that play no part in the session are left out.
#[derive(Debug, Serialize, ToSchema)]
pub struct SettingsView {
    pub kind: Kind,
    /// With a `stock`, the least box that holds each of its sizes.
    pub container: Vec<Decimal>,
    pub algorithm: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub m: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_height: Option<Decimal>,
    /// Null for the finest grid allowed, and on a mesh.
    #[schema(required)]
    pub resolution: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotate: Option<Rotate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_weight: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_bins: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub support: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guillotine: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<Vec<StockView>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clock: Option<ClockKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub movable: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scattered: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wrap: Option<Vec<bool>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slack: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_expiry: Option<OnExpiry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitsView>,
}

impl SettingsView {
    /// With every optional setting left out.
    pub fn new(kind: Kind, container: Vec<Decimal>, algorithm: &'static str) -> Self {
        Self {
            kind,
            container,
            algorithm,
            m: None,
            p: None,
            classes: None,
            max_height: None,
            resolution: None,
            rotate: None,
            gap: None,
            max_weight: None,
            max_bins: None,
            support: None,
            guillotine: None,
            stock: None,
            clock: None,
            movable: None,
            scattered: None,
            wrap: None,
            slack: None,
            on_expiry: None,
            limits: None,
        }
    }
}

#[derive(Debug, Serialize, ToSchema)]
#[serde(untagged)]
#[schema(as = Stats)]
pub enum StatsView {
    Packing(PackingStats),
    Mesh(MeshStats),
}

#[derive(Debug, Serialize, Deserialize, ToSchema)]
pub struct PackingStats {
    pub items: u64,
    /// The number of bins, or the strip's height.
    pub used: Decimal,
    /// What the open bins cost, if the session has a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Decimal>,
    /// No packing of these items, on-line or not, uses less or, with a `stock`, costs less.
    pub lower_bound: Decimal,
    /// The items' volume over the volume used.
    pub fill: Decimal,
}

/// `used ≤ ratio · OPT + additive` on every input. Both numbers are rounded up.
#[derive(Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Guarantee)]
pub struct GuaranteeView {
    pub ratio: Decimal,
    pub additive: Decimal,
}

#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Algorithm)]
pub struct AlgorithmView {
    pub name: &'static str,
    pub summary: &'static str,
    /// The sessions it suits.
    pub sessions: Vec<AlgorithmUse>,
}

/// An algorithm in one kind of session.
#[derive(Debug, Serialize, ToSchema)]
pub struct AlgorithmUse {
    pub kind: Kind,
    /// The length of `container`.
    pub sides: usize,
    pub default: bool,
    /// The settings it takes there.
    pub settings: Vec<&'static str>,
    /// With default settings and no rules. For a strip, `additive` is in units of the tallest item,
    /// and allows for that item being rounded up to a level that is up to 1/p as high.
    #[schema(required)]
    pub guarantee: Option<GuaranteeView>,
}
