//! The engine's metrics.

use std::sync::atomic::AtomicU64;
use std::time::Duration;

use packline_api::HostState;
use packline_core::scheduling::{JobState, Outcome, SpanKind};
use packline_session::Delta;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::{ConstGauge, Gauge};
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;
use strum::VariantArray;

use crate::store::{HostsOut, MeshLoad};

/// The buckets of a job's wait, in seconds: from no wait to a week.
const WAIT_BUCKETS: [u32; 11] =
    [0, 10, 60, 300, 900, 3600, 10_800, 28_800, 86_400, 259_200, 604_800];

/// A label's name and value. Both are constants, so the number of series is bounded.
type Label = [(&'static str, &'static str); 1];

pub struct Metrics {
    commit_events: Histogram,
    commit_seconds: Histogram,
    placed_items: Counter,
    guarded_items: Counter,
    broken_promises: Counter,
    evictions: Counter,
    lost_work: Counter<f64, AtomicU64>,
    job_waits: Histogram,
    ended_jobs: Family<Label, Counter>,
    pub failed_commits: Counter,
    pub conflicts: Counter,
    pub stream_reads: Counter,
}

impl Metrics {
    pub fn new() -> Self {
        let ended_jobs = Family::default();
        // Each series starts at 0, or Prometheus would miss its first increase.
        for outcome in Outcome::VARIANTS {
            drop(ended_jobs.get_or_create(&[("outcome", outcome.into())]));
        }
        Self {
            commit_events: Histogram::new(exponential_buckets(1.0, 4.0, 9)),
            commit_seconds: Histogram::new(exponential_buckets(0.000_125, 2.0, 16)),
            placed_items: Counter::default(),
            guarded_items: Counter::default(),
            broken_promises: Counter::default(),
            evictions: Counter::default(),
            lost_work: Counter::default(),
            job_waits: Histogram::new(WAIT_BUCKETS.map(f64::from)),
            ended_jobs,
            failed_commits: Counter::default(),
            conflicts: Counter::default(),
            stream_reads: Counter::default(),
        }
    }

    pub fn count_commit(&self, events: u64, time: Duration) {
        self.commit_events.observe(events as f64);
        self.commit_seconds.observe(time.as_secs_f64());
    }

    /// Counts what a delta (a session's latest changes) holds, once it is stored.
    pub fn count_stored(&self, delta: &Delta) {
        self.placed_items.inc_by(delta.items.len() as u64 + delta.packing.placed);
        self.guarded_items.inc_by(delta.guarded_items);
        self.broken_promises.inc_by(delta.broken_promises);
        delta.waits.iter().for_each(|&wait| self.job_waits.observe(wait as f64 / 1000.0));
        self.evictions.inc_by(delta.evictions);
        for run in delta.spans.iter().filter(|span| span.kind == SpanKind::Lost) {
            let seconds = (run.time.end - run.time.start) as f64 / 1000.0;
            self.lost_work.inc_by(run.processors as f64 * seconds);
        }
        for outcome in &delta.outcomes {
            self.ended_jobs.get_or_create(&[("outcome", outcome.into())]).inc();
        }
    }

    pub fn report(&self, registry: &mut Registry) {
        let (events, seconds) = (self.commit_events.clone(), self.commit_seconds.clone());
        registry.register(
            "commit_events",
            "Events stored by one commit. It rises with load",
            events,
        );
        registry.register("commit_seconds", "Time of one commit. No write is faster", seconds);
        registry.register(
            "job_wait_seconds",
            "From a job's submit to its start",
            self.job_waits.clone(),
        );
        registry.register("ended_jobs", "Jobs that have ended", self.ended_jobs.clone());
        let lost_work = self.lost_work.clone();
        registry.register(
            "lost_processor_seconds",
            "Processor time of runs that were evicted or requeued",
            lost_work,
        );
        for (name, help, counter) in [
            ("failed_commits", "Commits that ended in an error", &self.failed_commits),
            ("conflicts", "Times this replica lost a race for a session", &self.conflicts),
            ("placed_items", "Items placed and stored", &self.placed_items),
            (
                "guarded_items",
                "Items that the guard sent to the classic algorithm. It stays 0 on ordinary input",
                &self.guarded_items,
            ),
            (
                "broken_promises",
                "Times a job lost a start or running time that it was promised",
                &self.broken_promises,
            ),
            ("evictions", "Times a borrower was evicted, and had to wait again", &self.evictions),
            (
                "stream_reads",
                "Pages of up to 500 events read from the database",
                &self.stream_reads,
            ),
        ] {
            registry.register(name, help, counter.clone());
        }
    }
}

/// Reports the load of all meshes. The load is read from the database, so every replica reports the
/// same values.
pub fn report_load(load: &MeshLoad, hosts_out: &HostsOut, registry: &mut Registry) {
    let jobs = Family::<Label, Gauge>::default();
    for (state, count) in [
        (JobState::Waiting, load.waiting),
        (JobState::Held, load.held),
        (JobState::Running, load.running),
    ] {
        jobs.get_or_create(&[("state", state.into())]).set(count.cast_signed());
    }
    registry.register("jobs", "Live jobs on all meshes", jobs);
    let (hosts, &HostsOut { draining, down }) = (Family::<Label, Gauge>::default(), hosts_out);
    for (state, count) in [
        (HostState::Up, load.hosts.saturating_sub(draining + down)),
        (HostState::Draining, draining),
        (HostState::Down, down),
    ] {
        hosts.get_or_create(&[("state", state.name())]).set(count.cast_signed());
    }
    registry.register("hosts", "Hosts of all meshes", hosts);
    for (name, help, count) in [
        ("processors", "Processors of all meshes", load.processors),
        ("busy_processors", "Processors that running jobs hold", load.busy_processors),
    ] {
        registry.register(name, help, ConstGauge::new(count.cast_signed()));
    }
}
