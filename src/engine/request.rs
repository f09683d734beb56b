//! A request on its way through a worker.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use super::error::{Error, Result};
use super::health::Health;
use crate::session::{Mode, Refusal, Session};
use crate::wire::{Actor, JobRef};

/// What the engine must know of a piece of work before it runs it.
#[derive(Clone, Debug)]
pub struct Intent {
    pub mode: Mode,
    /// How many items or jobs it handles.
    pub entries: usize,
    /// The jobs it names, which may have to be fetched from the store.
    pub jobs: Vec<JobRef>,
    pub actor: Actor,
}

impl Intent {
    pub const READ: Self = Self { mode: Mode::DryRun, entries: 1, jobs: Vec::new(), actor: None };
    pub const WRITE: Self = Self { mode: Mode::Apply, entries: 1, jobs: Vec::new(), actor: None };

    pub fn of(self, entries: usize) -> Self {
        Self { entries, ..self }
    }

    pub fn by(self, actor: Actor) -> Self {
        Self { actor, ..self }
    }

    pub fn naming(self, jobs: impl IntoIterator<Item = JobRef>) -> Self {
        Self { jobs: jobs.into_iter().collect(), ..self }
    }
}

pub struct Request {
    pub intent: Intent,
    pub attempts: u32,
    unanswered: Option<Unanswered>,
    work: Box<dyn Work>,
    place_in_queue: Option<OwnedSemaphorePermit>,
}

impl Request {
    pub fn new<T: Send + 'static>(
        intent: Intent,
        place_in_queue: Option<OwnedSemaphorePermit>,
        work: impl FnMut(&mut Session) -> std::result::Result<T, Refusal> + Send + 'static,
    ) -> (Self, oneshot::Receiver<Result<T>>) {
        let (reply, answer) = oneshot::channel();
        let work = Box::new(Call { work, result: None, reply });
        (Self { intent, attempts: 0, unanswered: None, work, place_in_queue }, answer)
    }

    /// Does nothing but have the session loaded and told the time.
    pub fn tick() -> Self {
        Self::new(Intent::READ, None, |_| Ok(())).0
    }

    /// Marks the session as busy, and so not to be evicted, until the answer.
    pub fn count_in(&mut self, activity: &Arc<Activity>) {
        activity.unanswered.fetch_add(1, Relaxed);
        self.unanswered = Some(Unanswered(activity.clone()));
    }

    pub fn writes(&self) -> bool {
        self.intent.mode == Mode::Apply
    }

    /// Keeps the result, in place of any earlier one.
    pub fn run(&mut self, session: &mut Session) {
        self.attempts += 1;
        session.act_as(&self.intent.actor);
        self.work.run(session);
    }

    pub fn answer(self) {
        self.end(None);
    }

    pub fn fail(self, error: &Error) {
        self.end(Some(error.clone()));
    }

    /// Gives up its places first, so that the client's next request finds them free.
    fn end(self, failure: Option<Error>) {
        drop((self.unanswered, self.place_in_queue));
        self.work.reply(failure);
    }
}

/// How much a session's worker holds, and how many requests wait for it.
#[derive(Default)]
pub struct Activity {
    /// The items or jobs in memory.
    entries: AtomicUsize,
    unanswered: AtomicUsize,
}

impl Activity {
    pub fn entries(&self) -> usize {
        self.entries.load(Relaxed)
    }

    pub fn set_entries(&self, entries: usize) {
        self.entries.store(entries, Relaxed);
    }

    pub fn is_idle(&self) -> bool {
        self.unanswered.load(Relaxed) == 0
    }
}

/// Counts as one of a session's unanswered requests until it is dropped.
struct Unanswered(Arc<Activity>);

impl Drop for Unanswered {
    fn drop(&mut self) {
        self.0.unanswered.fetch_sub(1, Relaxed);
    }
}

/// Has one place for each item or job that is not yet answered.
pub struct WriteQueue {
    places: Arc<Semaphore>,
    limit: u32,
}

impl WriteQueue {
    pub fn new(limit: u32) -> Self {
        Self { places: Arc::new(Semaphore::new(limit as usize)), limit }
    }

    pub fn len(&self) -> usize {
        self.limit as usize - self.places.available_permits()
    }

    /// Refuses a write at once if storage is down or the queue is full. A read needs no place.
    pub fn enter(&self, intent: &Intent, health: &Health) -> Result<Option<OwnedSemaphorePermit>> {
        if intent.mode != Mode::Apply {
            return Ok(None);
        }
        health.check()?;
        let limit = self.limit;
        // A batch larger than the whole queue may still have it to itself.
        let places = u32::try_from(intent.entries).unwrap_or(limit).clamp(1, limit);
        self.places.clone().try_acquire_many_owned(places).map(Some).map_err(|_| {
            Error::Overloaded(format!("the write queue is at max_queued_writes ({limit})"))
        })
    }
}

/// Hides a call's result type, so that one queue holds calls of every kind.
trait Work: Send {
    fn run(&mut self, session: &mut Session);
    fn reply(self: Box<Self>, failure: Option<Error>);
}

struct Call<F, T> {
    work: F,
    result: Option<Result<T>>,
    reply: oneshot::Sender<Result<T>>,
}

impl<F, T> Work for Call<F, T>
where
    F: FnMut(&mut Session) -> std::result::Result<T, Refusal> + Send,
    T: Send,
{
    fn run(&mut self, session: &mut Session) {
        self.result = Some((self.work)(session).map_err(Error::from));
    }

    fn reply(self: Box<Self>, failure: Option<Error>) {
        if let Some(result) = failure.map(Err).or(self.result) {
            // The client may have hung up, which changes nothing.
            drop(self.reply.send(result));
        }
    }
}
