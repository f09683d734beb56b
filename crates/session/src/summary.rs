//! The summary of a session: everything but its items and jobs.

use std::sync::Arc;

use packline_api::exact::Decimal;
use packline_api::{MeshStats, SessionState, SessionView, StatsView};
use packline_core::scheduling::{Millis, Totals};

use super::numbers::seconds;
use super::{
    EventNumber, Incarnation, LastRewind, Position, RequestRefusal, SessionKey, SessionSettings,
    SessionStats, WriterId,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub id: Arc<str>,
    pub key: SessionKey,
    pub last_rewind: LastRewind,
    pub created_at: Millis,
    pub settings: SessionSettings,
    pub progress: Progress,
}

/// The part of a summary that changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    pub position: Position,
    pub closed: bool,
    pub stats: SessionStats,
}

impl Summary {
    /// The summary of an empty session. The store fills in its key and the last rewind.
    pub fn new(
        id: Arc<str>,
        settings: SessionSettings,
        created_at: Millis,
        writer: WriterId,
    ) -> Result<Self, RequestRefusal> {
        let stats = match &settings {
            SessionSettings::Packing(packing) => SessionStats::of_packer(&packing.packer()?),
            SessionSettings::Mesh(mesh) => {
                let now = mesh.initial_time(created_at);
                SessionStats::Mesh { now, due: None, totals: Totals::since(now) }
            }
        };
        let progress =
            Progress { position: Position { event: EventNumber(0), writer }, closed: false, stats };
        let (key, last_rewind) = Default::default();
        Ok(Self { id, key, last_rewind, created_at, settings, progress })
    }

    pub fn incarnation(&self) -> Incarnation {
        Incarnation::of(self.key, self.last_rewind)
    }

    pub fn last_event(&self) -> EventNumber {
        self.progress.position.event
    }

    /// The number of placed items, which is 0 for a mesh.
    pub fn items(&self) -> u64 {
        match self.progress.stats {
            SessionStats::Packing { stats, .. } => stats.items,
            SessionStats::Mesh { .. } => 0,
        }
    }

    pub fn view(&self) -> SessionView {
        let (stats, guarantee) = match (&self.settings, self.progress.stats) {
            (SessionSettings::Packing(packing), SessionStats::Packing { stats, guarantee }) => (
                StatsView::Packing(packing.stats_view(stats)),
                guarantee.map(|guarantee| packing.guarantee_view(guarantee)),
            ),
            (SessionSettings::Mesh(mesh), SessionStats::Mesh { now, totals, .. }) => {
                (StatsView::Mesh(mesh_stats(mesh.topology.processors(), now, totals)), None)
            }
            _ => unreachable!("settings and stats are made together, of one kind"),
        };
        let created_at = jiff::Timestamp::from_second((self.created_at / 1000).cast_signed());
        SessionView {
            id: self.id.clone(),
            settings: self.settings.view(),
            state: if self.progress.closed { SessionState::Closed } else { SessionState::Open }
                .into(),
            created_at: created_at.unwrap_or_default().to_string(),
            incarnation: self.incarnation().0,
            last_event: self.last_event().0,
            last_deleted_event: None,
            stats,
            guarantee,
            _non_exhaustive: (),
        }
    }
}

fn mesh_stats(processors: u32, now: Millis, totals: Totals) -> MeshStats {
    MeshStats {
        now: seconds(now),
        waiting: totals.waiting,
        held: totals.held,
        running: totals.running,
        finished: totals.finished,
        cancelled: totals.cancelled,
        failed: totals.failed,
        busy: totals.busy,
        utilization: Decimal::from_share(totals.utilization(processors.into(), now)),
        mean_wait: seconds(totals.mean_wait().round() as Millis),
        _non_exhaustive: (),
    }
}
