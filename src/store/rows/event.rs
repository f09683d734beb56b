//! The rows of `events`, which hold an event's JSON as it is streamed.

use std::sync::Arc;

use packline_core::scheduling::{JobIndex, OutageIndex};
use packline_session::{EventNumber, SessionKey, StoredEvent};

use crate::store::table::row;

row!(EventRow in "events", key 2, upsert false {
    session: SessionKey,
    number: EventNumber,
    kind: Arc<str>,
    data: Arc<str>,
    job: Option<JobIndex>,
    outage: Option<OutageIndex>,
    at_ms: Option<u64>,
});

impl EventRow {
    pub fn new(session: SessionKey, event: &StoredEvent) -> Self {
        let StoredEvent { number, kind, data, job, outage, at } = event.clone();
        Self { session, number, kind, data, job, outage, at_ms: at }
    }

    pub fn into_event(self) -> StoredEvent {
        let Self { session: _, number, kind, data, job, outage, at_ms } = self;
        StoredEvent { number, kind, data, job, outage, at: at_ms }
    }
}
