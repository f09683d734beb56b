//! What the engine counts.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

use crate::session::Delta;

pub struct Metrics {
    commit_events: Histogram,
    commit_seconds: Histogram,
    placed_items: Counter,
    guarded_items: Counter,
    pub failed_commits: Counter,
    pub conflicts: Counter,
    pub stream_reads: Counter,
}

impl Metrics {
    pub fn new() -> Self {
        Self {
            commit_events: Histogram::new(exponential_buckets(1.0, 4.0, 9)),
            commit_seconds: Histogram::new(exponential_buckets(0.000_125, 2.0, 16)),
            placed_items: Counter::default(),
            guarded_items: Counter::default(),
            failed_commits: Counter::default(),
            conflicts: Counter::default(),
            stream_reads: Counter::default(),
        }
    }

    pub fn count_commit(&self, events: u64, time: Duration) {
        self.commit_events.observe(events as f64);
        self.commit_seconds.observe(time.as_secs_f64());
    }

    pub fn count_stored(&self, delta: &Delta) {
        self.placed_items.inc_by(delta.items.len() as u64);
        self.guarded_items.inc_by(delta.guarded_items);
    }

    pub fn report(&self, registry: &mut Registry) {
        let (events, seconds) = (self.commit_events.clone(), self.commit_seconds.clone());
        registry.register("commit_events", "Events stored by one commit", events);
        registry.register("commit_seconds", "Time of one commit", seconds);
        for (name, help, counter) in [
            ("failed_commits", "Commits that ended in an error", &self.failed_commits),
            ("conflicts", "Times a session lost at the fence and decided again", &self.conflicts),
            ("placed_items", "Items placed and stored", &self.placed_items),
            (
                "guarded_items",
                "Items that the guard sent to the classic algorithm",
                &self.guarded_items,
            ),
            ("stream_reads", "Pages of events read from the database", &self.stream_reads),
        ] {
            registry.register(name, help, counter.clone());
        }
    }
}
