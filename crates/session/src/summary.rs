//! The summary of a session: everything but its items and jobs.

use std::sync::Arc;

use packline_api::exact::Decimal;
use packline_api::{
    ClockKind, Duration, MeshStats, SessionRequest, SessionState, SessionView, SettingsView,
    StatsView, Time,
};
use packline_core::scheduling::{Millis, Totals};

use super::mesh::fields;
use super::numbers::seconds;
use super::retention::{Pruned, edited_keep_for};
use super::settings::different_settings_error;
use super::{
    EventNumber, Incarnation, ItemCounts, LastRewind, Position, RequestRefusal, SessionKey,
    SessionSettings, SessionStats, WriterId,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub id: Arc<str>,
    pub key: SessionKey,
    pub last_rewind: LastRewind,
    pub created_at: Millis,
    pub settings: SessionSettings,
    pub progress: Progress,
    pub pruned: Pruned,
}

/// The part of a summary that changes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    pub position: Position,
    pub closed: bool,
    /// How long history is kept, or `None` for ever.
    pub keep_for: Option<Millis>,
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
            SessionSettings::Packing(packing) => SessionStats::of_empty_packer(&packing.packer()?),
            SessionSettings::Mesh(mesh) => {
                let now = mesh.initial_time(created_at);
                SessionStats::Mesh { now, due: None, totals: Totals::since(now) }
            }
        };
        let position = Position { event: EventNumber(0), writer };
        let progress = Progress { position, closed: false, keep_for: None, stats };
        let (key, last_rewind, pruned) = Default::default();
        Ok(Self { id, key, last_rewind, created_at, settings, progress, pruned })
    }

    /// Sets `keep_for`, if a value is given.
    pub fn with_keep_for(mut self, given: Option<Duration>) -> Result<Self, RequestRefusal> {
        self.progress.keep_for = edited_keep_for(self.progress.keep_for, given.map(Some))?;
        Ok(self)
    }

    /// Checks that `request` asks for this session's settings. A setting that can change may be
    /// left out.
    pub fn check_same(&self, request: &SessionRequest) -> Result<(), RequestRefusal> {
        self.settings.check_same(&self.id, request)?;
        let requested = self.clone().with_keep_for(request.keep_for)?;
        if requested.progress.keep_for == self.progress.keep_for {
            return Ok(());
        }
        Err(different_settings_error(&self.id, [self, &requested].map(Self::settings_view)))
    }

    pub(super) fn settings_view(&self) -> SettingsView {
        SettingsView { keep_for: self.progress.keep_for.map(seconds), ..self.settings.view() }
    }

    pub fn incarnation(&self) -> Incarnation {
        Incarnation::of(self.key, self.last_rewind)
    }

    pub fn last_event(&self) -> EventNumber {
        self.progress.position.event
    }

    /// The number of items whose placements are the first events: all of an ordinary packing's, the
    /// early items of a dynamic one, and 0 for a mesh.
    pub fn items(&self) -> u64 {
        match self.progress.stats {
            SessionStats::Packing { counts: Some(counts), .. } => counts.early,
            SessionStats::Packing { stats, .. } => stats.items,
            SessionStats::Mesh { .. } => 0,
        }
    }

    /// The counts of a dynamic packing's items.
    pub fn item_counts(&self) -> Option<ItemCounts> {
        match self.progress.stats {
            SessionStats::Packing { counts, .. } => counts,
            SessionStats::Mesh { .. } => None,
        }
    }

    /// Returns the time before which `keep_for` lets history be deleted.
    pub fn retention_cutoff(&self, wall_time: Millis) -> Option<Millis> {
        let cutoff = self.time(wall_time).saturating_sub(self.progress.keep_for?);
        Some(self.limit_cutoff(cutoff, wall_time))
    }

    /// Converts the `before` of a prune to a time on the session's clock.
    pub fn prune_cutoff(&self, before: Time, wall_time: Millis) -> Result<Millis, RequestRefusal> {
        let cutoff = fields::time("before", Some(before), self.time(wall_time))?;
        Ok(self.limit_cutoff(cutoff.unwrap_or_default(), wall_time))
    }

    /// Keeps a cutoff out of the future. For a mesh that lags behind the wall clock, the future
    /// begins with its next start or end, since it still needs its outages to decide those.
    fn limit_cutoff(&self, cutoff: Millis, wall_time: Millis) -> Millis {
        let cutoff = cutoff.min(self.time(wall_time) + 1);
        match self.progress.stats {
            SessionStats::Mesh { due: Some(due), .. } => cutoff.min(due),
            _ => cutoff,
        }
    }

    /// Returns the time on the session's clock.
    pub fn time(&self, wall_time: Millis) -> Millis {
        match (&self.settings, self.progress.stats) {
            (SessionSettings::Mesh(mesh), SessionStats::Mesh { now, .. }) => {
                if mesh.clock == ClockKind::Wall { now.max(wall_time) } else { now }
            }
            _ => wall_time,
        }
    }

    pub fn view(&self) -> SessionView {
        let (stats, guarantee) = match (&self.settings, self.progress.stats) {
            (SessionSettings::Packing(packing), SessionStats::Packing { stats, guarantee, .. }) => {
                (
                    StatsView::Packing(packing.stats_view(stats)),
                    guarantee.map(|guarantee| packing.guarantee_view(guarantee)),
                )
            }
            (SessionSettings::Mesh(mesh), SessionStats::Mesh { now, totals, .. }) => {
                (StatsView::Mesh(mesh_stats(mesh.topology.processors(), now, totals)), None)
            }
            _ => unreachable!("settings and stats are made together, of one kind"),
        };
        let created_at = jiff::Timestamp::from_second((self.created_at / 1000).cast_signed());
        SessionView {
            id: self.id.clone(),
            settings: self.settings_view(),
            state: if self.progress.closed { SessionState::Closed } else { SessionState::Open }
                .into(),
            created_at: created_at.unwrap_or_default().to_string(),
            incarnation: self.incarnation().0,
            last_event: self.last_event().0,
            last_deleted_event: Some(self.pruned.last_event.0).filter(|&number| number > 0),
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
