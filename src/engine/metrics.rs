//! What the engine counts.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use super::Engine;
use super::committer::Outcome;
use crate::session::Delta;

pub struct Metrics {
    commit_events: Histogram,
    commit_seconds: Histogram,
    failed_commits: Counter,
    conflicts: Counter,
    placed_items: Counter,
    pub guarded_items: Counter,
}

impl Metrics {
    pub fn new() -> Self {
        Self {
            commit_events: Histogram::new(exponential_buckets(1.0, 4.0, 9)),
            commit_seconds: Histogram::new(exponential_buckets(0.000_125, 2.0, 16)),
            failed_commits: Counter::default(),
            conflicts: Counter::default(),
            placed_items: Counter::default(),
            guarded_items: Counter::default(),
        }
    }

    pub fn count_commit(&self, deltas: &[Delta], outcomes: &[Outcome], time: Duration) {
        let mut events = 0;
        for (delta, outcome) in deltas.iter().zip(outcomes) {
            match outcome {
                Outcome::Stored => {
                    events += delta.progress.last_event - delta.after;
                    self.placed_items.inc_by(delta.items.len() as u64);
                }
                Outcome::Stale => drop(self.conflicts.inc()),
                Outcome::Failed(_) => {
                    self.failed_commits.inc();
                    return;
                }
            }
        }
        self.commit_events.observe(events as f64);
        self.commit_seconds.observe(time.as_secs_f64());
    }
}

impl Engine {
    /// Adds the engine's metrics, as they are now, to a registry made for one scrape.
    pub fn report(&self, registry: &mut Registry) {
        let Metrics { commit_events, commit_seconds, .. } = &self.metrics;
        registry.register("commit_events", "Events stored by one commit", commit_events.clone());
        registry.register("commit_seconds", "Time of one commit", commit_seconds.clone());

        let Metrics { failed_commits, conflicts, placed_items, guarded_items, .. } = &self.metrics;
        for (name, help, counter) in [
            ("failed_commits", "Commits that ended in an error", failed_commits),
            ("conflicts", "Times a session lost at the fence and decided again", conflicts),
            ("placed_items", "Items placed and stored", placed_items),
            ("guarded_items", "Items that the guard sent to the classic algorithm", guarded_items),
        ] {
            registry.register(name, help, counter.clone());
        }

        let (sessions, items) = self.registry.size();
        let queued = self.limits.queued_writes as usize - self.write_queue.available_permits();
        for (name, help, value) in [
            ("queued_writes", "Items and jobs that wait for their answer", queued),
            ("live_sessions", "Sessions in memory", sessions),
            ("live_items", "Items and jobs in memory", items),
            (
                "subscribers",
                "Open event streams",
                self.limits.subscribers - self.feeds.free_seats(),
            ),
            ("storage_up", "1 while storage takes writes", self.readiness().is_ok().into()),
        ] {
            registry.register(name, help, ConstGauge::new(value as i64));
        }
    }
}
