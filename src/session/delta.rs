//! What a session has decided since it was last stored.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{NamedJob, PlacedItem, Progress};
use crate::mesh::Outage;
use crate::wire::Event;

/// An event as it is streamed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredEvent {
    pub number: u64,
    pub kind: Arc<str>,
    /// JSON on one line.
    pub data: Arc<str>,
}

impl StoredEvent {
    pub fn new(number: u64, event: &Event) -> Self {
        let data = serde_json::to_string(event).expect("an event is plain data with text keys");
        Self { number, kind: event.kind.as_str().into(), data: data.into() }
    }
}

/// Changes to store together or not at all.
#[derive(Debug)]
pub struct Delta {
    pub incarnation: u64,
    /// The fence: this may be stored only while the session's last event is this one.
    pub after: u64,
    pub progress: Progress,
    /// Item `i` is event `i + 1`, so these start at index `after` and need no entry in `events`.
    pub items: Vec<PlacedItem>,
    pub events: Vec<StoredEvent>,
    /// The newest version of each that changed, by index.
    pub jobs: BTreeMap<u64, NamedJob>,
    pub outages: BTreeMap<u64, Outage>,
}

impl Delta {
    pub(super) fn new(incarnation: u64, after: u64, progress: Progress) -> Self {
        let (items, events, jobs, outages) = Default::default();
        Self { incarnation, after, progress, items, events, jobs, outages }
    }

    pub(super) fn push_event(&mut self, event: &Event) {
        let number = self.after + (self.items.len() + self.events.len()) as u64 + 1;
        self.events.push(StoredEvent::new(number, event));
    }

    /// Adds the delta that came next.
    pub fn absorb(&mut self, next: Self) {
        debug_assert_eq!(next.after, self.progress.last_event);
        self.progress = next.progress;
        self.items.extend(next.items);
        self.events.extend(next.events);
        self.jobs.extend(next.jobs);
        self.outages.extend(next.outages);
    }
}
