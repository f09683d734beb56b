//! Which sessions are in memory.
//!
//! To evict one is only to drop the sender to its worker, which then finishes what it has and ends.
//! Should a new worker start meanwhile, the two are like two replicas, and the fence keeps them apart.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use tokio::sync::mpsc;
use tokio_util::task::TaskTracker;

use super::committer::Committer;
use super::context::Context;
use super::error::{Error, Result};
use super::request::{Activity, Request};
use super::worker::Worker;

/// Bounds the reads that can gather behind a slow request, since their callers may hang up and ask again.
const MAX_REQUESTS_PER_SESSION: usize = 4096;

pub struct Registry {
    context: Arc<Context>,
    committer: Committer,
    state: Mutex<State>,
    workers: TaskTracker,
}

#[derive(Default)]
struct State {
    live: HashMap<Arc<str>, Entry>,
    is_closed: bool,
}

struct Entry {
    inbox: mpsc::UnboundedSender<Request>,
    activity: Arc<Activity>,
    last_used: Instant,
}

impl Entry {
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
        request.count_in(&self.activity);
        self.inbox.send(request).map_err(|_| Error::Internal("the session's worker failed".into()))
    }
}

impl State {
    fn running(&mut self, id: &str) -> Option<&mut Entry> {
        self.live.get_mut(id).filter(|entry| !entry.inbox.is_closed())
    }

    fn make_room(&mut self, limit: usize) -> Result<()> {
        if self.is_closed {
            return Err(Error::Overloaded("the server is stopping".into()));
        }
        if self.live.len() >= limit {
            let idle = self.live.iter().filter(|(_, entry)| entry.is_idle());
            let oldest = idle.min_by_key(|(_, entry)| entry.last_used).map(|(id, _)| id.clone());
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

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn evict(&self, id: &str) {
        self.lock().live.remove(id);
    }

    pub fn evict_all(&self) {
        self.lock().live.clear();
    }

    /// Takes no more requests, and waits until the workers have answered those that they have.
    pub async fn close(&self) {
        *self.lock() = State { live: HashMap::new(), is_closed: true };
        self.workers.close();
        self.workers.wait().await;
    }

    /// The sessions in memory, and their items and jobs.
    pub fn size(&self) -> (usize, usize) {
        let state = self.lock();
        (state.live.len(), state.live.values().map(Entry::entries).sum())
    }

    /// Evicts sessions that have long been idle, and then the least recently used while too many
    /// items are held.
    pub fn trim(&self) {
        let (live, limits) = (&mut self.lock().live, &self.context.limits);
        live.retain(|_, entry| !entry.is_idle() || entry.last_used.elapsed() < limits.idle_time);
        let mut held: usize = live.values().map(Entry::entries).sum();
        if held <= limits.live_items {
            return;
        }
        let idle = live.iter().filter(|(_, entry)| entry.is_idle());
        let mut idle: Vec<_> = idle.map(|(id, entry)| (entry.last_used, id.clone())).collect();
        idle.sort_unstable();
        for (_, id) in idle {
            if held > limits.live_items {
                held = held.saturating_sub(live.remove(&id).map_or(0, |entry| entry.entries()));
            }
        }
    }

    /// Queues a request with the session's worker, which is started if need be.
    pub async fn dispatch(&self, id: &str, request: Request) -> Result<()> {
        if let Some(entry) = self.lock().running(id) {
            return entry.send(request);
        }
        // In a box, to keep the future of every other request small.
        Box::pin(self.start_worker(id, request)).await
    }

    async fn start_worker(&self, id: &str, request: Request) -> Result<()> {
        // A session that does not exist must not push out one that does.
        let id = self.context.stored_summary(id).await?.id;

        let mut state = self.lock();
        if let Some(entry) = state.running(&id) {
            return entry.send(request);
        }
        state.make_room(self.context.limits.live_sessions)?;
        let (inbox, requests) = mpsc::unbounded_channel();
        let activity = Arc::<Activity>::default();
        let (context, committer) = (self.context.clone(), self.committer.clone());
        self.workers
            .spawn(Worker::new(context, committer, id.clone(), activity.clone()).run(requests));
        let entry = Entry { inbox, activity, last_used: Instant::now() };
        state.live.entry(id).insert_entry(entry).get_mut().send(request)
    }
}
