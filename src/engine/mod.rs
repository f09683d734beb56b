//! Runs the sessions: one worker task for each that is in memory, and one committer for all.
//!
//! ```text
//! request ─▶ worker: decide in memory ─▶ committer: one transaction for all that waits
//! answer  ◀─ worker ◀──────────────────── stored, stale or failed
//! ```
//!
//! No answer leaves before the state it was decided on is known to be stored.

mod committer;
mod context;
mod error;
mod feed;
mod health;
mod housekeeping;
mod lanes;
mod loader;
mod metrics;
mod notifiers;
mod registry;
mod reorder;
mod request;
mod rewinds;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use packline_api::{Actor, SessionRequest};
use packline_session::{
    Accepted, Mode, RequestRefusal, Session, SessionSettings, Summary, check_session_id,
};
use prometheus_client::metrics::gauge::ConstGauge;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::fairness::{CallerId, Holder, SharedLimit};
use crate::store::{self, Executor, Store};
use committer::Committer;
use context::Context;
pub use context::{Clock, Limits, system_clock};
pub use error::{Error, Result};
use feed::Feeds;
pub use feed::{Delivery, Resume, Subscriber};
pub use lanes::Lanes;
use registry::Registry;
use request::Request;
pub use request::{Effort, Intent};
use rewinds::Rewinds;

// A write may need a read first, so some readers are always left to the workers.
const _: () = assert!(lanes::READERS + feed::READERS + 2 <= store::READERS);

const LONGEST_SCRAPE_READ: Duration = Duration::from_secs(2);

pub struct Engine {
    context: Arc<Context>,
    registry: Arc<Registry>,
    feeds: Arc<Feeds>,
    /// Counts the items and jobs that are not yet answered.
    write_queue: SharedLimit,
    /// The committer and the housekeeping, which run until `stopped`.
    background: TaskTracker,
    stopped: CancellationToken,
}

impl Engine {
    /// Needs tokio's multi-threaded runtime.
    pub async fn start(store: Store, limits: Limits, clock: Clock) -> store::Result<Arc<Self>> {
        let rewinds = Rewinds::new(&store).await?;
        let (health, notifiers, metrics) =
            (Default::default(), Default::default(), metrics::Metrics::new());
        let context = Arc::new(Context {
            store,
            limits,
            clock,
            health,
            metrics,
            notifiers,
            rewinds,
            lanes: Lanes::new(),
        });
        let (committer, committing) = Committer::new(context.clone());
        let registry = Arc::new(Registry::new(context.clone(), committer));
        let (background, stopped) = (TaskTracker::new(), CancellationToken::new());
        let housekeeping = housekeeping::run(context.clone(), registry.clone());
        background.spawn(stopped.clone().run_until_cancelled_owned(committing));
        background.spawn(stopped.clone().run_until_cancelled_owned(housekeeping));
        Ok(Arc::new(Self {
            feeds: Arc::new(Feeds::new(context.clone())),
            write_queue: SharedLimit::new("max_queued_writes", limits.queued_writes),
            context,
            registry,
            background,
            stopped,
        }))
    }

    /// Streams never end by themselves, so they would hold up a shutdown.
    pub fn end_streams(&self) {
        self.feeds.end();
    }

    /// Finishes the requests under way, and closes the database.
    pub async fn stop(&self) {
        self.end_streams();
        self.registry.close().await;
        self.stopped.cancel();
        self.background.close();
        self.background.wait().await;
        self.context.store.close().await;
    }

    /// Creates a session, or finds the same one from an earlier try.
    pub async fn create(&self, request: &SessionRequest) -> Result<Accepted<Summary>> {
        let Context { store, health, clock, rewinds, .. } = &*self.context;
        let id = request.id.clone().unwrap_or_else(|| format!("{:016x}", fastrand::u64(..)));
        check_session_id(&id)?;
        let settings = SessionSettings::new(request)?;
        let empty = Summary::new(id.as_str().into(), settings, clock(), loader::new_writer()?)?;
        health.check()?;
        let stored = health.watch(store.create(empty).await)?;
        if stored.is_new {
            rewinds.note_commit(stored.value.key, stored.value.progress.position);
        }
        stored.value.settings.check_same(&id, request)?;
        Ok(stored)
    }

    pub async fn delete(&self, id: &str, by: Actor) -> Result<()> {
        let Context { store, health, clock, notifiers, .. } = &*self.context;
        health.check()?;
        let deleted = health.watch(store.delete(id, by, clock()).await)?;
        self.registry.evict(id);
        notifiers.wake(deleted.ok_or_else(|| RequestRefusal::no_session(id))?);
        Ok(())
    }

    /// A session as it is now. Only a mesh, whose clock may have moved, is loaded for that.
    pub async fn summary(&self, id: &str, caller: CallerId) -> Result<Summary> {
        let mut summary = self.context.stored_summary(id).await?;
        if let SessionSettings::Mesh(_) = summary.settings {
            let current =
                self.run(id, Intent::read(caller), |session| Ok(session.summary())).await?;
            summary = Summary { last_rewind: summary.last_rewind, ..current };
        }
        self.feeds.note_shown(&summary);
        Ok(summary)
    }

    /// Reads what is not held in memory: lists of sessions, and a mesh's history. `work` has a thread
    /// of its own, so it should also make the answer.
    pub async fn read_stored<T>(
        &self,
        holder: Holder,
        work: impl AsyncFnOnce(Executor<'_>) -> T,
    ) -> T {
        let _turn = self.lanes().reads.take(holder).await;
        lanes::off_thread(work(self.store().reader()))
    }

    pub fn lanes(&self) -> &Lanes {
        &self.context.lanes
    }

    /// For what belongs to no session: the tokens.
    pub fn store(&self) -> &Store {
        &self.context.store
    }

    /// Runs `work` on a session, in order with its other requests, and answers once all that it saw
    /// and did is stored.
    ///
    /// It runs again if it turns out to have seen stale state. A write is refused at once if storage is
    /// down or the queue is full. Once queued, it is carried out even if the caller goes away.
    pub async fn run<T: Send + 'static>(
        &self,
        id: &str,
        intent: Intent,
        work: impl FnMut(&mut Session) -> std::result::Result<T, RequestRefusal> + Send + 'static,
    ) -> Result<T> {
        let mut place = None;
        if intent.mode == Mode::Apply {
            self.context.health.check()?;
            place = Some(self.write_queue.try_take(intent.caller.in_session(id), intent.entries)?);
        }
        let (request, answer) = Request::new(intent, place, work);
        self.registry.dispatch(id, request).await?;
        answer.await.unwrap_or_else(|_| Err(Error::Internal("the session's worker failed".into())))
    }

    /// A session's events, from a point on.
    pub async fn follow(&self, id: &str, caller: CallerId, resume: Resume) -> Result<Subscriber> {
        self.feeds.follow(id, caller, resume).await
    }

    /// The events after a session's `summary`, for a long poll.
    pub fn watch(&self, summary: Summary, caller: CallerId) -> Result<Subscriber> {
        self.feeds.watch(summary, caller)
    }

    /// Whether the database takes writes.
    pub fn readiness(&self) -> Result<()> {
        self.context.health.check()
    }

    /// Adds the engine's metrics, as they are now, to a registry made for one scrape.
    pub async fn report(&self, registry: &mut prometheus_client::registry::Registry) {
        self.context.metrics.report(registry);
        // The other metrics are needed most when storage is down or slow.
        let read = async {
            let _turn = self.lanes().reads.take(CallerId::NOBODY.without_session()).await;
            self.store().reader().mesh_load().await
        };
        if self.readiness().is_ok()
            && let Ok(Ok(load)) = tokio::time::timeout(LONGEST_SCRAPE_READ, read).await
        {
            metrics::report_load(&load, registry);
        }
        let (sessions, items) = self.registry.size();
        for (name, help, value) in [
            ("queued_writes", "Items and jobs that wait for their answer", self.write_queue.held()),
            ("live_sessions", "Sessions in memory", sessions),
            ("live_items", "Items and jobs in memory", items),
            ("subscribers", "Open event streams", self.feeds.subscribers()),
            ("long_polls", "Requests that wait for a job", self.feeds.long_polls()),
            ("storage_up", "1 while storage takes writes", self.readiness().is_ok().into()),
        ] {
            registry.register(name, help, ConstGauge::new(value as i64));
        }
    }
}
