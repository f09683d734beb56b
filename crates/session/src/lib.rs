//! A session as a pure state machine: requests go in, answers and a [`Delta`] to store come out.
//!
//! This is also where the user's decimals become whole grid steps, and steps become decimals again.

#![allow(missing_docs, reason = "only the program uses this crate")]

mod catalogue;
mod delta;
mod ids;
mod mention;
mod mesh;
mod numbers;
mod packing;
mod refusal;
mod retention;
mod retry_keys;
mod settings;
mod stats;
mod summary;

use std::sync::Arc;

use packline_api::{
    Actor, ClockKind, Event, ItemRequest, ItemView, JobRequest, JobView, SessionPatch, Subject,
};
use packline_core::scheduling::Millis;

pub use catalogue::algorithms;
pub use delta::{Delta, StoredEvent};
pub use ids::{EventNumber, Incarnation, LastRewind, Position, SessionKey, WriterId};
pub use mention::Mention;
pub use mesh::{
    ArrayRecord, Ending, FirstBooking, HostOutages, JobRecord, LEASE_ENDED, LEASE_RELEASED,
    LEASE_TAKEN, Lease, LeaseNumber, LeaseState, MeshSession, MeshSettings, Move, SpanRecord,
    StoredMesh, WantedLease, event_type, fields, outage_view, referenced_jobs, task_count, work_of,
};
pub use numbers::{from_millionths, millionths};
pub use packing::{
    BinRecord, CopyIds, ItemFilter, ItemRecord, ListOrder, MAX_ITEMS_SEARCHED, NamedItem,
    PackedList, PackingChanges, PackingSession, PackingSettings, PlacedItem, StockIndex,
    StockLabels, StoredBin, StoredPacking, group_number, item_copies, item_count, pad_to_3d,
};
pub use refusal::{Cause, RefusalData, RequestRefusal};
pub use retention::Pruned;
pub use retry_keys::{MAX_RETRY_KEYS, RetryKey, RetryKeys};
pub use settings::{SessionSettings, check_session_id, session_id_from_key};
pub use stats::{ItemCounts, SessionStats};
pub use summary::{Progress, Summary};

/// The limits of [`Session::is_small`].
const MAX_ITEMS_IF_SMALL: usize = 512;
const MAX_JOBS_IF_SMALL: usize = 128;

/// How large a session may grow.
#[derive(Clone, Copy, Debug)]
pub struct SessionLimits {
    pub items: usize,
    pub waiting_jobs: usize,
}

/// The answer to a request that may be a retry.
#[derive(Debug)]
pub struct Accepted<T> {
    pub value: T,
    /// False for a retry or a dry run.
    pub is_new: bool,
}

/// Whether a request is carried out, or only answered as if it had been.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Apply,
    DryRun,
}

/// What is done with a list of items that is answered in one go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListMode {
    Reorder,
    DryRun { reorder: bool },
}

pub enum Contents {
    Packing(Box<PackingSession>),
    Mesh(Box<MeshSession>),
}

pub struct Session {
    /// The summary as it was when the last delta was taken.
    summary: Summary,
    contents: Contents,
    closed: bool,
    /// The id of this copy of the session, which goes into the position of each event that it
    /// writes.
    writer: WriterId,
    /// The sender of the request that is being run.
    actor: Actor,
    /// The sender of each item that was placed since the last delta.
    senders: Vec<Actor>,
    /// Who closed the session, if that happened since the last delta.
    closed_by: Actor,
    keep_for: Option<Millis>,
    /// The `session.changed` of a packing, if there was one since the last delta.
    settings_change: Option<Event>,
    retry_keys: RetryKeys,
}

impl Session {
    /// `contents` and `summary` must come from the same stored state, and `writer` must be new.
    pub fn new(summary: Summary, mut contents: Contents, writer: WriterId) -> Self {
        if let Contents::Packing(packing) = &mut contents {
            packing.last_stored_event = summary.last_event();
        }
        let (actor, senders, closed_by, settings_change, retry_keys) = Default::default();
        let Progress { closed, keep_for, .. } = summary.progress;
        Self {
            summary,
            contents,
            closed,
            writer,
            actor,
            senders,
            closed_by,
            keep_for,
            settings_change,
            retry_keys,
        }
    }

    /// `stored` must be the latest keys as of the summary, with the oldest first.
    pub fn with_retry_keys(self, stored: Vec<RetryKey>) -> Self {
        Self { retry_keys: RetryKeys::restore(stored), ..self }
    }

    pub fn retry_keys(&self) -> &RetryKeys {
        &self.retry_keys
    }

    /// Remembers the key of the item or job with the index `entry`, which has just been added.
    pub fn remember_retry_key(&mut self, key: Arc<str>, entry: u64) {
        let event = self.progress().position.event;
        self.retry_keys.remember(RetryKey { key, entry, event });
    }

    /// Sets the sender of the following requests. The events of those requests will name this
    /// sender.
    pub fn set_actor(&mut self, actor: &Actor) {
        self.record_senders();
        self.actor.clone_from(actor);
        match &mut self.contents {
            Contents::Packing(packing) => packing.actor.clone_from(actor),
            Contents::Mesh(mesh) => mesh.actor.clone_from(actor),
        }
    }

    /// Records the current actor as the sender of each item that has no sender yet.
    fn record_senders(&mut self) {
        if let Contents::Packing(packing) = &self.contents {
            self.senders.resize(packing.unstored_item_count(), self.actor.clone());
        }
    }

    pub fn key(&self) -> SessionKey {
        self.summary.key
    }

    /// The position at which the last delta ended.
    pub fn position(&self) -> Position {
        self.summary.progress.position
    }

    /// How many items or jobs the session holds in memory.
    pub fn entry_count(&self) -> usize {
        match &self.contents {
            Contents::Packing(packing) => packing.items().len(),
            Contents::Mesh(mesh) => mesh.known_job_count(),
        }
    }

    /// Whether the session is so small that no single item or job can take long to decide.
    pub fn is_small(&self) -> bool {
        match &self.contents {
            Contents::Packing(packing) => packing.items_to_search() <= MAX_ITEMS_IF_SMALL,
            Contents::Mesh(mesh) => {
                mesh.known_job_count() <= MAX_JOBS_IF_SMALL && !mesh.settings().has_many_hosts()
            }
        }
    }

    pub fn is_mesh(&self) -> bool {
        matches!(self.contents, Contents::Mesh(_))
    }

    pub fn into_contents(self) -> Contents {
        self.contents
    }

    pub fn summary(&self) -> Summary {
        let mut summary = Summary { progress: self.progress(), ..self.summary.clone() };
        if let Contents::Mesh(mesh) = &self.contents {
            summary.settings = SessionSettings::Mesh(mesh.settings().clone());
        }
        summary
    }

    fn progress(&self) -> Progress {
        let (new_events, stats) = match &self.contents {
            Contents::Packing(packing) => (packing.unstored_event_count(), packing.stats()),
            Contents::Mesh(mesh) => (mesh.unstored_event_count(), mesh.stats()),
        };
        let own_events = u64::from(self.is_newly_closed()) + u64::from(self.must_take_delta());
        let position = match new_events + own_events {
            0 => self.position(),
            count => Position { event: self.position().event + count, writer: self.writer },
        };
        Progress { position, closed: self.closed, keep_for: self.keep_for, stats }
    }

    fn is_newly_closed(&self) -> bool {
        self.closed && !self.summary.progress.closed
    }

    pub fn packing(&self) -> Result<&PackingSession, RequestRefusal> {
        match &self.contents {
            Contents::Packing(packing) => Ok(packing),
            Contents::Mesh(_) => Err(RequestRefusal::not_a_packing()),
        }
    }

    pub fn packing_mut(&mut self) -> Result<&mut PackingSession, RequestRefusal> {
        match &mut self.contents {
            Contents::Packing(packing) => Ok(packing),
            Contents::Mesh(_) => Err(RequestRefusal::not_a_packing()),
        }
    }

    /// The session's items, if it has any. Unlike [`packing`](Self::packing), it builds no error.
    pub fn as_packing(&self) -> Option<&PackingSession> {
        if let Contents::Packing(packing) = &self.contents { Some(packing) } else { None }
    }

    pub fn mesh(&mut self) -> Result<&mut MeshSession, RequestRefusal> {
        match &mut self.contents {
            Contents::Mesh(mesh) => Ok(mesh),
            Contents::Packing(_) => Err(RequestRefusal::not_a_mesh()),
        }
    }

    pub fn place(
        &mut self,
        item: &ItemRequest,
        mode: Mode,
    ) -> Result<Accepted<ItemView>, RequestRefusal> {
        let closed = self.closed;
        self.packing_mut()?.place(item, mode, closed)
    }

    /// Answers all the items in one go, in the order of the requests. If `must_stop` becomes true
    /// first, it places nothing and returns `None`.
    pub fn place_list(
        &mut self,
        items: &[&ItemRequest],
        mode: ListMode,
        must_stop: &dyn Fn() -> bool,
    ) -> Option<Vec<Result<Accepted<ItemView>, RequestRefusal>>> {
        match &mut self.contents {
            Contents::Packing(packing) => match mode {
                ListMode::Reorder => packing.reorder(items, self.closed, must_stop),
                ListMode::DryRun { reorder } => {
                    packing.dry_run(items, (reorder, self.closed), must_stop)
                }
            },
            Contents::Mesh(_) => {
                Some(items.iter().map(|_| Err(RequestRefusal::not_a_packing())).collect())
            }
        }
    }

    pub fn submit(
        &mut self,
        job: &JobRequest,
        mode: Mode,
    ) -> Result<Accepted<JobView>, RequestRefusal> {
        let closed = self.closed;
        self.mesh()?.submit(job, mode, closed)
    }

    /// Changes the settings. A packing has only `keep_for` to change.
    pub fn patch(&mut self, patch: &SessionPatch) -> Result<(), RequestRefusal> {
        let before = self.summary();
        let keep_for = retention::edited_keep_for(self.keep_for, patch.keep_for)?;
        if self.is_mesh() || changes_a_mesh_setting(patch) {
            self.mesh()?.patch(patch)?;
        }
        self.keep_for = keep_for;
        let after = self.summary();
        if (&after.settings, keep_for) != (&before.settings, before.progress.keep_for) {
            let subject = Some(Subject::Settings(after.settings_view().into()));
            let event = Event { subject, ..Event::new("session.changed", self.actor.clone()) };
            match &mut self.contents {
                Contents::Mesh(mesh) => mesh.announce_patch(event),
                Contents::Packing(_) => self.settings_change = Some(event),
            }
        }
        Ok(())
    }

    /// Whether the delta must be taken before the next request. A change to a packing's settings is
    /// the last event of its delta.
    pub fn must_take_delta(&self) -> bool {
        self.settings_change.is_some()
    }

    /// Makes the session refuse further items and jobs. Jobs that are already booked still run.
    pub fn close(&mut self) {
        if !self.closed {
            (self.closed, self.closed_by) = (true, self.actor.clone());
        }
    }

    /// Advances the wall clock of a mesh, on which a time in the past changes nothing. A packing
    /// records this time with its removals and closings.
    pub fn tick(&mut self, now: Millis) {
        match &mut self.contents {
            Contents::Packing(packing) => packing.now = now,
            Contents::Mesh(mesh) if mesh.settings().clock == ClockKind::Wall => {
                mesh.advance_wall_clock(now);
            }
            Contents::Mesh(_) => {}
        }
    }

    /// The mesh's time, if its clock has moved since the last delta.
    pub fn unstored_time(&self) -> Option<Millis> {
        match (self.summary.progress.stats, self.progress().stats) {
            (SessionStats::Mesh { now: stored, .. }, SessionStats::Mesh { now, .. })
                if now > stored =>
            {
                Some(now)
            }
            _ => None,
        }
    }

    /// When [`tick`](Self::tick) will next change something.
    pub fn next_due(&self) -> Option<Millis> {
        match &self.contents {
            Contents::Mesh(mesh) => mesh.next_due(),
            Contents::Packing(_) => None,
        }
    }

    /// Returns everything that has changed since the last call.
    pub fn take_delta(&mut self) -> Option<Delta> {
        let progress = self.progress();
        if progress.position == self.position() {
            return None;
        }
        self.record_senders();
        let mut delta = Delta::new(self.key(), self.position(), progress);
        delta.first_item = self.summary.items();
        match &mut self.contents {
            Contents::Packing(packing) => {
                (delta.items, delta.guarded_items) = packing.take_unstored();
                if let Some((events, changes)) = packing.take_changes() {
                    events.iter().for_each(|event| delta.push_event(event));
                    delta.packing = changes;
                }
                packing.last_stored_event = progress.position.event;
            }
            Contents::Mesh(mesh) => {
                delta.add_mesh_changes(mesh.take_unstored(progress.position.event));
                delta.mesh_settings = Some(mesh.settings().clone());
            }
        }
        delta.senders = std::mem::take(&mut self.senders);
        delta.retry_keys = self.retry_keys.take_unstored();
        if self.is_newly_closed() {
            delta.push_event(&Event::new("session.closed", self.closed_by.take()));
        }
        self.settings_change.take().iter().for_each(|event| delta.push_event(event));
        self.summary.progress = progress;
        Some(delta)
    }

    /// Drops from memory the jobs that ended, and the items and bins that left, in events up to
    /// `stored`. Those events must already be in the database.
    pub fn drop_stored(&mut self, stored: EventNumber) {
        match &mut self.contents {
            Contents::Packing(packing) => packing.departed.drop_stored(stored),
            Contents::Mesh(mesh) => mesh.drop_ended_jobs(stored),
        }
    }

    /// Drops from memory the [jobs](MeshSession::cache_ended_job) and the
    /// [items](PackingSession::cache_departed) that were read from the store for requests.
    pub fn drop_cached(&mut self) {
        self.drop_stored(EventNumber(0));
    }
}

#[deny(unused_variables)]
fn changes_a_mesh_setting(patch: &SessionPatch) -> bool {
    let SessionPatch {
        limits,
        slack,
        on_expiry,
        keep_for: _,
        hosts: _,
        add_hosts: _,
        drop_hosts: _,
        host_timeout,
        shares,
        set_shares,
        eviction_notice,
        preemptible,
        _non_exhaustive: (),
    } = patch;
    limits.is_some()
        || slack.is_some()
        || on_expiry.is_some()
        || host_timeout.is_some()
        || shares.is_some()
        || set_shares.is_some()
        || eviction_notice.is_some()
        || preemptible.is_some()
        || patch.changes_hosts()
}
