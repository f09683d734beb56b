//! What a session has decided since it was last stored.

use std::collections::BTreeMap;
use std::sync::Arc;

use packline_api::exact::Grid;
use packline_api::{Actor, Event, JobCommand, Subject};
use packline_core::scheduling::{JobIndex, Millis, Outage, OutageIndex, Outcome, Owner, RecentUse};

use super::mesh::{MeshChanges, MeshEvent, Move};
use super::{
    EventNumber, JobRecord, Lease, LeaseNumber, MeshSettings, PackingChanges, PlacedItem, Position,
    Progress, RetryKey, SessionKey, SpanRecord,
};

/// An event as it is streamed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StoredEvent {
    pub number: EventNumber,
    pub kind: Arc<str>,
    /// The event as JSON on one line.
    pub data: Arc<str>,
    /// The job that the event is about, if any.
    pub job: Option<JobIndex>,
    /// The outage that the event is about, if any.
    pub outage: Option<OutageIndex>,
    /// The time of a mesh's event that is about no job or outage. Such an event is deleted by its
    /// own age.
    pub at: Option<Millis>,
}

impl StoredEvent {
    pub fn new(number: EventNumber, event: &Event) -> Self {
        let (job, outage, at) = match &event.subject {
            Some(Subject::Job(job)) => (Some(JobIndex(job.index)), None, None),
            Some(Subject::Outage(outage)) => (None, Some(OutageIndex(outage.index)), None),
            _ => (None, None, event.at.and_then(|at| Grid::MILLISECONDS.steps(at).ok())),
        };
        let (kind, data) = (event.kind.as_str().into(), event.to_json().into());
        Self { number, kind, data, job, outage, at }
    }
}

/// Changes to store together or not at all.
#[derive(Debug)]
pub struct Delta {
    pub key: SessionKey,
    /// The position at which the delta begins. The delta may be stored only while the stored
    /// session is still at this position. That condition is called the fence.
    pub after: Position,
    pub progress: Progress,
    /// The items that were placed while the session was not dynamic. Each item is an event by
    /// itself, so they need no entries in `events`. They come before the delta's other events.
    pub items: Vec<PlacedItem>,
    /// The index of the first of the `items`.
    pub first_item: u64,
    /// The sender of each of the `items`.
    pub senders: Vec<Actor>,
    /// How many of the `items` were placed by the classic algorithm that `adaptive` falls back on
    /// to keep its guarantee.
    pub guarded_items: u64,
    /// The changes of a dynamic packing.
    pub packing: PackingChanges,
    pub retry_keys: Vec<RetryKey>,
    pub events: Vec<StoredEvent>,
    /// The `job.moved` events, which are not among `events`.
    pub moves: Vec<(EventNumber, Move)>,
    /// The newest version of each job that changed.
    pub jobs: BTreeMap<JobIndex, JobRecord>,
    pub outages: BTreeMap<OutageIndex, Outage>,
    /// The indexes of the `jobs` that are new.
    pub submitted: Vec<JobIndex>,
    /// The commands of the new jobs.
    pub commands: Vec<(JobIndex, JobCommand)>,
    pub leases: BTreeMap<LeaseNumber, Lease>,
    /// How many events tell of a broken promise.
    pub broken_promises: u64,
    /// How long each job that started had waited.
    pub waits: Vec<Millis>,
    /// The outcome of each job that ended.
    pub outcomes: Vec<Outcome>,
    pub evictions: u64,
    pub spans: Vec<SpanRecord>,
    /// The newest recent use of each owner for whom it changed.
    pub recent_use: BTreeMap<Owner, RecentUse>,
    /// For a mesh, the current settings.
    pub mesh_settings: Option<MeshSettings>,
    /// Whether the hosts in `mesh_settings` have changed.
    pub changes_hosts: bool,
    /// Whether its shares have.
    pub changes_shares: bool,
}

impl Delta {
    pub(super) fn new(key: SessionKey, after: Position, progress: Progress) -> Self {
        Self {
            key,
            after,
            progress,
            items: Vec::new(),
            first_item: 0,
            senders: Vec::new(),
            guarded_items: 0,
            packing: PackingChanges::default(),
            retry_keys: Vec::new(),
            events: Vec::new(),
            moves: Vec::new(),
            jobs: BTreeMap::new(),
            outages: BTreeMap::new(),
            submitted: Vec::new(),
            waits: Vec::new(),
            commands: Vec::new(),
            leases: BTreeMap::new(),
            broken_promises: 0,
            mesh_settings: None,
            changes_hosts: false,
            changes_shares: false,
            outcomes: Vec::new(),
            evictions: 0,
            spans: Vec::new(),
            recent_use: BTreeMap::new(),
        }
    }

    pub(super) fn push_event(&mut self, event: &Event) {
        self.events.push(StoredEvent::new(self.next_event(), event));
    }

    fn next_event(&self) -> EventNumber {
        self.after.event + (self.items.len() + self.events.len() + self.moves.len()) as u64 + 1
    }

    pub(super) fn add_mesh_changes(&mut self, changes: MeshChanges) {
        let MeshChanges {
            events,
            jobs,
            outages,
            submitted,
            commands,
            leases,
            waits,
            changes_hosts,
            changes_shares,
            spans,
            recent_use,
            outcomes,
            evictions,
        } = changes;
        for event in events {
            match event {
                MeshEvent::Whole(event) => {
                    self.broken_promises += u64::from(event.promise_broken == Some(true));
                    self.push_event(&event);
                }
                MeshEvent::Move(step) => self.moves.push((self.next_event(), step)),
            }
        }
        self.jobs.extend(jobs.into_iter().map(|record| (record.job.index, record)));
        self.outages.extend(outages.into_iter().map(|outage| (outage.index, outage)));
        self.leases.extend(leases.into_iter().map(|lease| (lease.number, lease)));
        (self.submitted, self.commands, self.waits) = (submitted, commands, waits);
        (self.changes_hosts, self.changes_shares) = (changes_hosts, changes_shares);
        (self.spans, self.recent_use) = (spans, recent_use);
        (self.outcomes, self.evictions) = (outcomes, evictions);
    }

    /// Whether `next` was decided straight after this delta, on the same copy of the session.
    pub fn is_followed_by(&self, next: &Self) -> bool {
        next.after == self.progress.position && next.after.writer == next.progress.position.writer
    }

    /// Adds the delta that came next.
    pub fn append(&mut self, next: Self) {
        debug_assert!(self.is_followed_by(&next));
        self.progress = next.progress;
        self.items.extend(next.items);
        self.senders.extend(next.senders);
        self.guarded_items += next.guarded_items;
        self.packing.append(next.packing);
        self.retry_keys.extend(next.retry_keys);
        self.events.extend(next.events);
        self.moves.extend(next.moves);
        self.jobs.extend(next.jobs);
        self.outages.extend(next.outages);
        self.submitted.extend(next.submitted);
        self.waits.extend(next.waits);
        self.commands.extend(next.commands);
        self.leases.extend(next.leases);
        self.broken_promises += next.broken_promises;
        self.mesh_settings = next.mesh_settings;
        self.changes_hosts |= next.changes_hosts;
        self.changes_shares |= next.changes_shares;
        self.spans.extend(next.spans);
        self.recent_use.extend(next.recent_use);
        self.outcomes.extend(next.outcomes);
        self.evictions += next.evictions;
    }
}
