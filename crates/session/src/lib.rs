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
mod retry_keys;
mod settings;
mod summary;

use std::sync::Arc;

use packline_api::{Actor, ClockKind, Event, ItemRequest, ItemView, JobRequest, JobView};
use packline_core::scheduling::Millis;

pub use catalogue::algorithms;
pub use delta::{Delta, StoredEvent};
pub use ids::{EventNumber, Incarnation, LastRewind, Position, SessionKey, WriterId};
pub use mention::Mention;
pub use mesh::{
    Ending, FirstBooking, MeshSession, MeshSettings, NamedJob, event_type, fields, outage_view,
    referenced_jobs,
};
pub use numbers::{from_millionths, millionths};
pub use packing::{
    ItemFilter, MAX_ITEMS_SEARCHED, PackingSession, PackingSettings, PlacedItem, StockIndex,
    StockLabels, pad_to_3d,
};
pub use refusal::{Cause, RefusalData, RequestRefusal};
pub use retry_keys::{MAX_RETRY_KEYS, RetryKey, RetryKeys};
pub use settings::{SessionSettings, check_session_id, session_id_from_key};
pub use summary::{Progress, SessionStats, Summary};

const FEW_ITEMS: usize = 512;
const FEW_JOBS: usize = 128;

/// How large a session may grow.
#[derive(Clone, Copy, Debug)]
pub struct SessionLimits {
    pub items: usize,
    pub waiting_jobs: usize,
}

/// The answer to a request that carries an id.
#[derive(Debug)]
pub struct Accepted<T> {
    pub value: T,
    /// False for a retry or a dry run.
    pub is_new: bool,
}

/// Whether a request is carried out, or only answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Apply,
    DryRun,
}

pub enum Contents {
    Packing(Box<PackingSession>),
    Mesh(Box<MeshSession>),
}

pub struct Session {
    /// As of the last delta taken.
    summary: Summary,
    contents: Contents,
    closed: bool,
    /// Marks the events that this copy of the session writes.
    writer: WriterId,
    /// Whose request is being run.
    actor: Actor,
    /// Who has sent each item, and who has closed the session, since the last delta.
    senders: Vec<Actor>,
    closed_by: Actor,
    retry_keys: RetryKeys,
}

impl Session {
    /// `contents` must be what was stored when `summary` was, and `writer` must be new.
    pub fn new(summary: Summary, contents: Contents, writer: WriterId) -> Self {
        let (actor, senders, closed_by, retry_keys) = Default::default();
        let closed = summary.progress.closed;
        Self { summary, contents, closed, writer, actor, senders, closed_by, retry_keys }
    }

    /// `stored` must be the latest keys as of the summary, with the oldest first.
    pub fn with_retry_keys(self, stored: Vec<RetryKey>) -> Self {
        Self { retry_keys: RetryKeys::restore(stored), ..self }
    }

    pub fn retry_keys(&self) -> &RetryKeys {
        &self.retry_keys
    }

    /// For the item or the job with the index `entry`, which has just been entered.
    pub fn remember_retry_key(&mut self, key: Arc<str>, entry: u64) {
        let event = self.progress().position.event;
        self.retry_keys.remember(RetryKey { key, entry, event });
    }

    /// Says whose requests follow, for the events that they cause.
    pub fn set_actor(&mut self, actor: &Actor) {
        self.note_senders();
        self.actor.clone_from(actor);
        if let Contents::Mesh(mesh) = &mut self.contents {
            mesh.actor.clone_from(actor);
        }
    }

    /// The items that have no sender yet were placed by the present actor.
    fn note_senders(&mut self) {
        if let Contents::Packing(packing) = &self.contents {
            self.senders.resize(packing.unstored_events() as usize, self.actor.clone());
        }
    }

    pub fn key(&self) -> SessionKey {
        self.summary.key
    }

    /// Where the last delta that was taken ends.
    pub fn position(&self) -> Position {
        self.summary.progress.position
    }

    /// How many items or live jobs it holds in memory.
    pub fn entry_count(&self) -> usize {
        match &self.contents {
            Contents::Packing(packing) => packing.items().len(),
            Contents::Mesh(mesh) => mesh.live_jobs(),
        }
    }

    /// Whether it is so small that no single item or job can take long to decide.
    pub fn is_small(&self) -> bool {
        match &self.contents {
            Contents::Packing(packing) => packing.items_in_reach() <= FEW_ITEMS,
            Contents::Mesh(mesh) => mesh.live_jobs() <= FEW_JOBS,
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
            summary.settings = SessionSettings::Mesh(*mesh.settings());
        }
        summary
    }

    fn progress(&self) -> Progress {
        let (new_events, stats) = match &self.contents {
            Contents::Packing(packing) => (packing.unstored_events(), packing.stats()),
            Contents::Mesh(mesh) => (mesh.unstored_events(), mesh.stats()),
        };
        let position = match new_events + u64::from(self.is_newly_closed()) {
            0 => self.position(),
            count => Position { event: self.position().event + count, writer: self.writer },
        };
        Progress { position, closed: self.closed, stats }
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
        match &mut self.contents {
            Contents::Packing(packing) => packing.place(item, mode, self.closed),
            Contents::Mesh(_) => Err(RequestRefusal::not_a_packing()),
        }
    }

    /// Places the items together. The answers keep the order of the requests. If `must_stop` becomes
    /// true during the search, nothing is placed and there are no answers.
    pub fn reorder(
        &mut self,
        items: &[&ItemRequest],
        must_stop: &dyn Fn() -> bool,
    ) -> Option<Vec<Result<Accepted<ItemView>, RequestRefusal>>> {
        match &mut self.contents {
            Contents::Packing(packing) => packing.reorder(items, self.closed, must_stop),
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

    /// Refuses further items and jobs. Jobs already booked run on.
    pub fn close(&mut self) {
        if !self.closed {
            (self.closed, self.closed_by) = (true, self.actor.clone());
        }
    }

    /// Tells a mesh with a wall clock the time. A time in its past changes nothing.
    pub fn tick(&mut self, now: Millis) {
        if let Contents::Mesh(mesh) = &mut self.contents
            && mesh.settings().clock == ClockKind::Wall
        {
            mesh.catch_up(now);
        }
    }

    /// The time on its wall clock, if that has moved since the last delta.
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

    /// Everything that has changed since the last call.
    pub fn take_delta(&mut self) -> Option<Delta> {
        let progress = self.progress();
        if progress.position == self.position() {
            return None;
        }
        self.note_senders();
        let mut delta = Delta::new(self.key(), self.position(), progress);
        match &mut self.contents {
            Contents::Packing(packing) => packing.drain_into(&mut delta),
            Contents::Mesh(mesh) => mesh.drain_into(&mut delta),
        }
        delta.senders = std::mem::take(&mut self.senders);
        delta.retry_keys = self.retry_keys.take_unstored();
        if self.is_newly_closed() {
            delta.push_event(&Event::new("session.closed", self.closed_by.take()));
        }
        self.summary.progress = progress;
        Some(delta)
    }

    /// Frees the memory of jobs that are over, as far as the events up to `stored` have stored that.
    pub fn drop_stored_jobs(&mut self, stored: EventNumber) {
        if let Contents::Mesh(mesh) = &mut self.contents {
            mesh.drop_ended_jobs(stored);
        }
    }

    /// Frees the memory of the past jobs that were [lent](MeshSession::cache_ended_job) for some requests.
    pub fn drop_cached_jobs(&mut self) {
        self.drop_stored_jobs(EventNumber(0));
    }
}
