//! A request on its way through a worker.

use std::sync::Arc;

use tokio::sync::{OwnedSemaphorePermit, oneshot};

use super::registry::Activity;
use super::{Engine, Error, Result};
use crate::session::{JobKey, Mode, Refusal, Session};

/// What the engine must know of a piece of work before it runs it.
#[derive(Clone, Debug)]
pub struct Intent {
    pub mode: Mode,
    /// How many items or jobs it handles.
    pub entries: usize,
    /// The jobs it names, which may have to be fetched from the store.
    pub jobs: Vec<JobKey>,
}

impl Intent {
    pub const READ: Self = Self { mode: Mode::DryRun, entries: 1, jobs: Vec::new() };
    pub const WRITE: Self = Self { mode: Mode::Apply, entries: 1, jobs: Vec::new() };

    pub fn of(self, entries: usize) -> Self {
        Self { entries, ..self }
    }

    pub fn naming(self, jobs: impl IntoIterator<Item = JobKey>) -> Self {
        Self { jobs: jobs.into_iter().collect(), ..self }
    }
}

pub struct Request {
    pub intent: Intent,
    pub attempts: u32,
    /// Marks the session as busy, and so not to be evicted, until the answer.
    pub activity: Option<Arc<Activity>>,
    work: Box<dyn Work>,
    _queued: Option<OwnedSemaphorePermit>,
}

impl Request {
    /// Refuses a write at once if storage is down or the queue is full.
    pub fn new<T: Send + 'static>(
        engine: &Engine,
        intent: Intent,
        work: impl FnMut(&mut Session) -> std::result::Result<T, Refusal> + Send + 'static,
    ) -> Result<(Self, oneshot::Receiver<Result<T>>)> {
        let queued = (intent.mode == Mode::Apply).then(|| engine.enter_queue(intent.entries));
        let (reply, answer) = oneshot::channel();
        let work = Box::new(Call { work, result: None, reply });
        let _queued = queued.transpose()?;
        Ok((Self { intent, attempts: 0, activity: None, work, _queued }, answer))
    }

    /// Does nothing but have the session loaded and told the time.
    pub fn tick() -> Self {
        let call =
            Call { work: |_: &mut Session| Ok(()), result: None, reply: oneshot::channel().0 };
        Self {
            intent: Intent::READ,
            attempts: 0,
            activity: None,
            work: Box::new(call),
            _queued: None,
        }
    }

    pub fn writes(&self) -> bool {
        self.intent.mode == Mode::Apply
    }

    /// Keeps the result, in place of any earlier one.
    pub fn run(&mut self, session: &mut Session) {
        self.attempts += 1;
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
        drop((self.activity, self._queued));
        self.work.reply(failure);
    }
}

impl Engine {
    fn enter_queue(&self, entries: usize) -> Result<OwnedSemaphorePermit> {
        self.health.check()?;
        let limit = self.limits.queued_writes;
        // A batch larger than the whole queue may still have it to itself.
        let permits = u32::try_from(entries).unwrap_or(limit).clamp(1, limit);
        self.write_queue.clone().try_acquire_many_owned(permits).map_err(|_| {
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
