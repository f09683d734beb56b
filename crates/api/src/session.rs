//! Sessions and algorithms.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_core::packing::MAX_STOCK_SIZES;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::bounded::{MAX_HOSTS, Shares};
use super::{
    ClockKind, Duration, HostRequest, HostSettings, LimitsRequest, LimitsView, MeshStats, OnExpiry,
    Open, StockRequest, StockView, Wrap, named,
};
use crate::exact::Decimal;

named! {
/// The kind of a session: `bins` are opened as needed, a `strip` grows upwards, and a `mesh` runs
    /// jobs against a clock.
    Kind {
        /// Items go into bins, which are opened as needed.
        Bins = "bins",
        /// Items go onto a base, and the packing grows upwards. On a roll it grows along y.
        Strip = "strip",
        /// Jobs get processors and a start.
        Mesh = "mesh",
    }
}

named! {
    /// How an item may rotate. `upright` lets only x and y swap.
Rotate {
        /// The item keeps its orientation.
        None = "none",
        /// The item's x and y may swap.
        Upright = "upright",
        /// The item's sides may be taken in any order.
        Any = "any",
    }
}

named! {
    /// A closed session takes no more items or jobs.
SessionState {
        /// The session takes items or jobs.
        Open = "open",
        /// The session takes no more items or jobs.
        Closed = "closed",
    }
}

/// The settings of a new session. Only `keep_for`, and a mesh's `limits`, `slack`, `on_expiry`,
/// `hosts`, `host_timeout`, `shares`, `eviction_notice` and `preemptible`, can change later.
///
/// A request to create the same session again is compared on those settings only if it gives them.
#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"id": "atlas", "container": [512, 512], "resolution": 1})))]
pub struct SessionRequest {
    /// The session's id. The server chooses one unless it is set.
    #[schema(pattern = "^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$")]
    pub id: Option<String>,
    /// The kind of session. `bins` unless set, or `mesh` if there are `hosts`.
    pub kind: Option<Kind>,
    /// The 1, 2 or 3 sides of a bin or a mesh, or the 2 sides of a strip's base. A strip with 1
    /// side is a roll of that width. Required unless there is a `stock` or there are `hosts`.
    #[schema(min_items = 1, max_items = 3)]
    #[serde(
        default,
        deserialize_with = "super::bounded::numbers",
        skip_serializing_if = "Vec::is_empty"
    )]
    pub container: Vec<Decimal>,
    /// The name of an algorithm from `/v1/algorithms`. The default is `adaptive`, or `backfill` on
    /// a mesh.
    pub algorithm: Option<String>,
    /// Declares that no side of an item will exceed `1/m` of the container's side. A larger item is
    /// refused. 1 unless set.
    #[schema(value_type = Option<u32>, minimum = 1, maximum = 100)]
    pub m: Option<Decimal>,
    /// For an algorithm that packs items in levels: the ratio between one level height and the
    /// next. 0.8 unless set.
    #[schema(value_type = Option<f64>, minimum = 0.1, maximum = 0.99)]
    pub p: Option<Decimal>,
    /// The number of size classes of `harmonic`. It must be at least `m + 2`. The default is 12, or
    /// `m + 2` if that is more.
    #[schema(value_type = Option<u32>, minimum = 3)]
    pub classes: Option<Decimal>,
    /// The tallest item that a strip takes, which is 1,000,000 unless set. A roll needs none.
    pub max_height: Option<Decimal>,
    /// The smallest unit of length, which must be a power of ten. A size that is not a multiple of
    /// it is refused. Unless it is set, the finest unit that the container allows is used, and
    /// finer digits are dropped.
    pub resolution: Option<Decimal>,
    /// How items may rotate. `none` unless set.
    pub rotate: Option<Rotate>,
    /// The least distance between two items. It does not apply to walls, nor vertically in 3D.
    pub gap: Option<Decimal>,
    /// The most that a bin's items may weigh, together with its `tare`. Every item then needs a
    /// `weight`.
    pub max_weight: Option<Decimal>,
    /// The most bins that may be opened.
    #[schema(value_type = Option<u64>, minimum = 1)]
    pub max_bins: Option<Decimal>,
    /// The share of a box's base that must rest on the floor or on other boxes. Each box is then
    /// placed so that it can be lowered from above.
    #[schema(value_type = Option<f64>, minimum = 0, maximum = 1)]
    pub support: Option<Decimal>,
    /// A mesh's clock. `wall` unless set.
    pub clock: Option<ClockKind>,
    /// Whether a mesh's jobs are movable by default. Unless set, it is true only under `flexible`.
    pub movable: Option<bool>,
    // The fields below are left out when absent, because an older server would refuse them.
    /// For 2D bins and rolls: packs so that every bin can be taken apart by edge-to-edge cuts, each as wide
    /// as `gap`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guillotine: Option<bool>,
    /// Bins of several sizes, given in place of `container`. The packer then aims for a low total
    /// cost.
    ///
    /// `max_weight` and `max_bins` count bins of every size alike, and `m` has no meaning.
    #[schema(min_items = 1, max_items = 1000)]
    #[serde(
        default,
        deserialize_with = "super::bounded::optional_list::<_, _, MAX_STOCK_SIZES>",
        skip_serializing_if = "Option::is_none"
    )]
    pub stock: Option<Vec<StockRequest>>,
    /// The most bins that are open at once. If an item needs a new bin and this many are open, the
    /// packer first closes one of its choice. It needs the algorithm `adaptive`.
    #[schema(value_type = Option<u64>, minimum = 1)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_open_bins: Option<Decimal>,
    /// The length at each end of x and y that is not used. Positions are still measured from the
    /// bin's corner. It needs the algorithm `adaptive`.
    #[schema(value_type = Option<f64>, minimum = 0)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trim: Option<Decimal>,
    /// Whether a mesh's jobs that give `processors` are scattered by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scattered: Option<bool>,
    /// Which sides of a mesh wrap around. None unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wrap: Option<Wrap>,
    /// The time that is added to a waiting, movable job's booked start to give its
    /// `promised_start`. It needs the algorithm `flexible`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slack: Option<Duration>,
    /// What becomes of a job that reaches its end without being reported finished or failed.
    /// `finish` unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub on_expiry: Option<OnExpiry>,
    /// A mesh's limits on one job and on one owner.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitsRequest>,
    /// How long ended jobs and outages, removed items and closed bins are kept, with their events.
    /// It must be at least a minute. They are kept for ever unless it is set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep_for: Option<Duration>,
    /// The machines of a mesh, given in place of `container`. The list may be empty.
    #[schema(max_items = 4096)]
    #[serde(default, deserialize_with = "super::bounded::optional_list::<_, _, MAX_HOSTS>")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hosts: Option<Vec<HostRequest>>,
    /// How long a launcher may go unseen before its lease ends and its host is down, and how long
    /// the report on a claimed job is waited for. At least a second, and 60 s unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub host_timeout: Option<Duration>,
    /// For each owner, the most processors that its reservations hold at one time. Borrowed
    /// processors do not count. It needs the algorithm `flexible`.
    #[schema(value_type = Option<Shares>)]
    #[serde(default, deserialize_with = "super::bounded::shares")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shares: Option<BTreeMap<String, Decimal>>,
    /// How long before its eviction a borrower is told. 30 s unless set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eviction_notice: Option<Duration>,
    /// Whether a mesh's jobs are `preemptible` by default. It needs the algorithm `flexible`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preemptible: Option<bool>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// The names of the settings that only packings take, and of those that only meshes take. Each
/// comes with whether the request gives it.
pub struct SettingsByKind {
    pub packing: Vec<(&'static str, bool)>,
    pub mesh: Vec<(&'static str, bool)>,
}

impl SessionRequest {
    /// Creates a request for a session with this id, kind and container, and default settings.
    pub fn new(id: &str, kind: Kind, container: impl IntoIterator<Item: Into<Decimal>>) -> Self {
        let container = container.into_iter().map(Into::into).collect();
        Self { id: Some(id.into()), kind: Some(kind), container, ..Self::default() }
    }

    /// Creates a request for a session with this id and these hosts, and default settings.
    pub fn of_hosts(id: &str, hosts: Vec<HostRequest>) -> Self {
        Self { id: Some(id.into()), kind: Some(Kind::Mesh), hosts: Some(hosts), ..Self::default() }
    }

    /// Sorts the settings by the kind of session that takes them. The pattern has no `..`, so that
    /// a new setting cannot be accepted and then ignored.
    #[doc(hidden)]
    #[deny(unused_variables)]
    pub fn settings_by_kind(&self) -> SettingsByKind {
        let Self {
            id: _,
            kind: _,
            container: _,
            algorithm: _,
            m: _,
            resolution: _,
            keep_for: _,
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
            max_open_bins,
            trim,
            clock,
            movable,
            scattered,
            wrap,
            slack,
            on_expiry,
            limits,
            hosts,
            host_timeout,
            shares,
            eviction_notice,
            preemptible,
            _non_exhaustive: (),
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
                ("max_open_bins", max_open_bins.is_some()),
                ("trim", trim.is_some()),
            ],
            mesh: vec![
                ("clock", clock.is_some()),
                ("movable", movable.is_some()),
                ("scattered", scattered.is_some()),
                ("wrap", wrap.is_some()),
                ("slack", slack.is_some()),
                ("on_expiry", on_expiry.is_some()),
                ("limits", limits.is_some()),
                ("hosts", hosts.is_some()),
                ("host_timeout", host_timeout.is_some()),
                ("shares", shares.is_some()),
                ("eviction_notice", eviction_notice.is_some()),
                ("preemptible", preemptible.is_some()),
            ],
        }
    }
}

/// A session with its settings and statistics.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[schema(as = Session)]
pub struct SessionView {
    /// The session's id.
    pub id: Arc<str>,
    /// The settings in force.
    #[serde(flatten)]
    #[schema(inline)]
    pub settings: SettingsView,
    /// Whether the session still takes items or jobs.
    #[schema(value_type = SessionState)]
    pub state: Open<SessionState>,
    /// When the session was created.
    #[schema(format = DateTime)]
    pub created_at: String,
    /// A number that differs from that of every earlier session with this id. It also changes when
    /// the database is restored or fails over, since events may then have been lost.
    pub incarnation: u64,
    /// The number of the newest event; 0 before the first.
    pub last_event: u64,
    /// The highest number of an event that `keep_for` or a prune has deleted. Left out if none has
    /// been deleted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_deleted_event: Option<u64>,
    /// The session's statistics.
    pub stats: StatsView,
    /// The proved upper bound on the bins or the height that the packing uses. Null if no bound is
    /// proved.
    #[schema(required)]
    pub guarantee: Option<GuaranteeView>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// This is written by hand because serde's `flatten` would read exact decimals as floats.
impl<'de> Deserialize<'de> for SessionView {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        struct OwnFields {
            id: Arc<str>,
            state: Open<SessionState>,
            created_at: String,
            incarnation: u64,
            last_event: u64,
            last_deleted_event: Option<u64>,
            stats: StatsView,
            guarantee: Option<GuaranteeView>,
        }

        let json = Box::<RawValue>::deserialize(deserializer)?;
        let own: OwnFields = serde_json::from_str(json.get()).map_err(D::Error::custom)?;
        Ok(Self {
            id: own.id,
            settings: serde_json::from_str(json.get()).map_err(D::Error::custom)?,
            state: own.state,
            created_at: own.created_at,
            incarnation: own.incarnation,
            last_event: own.last_event,
            last_deleted_event: own.last_deleted_event,
            stats: own.stats,
            guarantee: own.guarantee,
            _non_exhaustive: (),
        })
    }
}

/// The settings in force. Settings that play no part in the session are left out.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct SettingsView {
    /// The kind of session.
    #[schema(value_type = Kind)]
    pub kind: Open<Kind>,
    /// The sides of a bin, a mesh or a strip's base. With a `stock`, the sides of the smallest box
    /// that each of its sizes fits in. With `hosts`, the most processors of a host and the number of
    /// rows.
    pub container: Vec<Decimal>,
    /// The name of the algorithm.
    pub algorithm: String,
    /// No side of an item exceeds `1/m` of the container's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub m: Option<u32>,
    /// The ratio between one level height and the next.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p: Option<Decimal>,
    /// The number of size classes of `harmonic`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<u32>,
    /// The tallest item that a strip takes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_height: Option<Decimal>,
    /// The smallest unit of length. Null if the session did not set one, and on a mesh.
    #[schema(required)]
    pub resolution: Option<Decimal>,
    /// How items may rotate.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Rotate>)]
    pub rotate: Option<Open<Rotate>>,
    /// The least distance between two items.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<Decimal>,
    /// The length at each end of x and y that is not used.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trim: Option<Decimal>,
    /// The most that a bin's items may weigh, together with its `tare`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_weight: Option<Decimal>,
    /// The most bins that may be opened.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_bins: Option<u64>,
    /// The most bins that are open at once.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_open_bins: Option<u64>,
    /// The share of a box's base that must rest on something.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub support: Option<Decimal>,
    /// Whether every bin can be taken apart by edge-to-edge cuts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub guillotine: Option<bool>,
    /// The sizes of bin, if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stock: Option<Vec<StockView>>,
    /// The mesh's clock.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<ClockKind>)]
    pub clock: Option<Open<ClockKind>>,
    /// Whether jobs are movable by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub movable: Option<bool>,
    /// Whether jobs that give `processors` are scattered by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scattered: Option<bool>,
    /// Whether each side of the mesh wraps around.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wrap: Option<Vec<bool>>,
    /// The seconds that are added to a waiting, movable job's booked start to give its
    /// `promised_start`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slack: Option<Decimal>,
    /// What becomes of a job that reaches its end without being reported finished or failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<OnExpiry>)]
    pub on_expiry: Option<Open<OnExpiry>>,
    /// The limits on one job and on one owner.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limits: Option<LimitsView>,
    /// The seconds for which ended jobs and outages, removed items and closed bins are kept. Left
    /// out if they are kept for ever.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep_for: Option<Decimal>,
    /// The hosts, in the order of their rows. Left out unless the mesh was given as hosts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hosts: Option<Vec<HostSettings>>,
    /// The seconds for which a launcher may go unseen, and for which a report is waited for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub host_timeout: Option<Decimal>,
    /// For each owner's name or pattern, the most processors that its reservations hold at one time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shares: Option<BTreeMap<String, u32>>,
    /// The seconds by which a borrower's notice precedes its eviction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eviction_notice: Option<Decimal>,
    /// Whether jobs are `preemptible` by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub preemptible: Option<bool>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl SettingsView {
    /// Creates a view without any of the optional settings.
    #[doc(hidden)]
    pub fn new(kind: Kind, container: Vec<Decimal>, algorithm: &str) -> Self {
        Self {
            kind: kind.into(),
            container,
            algorithm: algorithm.into(),
            m: None,
            p: None,
            classes: None,
            max_height: None,
            resolution: None,
            rotate: None,
            gap: None,
            trim: None,
            max_weight: None,
            max_bins: None,
            max_open_bins: None,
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
            keep_for: None,
            hosts: None,
            host_timeout: None,
            shares: None,
            eviction_notice: None,
            preemptible: None,
            _non_exhaustive: (),
        }
    }
}

/// The statistics of a session, which depend on its kind.
#[derive(Clone, Debug, Serialize, ToSchema)]
#[non_exhaustive]
#[serde(untagged)]
#[schema(as = Stats)]
pub enum StatsView {
    /// The statistics of bins or a strip.
    Packing(PackingStats),
    /// The statistics of a mesh.
    Mesh(MeshStats),
    /// The statistics of a kind of session that this version does not know.
    #[serde(skip)]
    Unknown,
}

impl StatsView {
    /// Returns the statistics if the session packs items.
    pub fn packing(&self) -> Option<&PackingStats> {
        if let Self::Packing(stats) = self { Some(stats) } else { None }
    }

    /// Returns the statistics if the session is a mesh.
    pub fn mesh(&self) -> Option<&MeshStats> {
        if let Self::Mesh(stats) = self { Some(stats) } else { None }
    }
}

/// This is written by hand because serde's `untagged` would read exact decimals as floats.
impl<'de> Deserialize<'de> for StatsView {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let json = Box::<RawValue>::deserialize(deserializer)?;
        let stats = serde_json::from_str(json.get())
            .map(Self::Mesh)
            .or_else(|_| serde_json::from_str(json.get()).map(Self::Packing));
        Ok(stats.unwrap_or(Self::Unknown))
    }
}

/// How much a packing uses, and how much it must use.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct PackingStats {
    /// The number of items that were placed and not removed.
    pub items: u64,
    /// The number of bins that hold items, the strip's height, or the roll's length.
    pub used: Decimal,
    /// What the bins in use cost, if the session has a `stock`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Decimal>,
    /// A lower bound on `used` or, with a `stock`, on `cost`. It holds for every packing of these
    /// items, even one that knows them all in advance.
    pub lower_bound: Decimal,
    /// The items' volume divided by the volume used.
    pub fill: Decimal,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// `used ≤ ratio · OPT + additive` on every input. Both numbers are rounded up.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Guarantee)]
pub struct GuaranteeView {
    /// The factor on `OPT`, which is the least that any packing of the items uses.
    pub ratio: Decimal,
    /// The constant term.
    pub additive: Decimal,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// An algorithm, and the sessions that can use it.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Algorithm)]
pub struct AlgorithmView {
    /// The name to give as a session's `algorithm`.
    pub name: String,
    /// What the algorithm does.
    pub summary: String,
    /// The kinds of session that can use the algorithm.
    pub sessions: Vec<AlgorithmUse>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// An algorithm in one kind of session.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct AlgorithmUse {
    /// The kind of session.
    #[schema(value_type = Kind)]
    pub kind: Open<Kind>,
    /// The number of sides in the session's `container`.
    pub sides: usize,
    /// Whether such a session uses this algorithm unless it names another.
    pub default: bool,
    /// The settings that the algorithm takes in such a session.
    pub settings: Vec<String>,
    /// The guarantee with default settings, and without rules such as `gap` or `support`. For a
    /// strip, `additive` is a multiple of the tallest item's height. It allows for that item's
    /// level being up to 1/p times as high as the item.
    #[schema(required)]
    pub guarantee: Option<GuaranteeView>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
