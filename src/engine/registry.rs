//! The sessions that are in memory, each with a channel to its worker.
//!
//! Evicting a session drops that channel, and the worker ends when it has answered its requests. If
//! a new worker starts meanwhile, the two workers act like two replicas: the store refuses a commit
//! that was decided on a stale state, so the data stays correct.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;
use tokio::sync::mpsc;
use tokio_util::task::TaskTracker;

use super::committer::Committer;
use super::context::Context;
use super::error::{Error, Result};
use super::request::{Activity, Request};
use super::worker::Worker;

/// Bounds the reads that queue behind a slow request. They could otherwise pile up, since their
/// clients may disconnect and ask again.
const MAX_REQUESTS_PER_SESSION: usize = 4096;

pub struct Registry {
    context: Arc<Context>,
    committer: Committer,
    state: Mutex<State>,
    workers: TaskTracker,
}

#[derive(Default)]
struct State {
    live: HashMap<Arc<str>, WorkerHandle>,
    is_closed: bool,
}

struct WorkerHandle {
    inbox: mpsc::UnboundedSender<Request>,
    activity: Arc<Activity>,
    last_used: Instant,
}

impl WorkerHandle {
    fn is_idle(&self) -> bool {
        self.activity.unanswered() == 0
    }

    fn entries(&self) -> usize {
        self.activity.entries()
    }

    fn send(&mut self, mut request: Request) -> Result<()> {
        self.last_used = Instant::now();
        if self.activity.unanswered() >= MAX_REQUESTS_PER_SESSION {
            let cause = format!("{MAX_REQUESTS_PER_SESSION} requests wait for this session");
            return Err(Error::Overloaded(cause));
        }
        request.count_as_unanswered(&self.activity);
        self.inbox.send(request).map_err(|_| Error::Internal("the session's worker failed".into()))
    }
}

impl State {
    fn running_worker(&mut self, id: &str) -> Option<&mut WorkerHandle> {
        self.live.get_mut(id).filter(|worker| !worker.inbox.is_closed())
    }

    fn make_room(&mut self, limit: usize) -> Result<()> {
        if self.is_closed {
            return Err(Error::Overloaded("the server is stopping".into()));
        }
        if self.live.len() >= limit {
            let idle = self.live.iter().filter(|(_, worker)| worker.is_idle());
            let oldest = idle.min_by_key(|(_, worker)| worker.last_used).map(|(id, _)| id.clone());
            self.live.remove(&oldest.ok_or_else(|| {
                Error::Overloaded(format!("all of the max_live_sessions ({limit}) are busy"))
            })?);
        }
        Ok(())
    }
}

impl Registry {
    pub fn new(context: Arc<Context>, committer: Committer) -> Self {
        Self { context, committer, state: Mutex::default(), workers: TaskTracker::new() }
    }

    pub fn evict(&self, id: &str) {
        self.state.lock().live.remove(id);
    }

    pub fn evict_all(&self) {
        self.state.lock().live.clear();
    }

    /// Refuses new requests, and waits until the workers have answered the queued ones.
    pub async fn close(&self) {
        *self.state.lock() = State { live: HashMap::new(), is_closed: true };
        self.workers.close();
        self.workers.wait().await;
    }

    /// Returns the number of sessions in memory, and the total number of their items and jobs.
    pub fn size(&self) -> (usize, usize) {
        let state = self.state.lock();
        (state.live.len(), state.live.values().map(WorkerHandle::entries).sum())
    }

    /// Evicts the sessions that have been idle for long. While too many items are still in memory,
    /// it also evicts the least recently used sessions.
    pub fn trim(&self) {
        let (live, limits) = (&mut self.state.lock().live, &self.context.limits);
        live.retain(|_, worker| !worker.is_idle() || worker.last_used.elapsed() < limits.idle_time);
        let mut entries_in_memory: usize = live.values().map(WorkerHandle::entries).sum();
        if entries_in_memory <= limits.live_items {
            return;
        }
        let idle = live.iter().filter(|(_, worker)| worker.is_idle());
        let mut idle: Vec<_> = idle.map(|(id, worker)| (worker.last_used, id.clone())).collect();
        idle.sort_unstable();
        for (_, id) in idle {
            if entries_in_memory > limits.live_items {
                entries_in_memory = entries_in_memory
                    .saturating_sub(live.remove(&id).map_or(0, |worker| worker.entries()));
            }
        }
    }

    /// Queues a request with the session's worker, and starts the worker if there is none.
    pub async fn dispatch(&self, id: &str, request: Request) -> Result<()> {
        if let Some(worker) = self.state.lock().running_worker(id) {
            return worker.send(request);
        }
        // The future is boxed, or it would enlarge the future of every request.
        Box::pin(self.start_worker(id, request)).await
    }

    async fn start_worker(&self, id: &str, request: Request) -> Result<()> {
        // The session is looked up first, so that a request for a missing session evicts no other
        // session.
        let id = self.context.stored_summary(id).await?.id;

        let mut state = self.state.lock();
        if let Some(worker) = state.running_worker(&id) {
            return worker.send(request);
        }
        state.make_room(self.context.limits.live_sessions)?;
        let (inbox, requests) = mpsc::unbounded_channel();
        let activity = Arc::<Activity>::default();
        let (context, committer) = (self.context.clone(), self.committer.clone());
        self.workers
            .spawn(Worker::new(context, committer, id.clone(), activity.clone()).run(requests));
        let worker = WorkerHandle { inbox, activity, last_used: Instant::now() };
        state.live.entry(id).insert_entry(worker).get_mut().send(request)
    }
}
