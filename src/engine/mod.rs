//! Runs the sessions. Each session in memory has a worker task, and all share one committer.
//!
//! ```text
//! request ─▶ worker: decide in memory ─▶ committer: one transaction for all that waits
//! answer  ◀─ worker ◀──────────────────── stored, stale or failed
//! ```
//!
//! No answer is sent until the session's state that produced it is known to be stored.

mod committer;
mod context;
mod error;
mod feed;
mod health;
mod heartbeats;
mod housekeeping;
mod lanes;
mod launchers;
mod lease_watch;
mod lists;
mod loader;
mod metrics;
mod notifiers;
mod owner_metrics;
mod presence;
mod registry;
mod reorder;
mod request;
mod retention;
mod rewinds;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use packline_api::{Actor, PrunedView, SessionRequest, Time};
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
pub use context::{Clock, EngineLimits, system_clock};
pub use error::{Error, Result};
use feed::Feeds;
pub use feed::{Delivery, Resume, Subscriber};
pub use lanes::Lanes;
use registry::Registry;
use request::Request;
pub use request::{Cost, Intent};
use rewinds::Rewinds;

// A write may need a read first, so some of the store's read connections are always left for the
// workers.
const _: () = assert!(lanes::READERS + feed::READERS + 2 <= store::READERS);

const SCRAPE_READ_TIMEOUT: Duration = Duration::from_secs(2);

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
    /// Starts the background tasks. It needs tokio's multi-threaded runtime.
    pub async fn start(
        store: Store,
        limits: EngineLimits,
        clock: Clock,
    ) -> store::Result<Arc<Self>> {
        let rewinds = Rewinds::new(&store).await?;
        let (health, notifiers, metrics) =
            (Default::default(), Default::default(), metrics::Metrics::new());
        let context = Arc::new(Context {
            presence: presence::Presence::new(clock()),
            heartbeats: Default::default(),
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

    /// Ends all event streams. They never end by themselves, so they would delay a shutdown.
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

    /// Creates a session. If an earlier try has created the same session, it returns that session.
    pub async fn create(&self, request: &SessionRequest) -> Result<Accepted<Summary>> {
        let Context { store, health, clock, rewinds, .. } = &*self.context;
        let id = request.id.clone().unwrap_or_else(|| format!("{:016x}", fastrand::u64(..)));
        check_session_id(&id)?;
        let settings = SessionSettings::new(request)?;
        let empty_session =
            Summary::new(id.as_str().into(), settings, clock(), loader::new_writer()?)?
                .with_keep_for(request.keep_for)?;
        health.check()?;
        let created = health.observe(store.create(empty_session).await)?;
        if created.is_new {
            rewinds.note_commit(created.value.key, created.value.progress.position);
        }
        created.value.check_same(request)?;
        Ok(created)
    }

    pub async fn delete(&self, id: &str, by: Actor) -> Result<()> {
        let Context { store, health, clock, notifiers, .. } = &*self.context;
        health.check()?;
        let deleted = health.observe(store.delete(id, by, clock()).await)?;
        self.registry.evict(id);
        notifiers.wake(deleted.ok_or_else(|| RequestRefusal::no_session(id))?);
        Ok(())
    }

    /// Returns a session's current summary. Only a mesh is loaded for this, because its clock may
    /// have moved.
    pub async fn summary(&self, id: &str, caller: CallerId) -> Result<Summary> {
        let mut summary = self.context.stored_summary(id).await?;
        if let SessionSettings::Mesh(_) = summary.settings {
            let current =
                self.run(id, Intent::read(caller), |session| Ok(session.summary())).await?;
            summary =
                Summary { last_rewind: summary.last_rewind, pruned: summary.pruned, ..current };
        }
        self.feeds.note_read(&summary);
        Ok(summary)
    }

    /// Runs a change of the session as a whole, and returns the summary as it was after the change.
    pub async fn change(
        &self,
        id: &str,
        intent: Intent,
        mut work: impl FnMut(&mut Session) -> std::result::Result<(), RequestRefusal> + Send + 'static,
    ) -> Result<Summary> {
        let changed =
            self.run(id, intent, move |session| work(session).map(|()| session.summary()));
        let summary = changed.await?;
        // The change is stored, so a failed read is no reason to fail the request.
        let pruned = self.store().reader().pruned(summary.key).await.unwrap_or(summary.pruned);
        Ok(Summary { pruned, ..summary })
    }

    /// Deletes what became history before this time. It returns once none of that can be read.
    pub async fn prune(&self, id: &str, caller: CallerId, before: Time) -> Result<PrunedView> {
        let summary = self.summary(id, caller).await?;
        let cutoff = summary.prune_cutoff(before, (self.context.clock)())?;
        retention::prune(&self.context, caller.in_session(id), &summary, cutoff).await
    }

    /// Runs `work`, which reads what is not held in memory, such as a list of sessions or a mesh's
    /// history. `work` has a thread of its own, so it should also serialize the answer.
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

    /// Gives access to data that belongs to no session, such as the tokens.
    pub fn store(&self) -> &Store {
        &self.context.store
    }

    /// Runs `work` on a session, in order with the session's other requests. It returns once
    /// everything that `work` read and changed is stored.
    ///
    /// `work` runs again if the session in memory turns out to have been stale. A write is refused
    /// at once if storage is down or the queue is full. A queued write is carried out even if the
    /// caller disconnects.
    pub async fn run<T: Send + 'static>(
        &self,
        id: &str,
        intent: Intent,
        work: impl FnMut(&mut Session) -> std::result::Result<T, RequestRefusal> + Send + 'static,
    ) -> Result<T> {
        let mut queue_slots = None;
        if intent.mode == Mode::Apply {
            self.context.health.check()?;
            queue_slots =
                Some(self.write_queue.try_take(intent.caller.in_session(id), intent.entries)?);
        }
        let (request, answer) = Request::new(intent, queue_slots, work);
        self.registry.dispatch(id, request).await?;
        answer.await.unwrap_or_else(|_| Err(Error::Internal("the session's worker failed".into())))
    }

    /// Subscribes to a session's events, from the point `resume` on.
    pub async fn follow(&self, id: &str, caller: CallerId, resume: Resume) -> Result<Subscriber> {
        self.feeds.follow(id, caller, resume).await
    }

    /// Subscribes to the events that follow `summary`, for a long poll.
    pub fn watch(&self, summary: Summary, caller: CallerId) -> Result<Subscriber> {
        self.feeds.watch(summary, caller)
    }

    /// Succeeds if the database takes writes.
    pub fn readiness(&self) -> Result<()> {
        self.context.health.check()
    }

    /// Adds the current values of the engine's metrics to a registry that was made for one scrape.
    pub async fn report(&self, registry: &mut prometheus_client::registry::Registry) {
        self.context.metrics.report(registry);
        // The metrics from the database are optional, because the other metrics matter most when
        // storage is down or slow.
        let read_load = async {
            let _turn = self.lanes().reads.take(CallerId::NOBODY.without_session()).await;
            let mut store = self.store().reader();
            store::Result::Ok((
                store.mesh_load().await?,
                store.hosts_out((self.context.clock)()).await?,
            ))
        };
        if self.readiness().is_ok()
            && let Ok(Ok((load, hosts_out))) =
                tokio::time::timeout(SCRAPE_READ_TIMEOUT, read_load).await
        {
            metrics::report_load(&load, &hosts_out, registry);
            // This read takes longer, since it visits every live job.
            let read_owners = async {
                let _turn = self.lanes().reads.take(CallerId::NOBODY.without_session()).await;
                owner_metrics::OwnerMetrics::read(self.store().reader()).await
            };
            if let Ok(Ok(owners)) = tokio::time::timeout(SCRAPE_READ_TIMEOUT, read_owners).await {
                owners.report(registry);
            }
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
