//! A request on its way through a worker.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use packline_api::{Actor, JobRef};
use packline_session::{Mode, RequestRefusal, Session};
use tokio::sync::oneshot;

use super::error::{Error, Result};
use crate::fairness::{CallerId, Portion};

/// A request with more entries is expected to be long.
const FEW_ENTRIES: usize = 256;

/// How long work is expected to take, which decides where it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// It runs on the thread that serves HTTP, because a move to another would cost more than the work.
    Light,
    Short,
    Long,
    /// It has taken its turn before it was queued.
    Reorder,
}

impl Effort {
    /// How long a round of this effort goes on taking requests.
    pub fn round_time(self) -> Duration {
        Duration::from_millis(match self {
            Self::Light => 1,
            Self::Short => 10,
            Self::Long => 50,
            Self::Reorder => 0,
        })
    }

    /// The effort of work that took this long.
    pub fn of_time(time: Duration) -> Self {
        let fits = |effort: &Self| time <= effort.round_time();
        [Self::Light, Self::Short].into_iter().find(fits).unwrap_or(Self::Long)
    }
}

/// What the engine must know of a piece of work before it runs it.
#[derive(Clone, Debug)]
pub struct Intent {
    pub mode: Mode,
    /// How many items or jobs it handles.
    pub entries: usize,
    /// The least that it takes, on a small session.
    pub effort: Effort,
    /// The jobs it names, which may have to be fetched from the store.
    pub jobs: Vec<JobRef>,
    pub caller: CallerId,
    pub actor: Actor,
}

impl Intent {
    pub fn read(caller: CallerId) -> Self {
        let (mode, effort) = (Mode::DryRun, Effort::Light);
        Self { mode, entries: 1, effort, jobs: Vec::new(), caller, actor: None }
    }

    pub fn write(caller: CallerId) -> Self {
        Self { mode: Mode::Apply, ..Self::read(caller) }
    }

    pub fn of(self, entries: usize) -> Self {
        let effort = match entries {
            0..=1 => Effort::Light,
            2..=FEW_ENTRIES => Effort::Short,
            _ => Effort::Long,
        };
        Self { entries: entries.max(1), effort, ..self }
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
    place_in_queue: Option<Portion>,
}

impl Request {
    pub fn new<T: Send + 'static>(
        intent: Intent,
        place_in_queue: Option<Portion>,
        work: impl FnMut(&mut Session) -> std::result::Result<T, RequestRefusal> + Send + 'static,
    ) -> (Self, oneshot::Receiver<Result<T>>) {
        let (reply, answer) = oneshot::channel();
        let work = Box::new(Call { work, result: None, reply });
        (Self { intent, attempts: 0, unanswered: None, work, place_in_queue }, answer)
    }

    /// Does nothing but have the session loaded and told the time.
    pub fn tick() -> Self {
        Self::new(Intent::read(CallerId::NOBODY), None, |_| Ok(())).0
    }

    /// Marks the session as busy, and so not to be evicted, until the answer.
    pub fn count_in(&mut self, activity: &Arc<Activity>) {
        activity.unanswered.fetch_add(1, Relaxed);
        self.unanswered = Some(Unanswered(activity.clone()));
    }

    pub fn writes(&self) -> bool {
        self.intent.mode == Mode::Apply
    }

    /// Keeps the result, in place of any earlier one. A read whose caller has gone is left out.
    pub fn run(&mut self, session: &mut Session) {
        self.attempts += 1;
        if self.writes() || self.work.is_awaited() {
            session.set_actor(&self.intent.actor);
            self.work.run(session);
        }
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

    pub fn unanswered(&self) -> usize {
        self.unanswered.load(Relaxed)
    }
}

/// Counts as one of a session's unanswered requests until it is dropped.
struct Unanswered(Arc<Activity>);

impl Drop for Unanswered {
    fn drop(&mut self) {
        self.0.unanswered.fetch_sub(1, Relaxed);
    }
}

/// Hides a call's result type, so that one queue holds calls of every kind.
trait Work: Send {
    fn is_awaited(&self) -> bool;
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
    F: FnMut(&mut Session) -> std::result::Result<T, RequestRefusal> + Send,
    T: Send,
{
    fn is_awaited(&self) -> bool {
        !self.reply.is_closed()
    }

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
