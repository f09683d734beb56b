//! The row of `meshes`, which holds what can change in a mesh: its clock, its totals, and some of
//! its settings.

use packline_core::scheduling::{self, Algorithm, JobLimits, OnExpiry, Shares, Totals};
use packline_session::{MeshSettings, SessionKey, SessionStats};

use crate::store::table::row;

row!(MeshRow in "meshes", key 1, upsert true {
    session: SessionKey,
    now_ms: u64,
    due_ms: Option<u64>,
    waiting: u64,
    held: u64,
    running: u64,
    finished: u64,
    cancelled: u64,
    failed: u64,
    outages: u64,
    started: u64,
    waited_ms: f64,
    since_ms: u64,
    work_as_of_ms: u64,
    work_processor_ms: u64,
    busy_processors: u64,
    capacity_offset_ms: f64,
    host_timeout_ms: u64,
    eviction_notice_ms: u64,
    preemptible: bool,
    slack_ms: u64,
    on_expiry: OnExpiry,
    max_duration_ms: Option<u64>,
    max_processors: Option<u32>,
    max_waiting_per_owner: Option<u32>,
    max_processors_per_owner: Option<u32>,
});

impl MeshRow {
    /// Returns `None` for a packing session.
    pub fn new(session: SessionKey, stats: SessionStats, settings: &MeshSettings) -> Option<Self> {
        let SessionStats::Mesh { now, due, totals } = stats else { return None };
        let scheduling::SchedulerSettings {
            algorithm: _,
            slack,
            on_expiry,
            limits,
            shares: _,
            eviction_notice,
            _non_exhaustive: (),
        } = settings.scheduling.clone();
        Some(Self {
            session,
            now_ms: now,
            due_ms: due,
            waiting: totals.waiting,
            held: totals.held,
            running: totals.running,
            finished: totals.finished,
            cancelled: totals.cancelled,
            failed: totals.failed,
            outages: totals.outages,
            started: totals.started,
            waited_ms: totals.waited,
            since_ms: totals.since,
            work_as_of_ms: totals.as_of,
            work_processor_ms: totals.work,
            busy_processors: totals.busy,
            capacity_offset_ms: totals.capacity_offset,
            host_timeout_ms: settings.host_timeout,
            eviction_notice_ms: eviction_notice,
            preemptible: settings.preemptible,
            slack_ms: slack,
            on_expiry,
            max_duration_ms: limits.max_duration,
            max_processors: limits.max_processors,
            max_waiting_per_owner: limits.max_waiting_per_owner,
            max_processors_per_owner: limits.max_processors_per_owner,
        })
    }

    pub(super) fn stats(&self) -> SessionStats {
        let totals = Totals {
            waiting: self.waiting,
            held: self.held,
            running: self.running,
            finished: self.finished,
            cancelled: self.cancelled,
            failed: self.failed,
            outages: self.outages,
            started: self.started,
            waited: self.waited_ms,
            since: self.since_ms,
            as_of: self.work_as_of_ms,
            work: self.work_processor_ms,
            busy: self.busy_processors,
            capacity_offset: self.capacity_offset_ms,
            _non_exhaustive: (),
        };
        SessionStats::Mesh { now: self.now_ms, due: self.due_ms, totals }
    }

    pub(super) fn scheduling(
        &self,
        algorithm: Algorithm,
        shares: Shares,
    ) -> scheduling::SchedulerSettings {
        let limits = JobLimits {
            max_duration: self.max_duration_ms,
            max_processors: self.max_processors,
            max_waiting_per_owner: self.max_waiting_per_owner,
            max_processors_per_owner: self.max_processors_per_owner,
            _non_exhaustive: (),
        };
        scheduling::SchedulerSettings {
            algorithm,
            slack: self.slack_ms,
            on_expiry: self.on_expiry,
            limits,
            shares,
            eviction_notice: self.eviction_notice_ms,
            _non_exhaustive: (),
        }
    }
}
