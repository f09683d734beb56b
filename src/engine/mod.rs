//! Runs the sessions: one worker task for each that is in memory, and one committer for all.
//!
//! ```text
//! request ─▶ worker: decide in memory ─▶ committer: one transaction for all that waits
//! answer  ◀─ worker ◀──────────────────── stored, stale or failed
//! ```
//!
//! No answer leaves before the state it was decided on is known to be stored.

mod committer;
mod feed;
mod health;
mod housekeeping;
mod loader;
mod metrics;
mod registry;
mod request;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::sync::{Semaphore, mpsc};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

pub use feed::{Page, Resume};
pub use request::Intent;

use crate::mesh::Millis;
use crate::session::{self, Accepted, Refusal, Session, Settings, Summary, check_session_id};
use crate::store::{self, Link, Store};
use crate::wire::SessionRequest;
use committer::Submission;
use feed::Feeds;
use health::Health;
use metrics::Metrics;
use registry::Registry;
use request::Request;

/// Unix time in milliseconds. It may jump either way.
pub type Clock = Box<dyn Fn() -> Millis + Send + Sync>;

pub fn system_clock() -> Clock {
    Box::new(|| SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_millis() as Millis))
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub session: session::Limits,
    pub queued_writes: u32,
    pub live_sessions: usize,
    pub live_items: usize,
    pub idle_time: Duration,
    pub subscribers: usize,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// Nothing has changed, and it may work in a moment.
    #[error("{0}")]
    Overloaded(String),
    /// A write may or may not have been stored.
    #[error("{0}")]
    Storage(String),
    #[error("{0}")]
    Internal(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        match error {
            store::Error::Unavailable(cause) => Self::Storage(cause),
            other => Self::Internal(format!("the database cannot be used, as {other}")),
        }
    }
}

pub struct Engine {
    store: Store,
    limits: Limits,
    clock: Clock,
    registry: Registry,
    feeds: Feeds,
    health: Health,
    metrics: Metrics,
    /// One permit for each item or job that is not yet answered.
    write_queue: Arc<Semaphore>,
    /// Unbounded, because `write_queue` bounds what enters it.
    submissions: mpsc::UnboundedSender<Submission>,
    workers: TaskTracker,
    /// The committer and the housekeeping, which run until `stopped`.
    chores: TaskTracker,
    stopped: CancellationToken,
}

impl Engine {
    /// Needs tokio's multi-threaded runtime.
    pub fn start(store: Store, limits: Limits, clock: Clock) -> Arc<Self> {
        let (submissions, queue) = mpsc::unbounded_channel();
        let engine = Arc::new(Self {
            store,
            limits,
            clock,
            registry: Registry::default(),
            feeds: Feeds::new(limits.subscribers),
            health: Health::default(),
            metrics: Metrics::new(),
            write_queue: Arc::new(Semaphore::new(limits.queued_writes as usize)),
            submissions,
            workers: TaskTracker::new(),
            chores: TaskTracker::new(),
            stopped: CancellationToken::new(),
        });
        engine.until_stopped(committer::run(engine.clone(), queue));
        engine.until_stopped(housekeeping::run(engine.clone()));
        engine
    }

    fn until_stopped(&self, work: impl Future<Output = ()> + Send + 'static) {
        self.chores.spawn(self.stopped.clone().run_until_cancelled_owned(work));
    }

    /// Finishes the requests under way, and closes the database.
    pub async fn stop(&self) {
        self.end_streams();
        self.registry.close();
        self.workers.close();
        self.workers.wait().await;
        self.stopped.cancel();
        self.chores.close();
        self.chores.wait().await;
        self.store.close().await;
    }

    /// Creates a session, or finds the same one from an earlier try.
    pub async fn create(&self, request: &SessionRequest) -> Result<Accepted<Summary>> {
        let id = request.id.clone().unwrap_or_else(|| format!("{:016x}", fastrand::u64(..)));
        check_session_id(&id)?;
        let settings = Settings::new(request)?;
        let empty = Summary::new(id.as_str().into(), settings, (self.clock)())?;
        self.health.check()?;
        let stored = self.health.watch(self.store.create(empty).await)?;
        stored.value.settings.check_same(&id, &settings)?;
        Ok(stored)
    }

    pub async fn delete(&self, id: &str) -> Result<()> {
        self.health.check()?;
        let deleted = self.health.watch(self.store.delete(id).await)?;
        self.registry.evict(id);
        self.feeds.wake(deleted.ok_or_else(|| Refusal::no_session(id))?);
        Ok(())
    }

    /// A session as it is now. Only a mesh, whose clock may have moved, is loaded for that.
    pub async fn summary(self: &Arc<Self>, id: &str) -> Result<Summary> {
        match self.stored_summary(id).await? {
            Summary { settings: Settings::Mesh(_), .. } => {
                self.run(id, Intent::READ, |session| Ok(session.summary())).await
            }
            packing => Ok(packing),
        }
    }

    async fn stored_summary(&self, id: &str) -> Result<Summary> {
        Ok(self.stored().session(id).await?.ok_or_else(|| Refusal::no_session(id))?)
    }

    /// For what is not held in memory: lists of sessions, and a mesh's history.
    pub fn stored(&self) -> Link<'_> {
        self.store.reader()
    }

    /// Runs `work` on a session in its turn, and answers once all that it saw and did is stored.
    ///
    /// It runs again if it turns out to have seen stale state. Once queued, it is carried out even
    /// if the caller goes away.
    pub async fn run<T: Send + 'static>(
        self: &Arc<Self>,
        id: &str,
        intent: Intent,
        work: impl FnMut(&mut Session) -> std::result::Result<T, Refusal> + Send + 'static,
    ) -> Result<T> {
        let (request, answer) = Request::new(self, intent, work)?;
        self.dispatch(id, request).await?;
        answer.await.unwrap_or_else(|_| Err(Error::Internal("the session's worker failed".into())))
    }

    /// Whether the database takes writes.
    pub fn readiness(&self) -> Result<()> {
        self.health.check()
    }
}
