//! The rows of `sessions`, `progress`, `pruned` and `writers`, which hold a session's summary, and of
//! `deleted_sessions`.

use std::sync::Arc;

use packline_api::exact::{Grid, Rounding};
use packline_api::{Actor, ClockKind, Kind};
use packline_core::packing::{Container, Guarantee, PackerSettings, Rotate, Rules, Sides, Stats};
use packline_core::scheduling::Shares;
use packline_core::scheduling::topology::Topology;
use packline_session::{
    EventNumber, ItemCounts, LastRewind, MeshSettings, PackingSettings, Position, Progress, Pruned,
    SessionKey, SessionSettings, SessionStats, Summary, WriterId, from_millionths, millionths,
};

use super::hosts::HostListRow;
use super::mesh::MeshRow;
use super::stock;
use super::usage::ShareListRow;
use crate::store::error::{Error, Result};
use crate::store::table::row;

row!(SessionRow in "sessions", key 1, upsert false {
    // Despite its name, this column holds the session's key, which is never used again.
    incarnation: SessionKey,
    id: Arc<str>,
    created_at_ms: u64,
    kind: Kind,
    algorithm: Arc<str>,
    side_x: u64,
    side_y: Option<u64>,
    side_z: Option<u64>,
    max_height: Option<u64>,
    step_exponent: i32,
    strict_grid: bool,
    m: u32,
    p_millionths: Option<u64>,
    classes: Option<u32>,
    rotate: Rotate,
    gap: u64,
    weight_exponent: i32,
    max_weight: Option<u64>,
    max_bins: Option<u64>,
    support_millionths: Option<u64>,
    clock: Option<ClockKind>,
    movable: bool,
    scattered: bool,
    wrap_x: bool,
    wrap_y: bool,
    wrap_z: bool,
    guillotine: bool,
    stock: Option<Arc<str>>,
    cost_exponent: Option<i32>,
    max_open_bins: Option<u64>,
    edge_trim: u64,
});

row!(ProgressRow in "progress", key 1, upsert false {
    session: SessionKey,
    last_event: EventNumber,
    writer: WriterId,
    closed: bool,
    items: u64,
    used: u64,
    lower_bound: u64,
    fill: f64,
    ratio: Option<f64>,
    additive: Option<f64>,
    cost: Option<u64>,
    early_items: Option<u64>,
    copied_items: Option<u64>,
    placed_items: Option<u64>,
    keep_for_ms: Option<u64>,
});

row!(PrunedRow in "pruned", key 1, upsert true {
    session: SessionKey,
    steps: u64,
    last_event: EventNumber,
    events: u64,
    jobs: u64,
    outages: u64,
    bins_until: EventNumber,
});

row!(WriterRow in "writers", key 2, upsert false {
    session: SessionKey,
    first_event: EventNumber,
    writer: WriterId,
});

row!(DeletedRow in "deleted_sessions", key 1, upsert false {
    session: SessionKey,
    deleted_by: Actor,
    deleted_at_ms: u64,
});

pub fn split(sides: &[u64]) -> (u64, Option<u64>, Option<u64>) {
    (sides[0], sides.get(1).copied(), sides.get(2).copied())
}

pub fn join(x: u64, y: Option<u64>, z: Option<u64>) -> Sides {
    match (y, z) {
        (Some(y), Some(z)) => [x, y, z].into(),
        (Some(y), None) => [x, y].into(),
        (None, _) => [x].into(),
    }
}

impl SessionRow {
    #[deny(unused_variables)]
    pub fn new(summary: &Summary) -> Self {
        let (packing, mesh) = match &summary.settings {
            SessionSettings::Packing(packing) => (Some(packing), None),
            SessionSettings::Mesh(mesh) => (None, Some(mesh)),
        };
        let (side_x, side_y, side_z) = match &summary.settings {
            SessionSettings::Packing(packing) => split(&packing.model.container.bounded_sides()),
            SessionSettings::Mesh(mesh) => {
                split(mesh.topology.used(&mesh.topology.size().map(u64::from)))
            }
        };
        let view = summary.settings.view();
        let Rules {
            rotate,
            gap,
            trim,
            max_weight,
            max_bins,
            max_open_bins,
            support,
            guillotine,
            ..
        } = packing.map(|packing| packing.model.rules).unwrap_or_default();
        let stock_labels = packing.and_then(|packing| packing.stock.as_ref());
        let lengths = packing.map_or(Grid::WHOLE, |packing| packing.lengths);
        let [wrap_x, wrap_y, wrap_z] =
            [0, 1, 2].map(|axis| mesh.is_some_and(|mesh| mesh.topology.is_ring(axis)));
        Self {
            incarnation: summary.key,
            id: summary.id.clone(),
            created_at_ms: summary.created_at,
            kind: packing.map_or(Kind::Mesh, PackingSettings::kind),
            algorithm: view.algorithm.into(),
            side_x,
            side_y,
            side_z,
            max_height: packing.and_then(|packing| packing.model.container.max_height()),
            step_exponent: lengths.exponent,
            strict_grid: lengths.rounding == Rounding::Refuse,
            m: view.m.unwrap_or(1),
            p_millionths: packing.and_then(|packing| packing.model.p).map(millionths),
            classes: view.classes,
            rotate,
            gap,
            edge_trim: trim,
            weight_exponent: packing.map_or(0, |packing| packing.weights.exponent),
            max_weight,
            max_bins,
            max_open_bins,
            support_millionths: support.map(millionths),
            clock: mesh.map(|mesh| mesh.clock),
            movable: mesh.is_some_and(|mesh| mesh.movable),
            scattered: mesh.is_some_and(|mesh| mesh.scattered),
            wrap_x,
            wrap_y,
            wrap_z,
            guillotine,
            stock: packing
                .zip(stock_labels)
                .map(|(packing, stock_labels)| stock::to_json(packing.model.stock(), stock_labels)),
            cost_exponent: stock_labels.map(|stock_labels| stock_labels.costs.exponent),
        }
    }

    pub fn into_summary(
        self,
        progress: ProgressRow,
        mesh: Option<MeshRow>,
        (hosts, shares): (Option<HostListRow>, Option<ShareListRow>),
        pruned: Option<PrunedRow>,
        last_rewind: LastRewind,
    ) -> Result<Summary> {
        let (settings, stats) = if self.kind == Kind::Mesh {
            let mesh = mesh.ok_or_else(|| Error::bad_value("meshes"))?;
            let shares = shares.map(ShareListRow::into_shares).transpose()?.unwrap_or_default();
            (self.mesh_settings(&mesh, hosts, shares).map(SessionSettings::Mesh), mesh.stats())
        } else {
            (self.packing_settings().map(SessionSettings::Packing), progress.stats())
        };
        let settings = settings.ok_or_else(|| Error::bad_value("sessions"))?;
        Ok(Summary {
            id: self.id,
            key: self.incarnation,
            last_rewind,
            created_at: self.created_at_ms,
            settings,
            progress: Progress {
                position: Position { event: progress.last_event, writer: progress.writer },
                closed: progress.closed,
                keep_for: progress.keep_for_ms,
                stats,
            },
            pruned: pruned.map(PrunedRow::into_pruned).unwrap_or_default(),
        })
    }

    fn plain_topology(&self) -> Option<Topology> {
        let sides = join(self.side_x, self.side_y, self.side_z);
        let sides: Vec<u32> =
            sides.iter().map(|&side| side.try_into().ok()).collect::<Option<_>>()?;
        let wrap = [self.wrap_x, self.wrap_y, self.wrap_z];
        Topology::new(&sides, &wrap[..sides.len()]).ok()
    }

    fn mesh_settings(
        &self,
        mesh: &MeshRow,
        hosts: Option<HostListRow>,
        shares: Shares,
    ) -> Option<MeshSettings> {
        Some(MeshSettings {
            topology: hosts.map_or_else(|| self.plain_topology(), |hosts| hosts.topology())?,
            host_timeout: mesh.host_timeout_ms,
            clock: self.clock?,
            movable: self.movable,
            scattered: self.scattered,
            scheduling: mesh.scheduling(self.algorithm.parse().ok()?, shares),
            preemptible: mesh.preemptible,
        })
    }

    fn packing_settings(&self) -> Option<PackingSettings> {
        let container = match (self.kind, self.side_y) {
            (Kind::Bins, _) => Container::Bins(join(self.side_x, self.side_y, self.side_z)),
            (Kind::Strip, Some(side_y)) => {
                Container::Strip { base: [self.side_x, side_y], max_height: self.max_height? }
            }
            (Kind::Strip, None) => {
                Container::Roll { width: self.side_x, max_length: self.max_height? }
            }
            _ => return None,
        };
        let (mut model, stock_labels) = match &self.stock {
            Some(json) => {
                let (stock, stock_labels) = stock::from_json(json, self.cost_exponent?)?;
                (PackerSettings::with_stock(&stock).ok()?, Some(stock_labels))
            }
            None => (PackerSettings::new(container), None),
        };
        model.container = container;
        model.algorithm = self.algorithm.parse().ok()?;
        model.m = self.m;
        model.p = self.p_millionths.and_then(from_millionths);
        model.classes = self.classes;
        model.rules.rotate = self.rotate;
        model.rules.gap = self.gap;
        model.rules.trim = self.edge_trim;
        model.rules.max_weight = self.max_weight;
        model.rules.max_bins = self.max_bins;
        model.rules.max_open_bins = self.max_open_bins;
        model.rules.support = self.support_millionths.and_then(from_millionths);
        model.rules.guillotine = self.guillotine;
        let rounding = if self.strict_grid { Rounding::Refuse } else { Rounding::Down };
        Some(PackingSettings {
            model,
            lengths: Grid { exponent: self.step_exponent, rounding },
            weights: Grid { exponent: self.weight_exponent, rounding: Rounding::Down },
            stock: stock_labels,
        })
    }
}

impl ProgressRow {
    pub fn new(session: SessionKey, progress: &Progress) -> Self {
        let (stats, guarantee, counts) = match progress.stats {
            SessionStats::Packing { stats, guarantee, counts } => (stats, guarantee, counts),
            SessionStats::Mesh { .. } => (Stats::default(), None, None),
        };
        Self {
            session,
            last_event: progress.position.event,
            writer: progress.position.writer,
            closed: progress.closed,
            items: stats.items,
            used: stats.used,
            lower_bound: stats.lower_bound,
            fill: stats.fill,
            ratio: guarantee.map(|guarantee| guarantee.ratio),
            additive: guarantee.map(|guarantee| guarantee.additive),
            cost: stats.cost,
            keep_for_ms: progress.keep_for,
            early_items: counts.map(|counts| counts.early),
            copied_items: counts.map(|counts| counts.copied),
            placed_items: counts.map(|counts| counts.placed),
        }
    }

    fn stats(&self) -> SessionStats {
        let &Self { items, used, cost, lower_bound, fill, ratio, additive, .. } = self;
        let guarantee =
            ratio.zip(additive).map(|(ratio, additive)| Guarantee::new(ratio, additive));
        let counts = self.early_items.zip(self.copied_items).zip(self.placed_items);
        let counts = counts.map(|((early, copied), placed)| ItemCounts { early, copied, placed });
        let stats = Stats::new(items, used, cost, lower_bound, fill);
        SessionStats::Packing { stats, guarantee, counts }
    }
}

impl PrunedRow {
    pub fn new(session: SessionKey, pruned: Pruned) -> Self {
        let Pruned { steps, last_event, events, jobs, outages, bins_until } = pruned;
        Self { session, steps, last_event, events, jobs, outages, bins_until }
    }

    pub fn into_pruned(self) -> Pruned {
        let Self { session: _, steps, last_event, events, jobs, outages, bins_until } = self;
        Pruned { steps, last_event, events, jobs, outages, bins_until }
    }
}
