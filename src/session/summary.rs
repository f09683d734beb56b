//! A session without its contents: what one row of a list shows.

use std::sync::Arc;

use super::numbers::seconds;
use super::{Refusal, Settings};
use crate::exact::Decimal;
use crate::mesh::{Millis, Scheduler, Totals};
use crate::packing::{Guarantee, Packer, Stats};
use crate::wire::{MeshStats, SessionState, SessionView, StatsView};

#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub id: Arc<str>,
    /// Never given out twice, unlike the id.
    pub incarnation: u64,
    pub created_at: Millis,
    pub settings: Settings,
    pub progress: Progress,
}

/// The part of a summary that changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    pub last_event: u64,
    pub closed: bool,
    pub standing: Standing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    Packing {
        stats: Stats,
        guarantee: Option<Guarantee>,
    },
    Mesh {
        now: Millis,
        /// When the wall clock next starts or ends a job.
        due: Option<Millis>,
        totals: Totals,
    },
}

impl Standing {
    pub(super) fn of_packer(packer: &Packer) -> Self {
        Self::Packing { stats: packer.stats(), guarantee: packer.guarantee() }
    }
}

impl Summary {
    /// An empty session. The store gives it its incarnation.
    pub fn new(id: Arc<str>, settings: Settings, created_at: Millis) -> Result<Self, Refusal> {
        let standing = match settings {
            Settings::Packing(packing) => Standing::of_packer(&packing.packer()?),
            Settings::Mesh(mesh) => {
                let now = mesh.first_time(created_at);
                Standing::Mesh { now, due: None, totals: Scheduler::new(mesh.size, now)?.totals() }
            }
        };
        let progress = Progress { last_event: 0, closed: false, standing };
        Ok(Self { id, incarnation: 0, created_at, settings, progress })
    }

    /// How many items are placed; none on a mesh.
    pub fn items(&self) -> u64 {
        match self.progress.standing {
            Standing::Packing { stats, .. } => stats.items,
            Standing::Mesh { .. } => 0,
        }
    }

    pub fn view(&self) -> SessionView {
        let (stats, guarantee) = match (self.settings, self.progress.standing) {
            (Settings::Packing(packing), Standing::Packing { stats, guarantee }) => (
                StatsView::Packing(packing.stats_view(stats)),
                guarantee.map(|guarantee| packing.guarantee_view(guarantee)),
            ),
            (Settings::Mesh(mesh), Standing::Mesh { now, totals, .. }) => {
                (StatsView::Mesh(mesh_stats(mesh.size, now, totals)), None)
            }
            _ => unreachable!("settings and standing are made together, of one kind"),
        };
        let created_at = jiff::Timestamp::from_second((self.created_at / 1000).cast_signed());
        SessionView {
            id: self.id.clone(),
            settings: self.settings.view(),
            state: if self.progress.closed { SessionState::Closed } else { SessionState::Open },
            created_at: created_at.unwrap_or_default().to_string(),
            incarnation: self.incarnation,
            last_event: self.progress.last_event,
            stats,
            guarantee,
        }
    }
}

fn mesh_stats(size: [u32; 2], now: Millis, totals: Totals) -> MeshStats {
    MeshStats {
        now: seconds(now),
        waiting: totals.waiting,
        running: totals.running,
        finished: totals.finished,
        cancelled: totals.cancelled,
        failed: totals.failed,
        utilization: Decimal::from_share(totals.utilization(size, now)),
        mean_wait: seconds(totals.mean_wait().round() as Millis),
    }
}
