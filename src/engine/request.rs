//! A request that a worker is handling.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use packline_api::{Actor, ItemRef, JobRef};
use packline_session::{Mode, NamedItem, RequestRefusal, Session};
use tokio::sync::oneshot;

use super::error::{Error, Result};
use crate::fairness::{CallerId, Portion};

/// A request with more entries than this is expected to take long.
const MAX_SHORT_ENTRIES: usize = 256;

/// How long work is expected to take, which decides where it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    /// The work runs on the thread that serves HTTP, because moving it to another thread would cost
    /// more than the work.
    Light,
    Short,
    Long,
    /// The work is a reorder. It has waited for a turn in its lane before it is queued, so the
    /// worker takes no turn for it.
    Reorder,
}

impl Cost {
    /// How long a worker keeps adding requests to a round of this cost. A round is a group of
    /// requests that share a commit.
    pub fn round_time(self) -> Duration {
        Duration::from_millis(match self {
            Self::Light => 1,
            Self::Short => 10,
            Self::Long => 50,
            Self::Reorder => 0,
        })
    }

    /// The cost of work on this many items or jobs.
    pub fn of_entries(entries: usize) -> Self {
        match entries {
            0..=1 => Self::Light,
            2..=MAX_SHORT_ENTRIES => Self::Short,
            _ => Self::Long,
        }
    }

    /// The cost of work that took this long.
    pub fn of_time(time: Duration) -> Self {
        let fits = |cost: &Self| time <= cost.round_time();
        [Self::Light, Self::Short].into_iter().find(fits).unwrap_or(Self::Long)
    }
}

/// What the engine must know about a request before it runs the request.
#[derive(Clone, Debug)]
pub struct Intent {
    pub mode: Mode,
    /// How many items or jobs the request handles.
    pub entries: usize,
    /// The cost on a small session. On a large session it may be higher.
    pub cost: Cost,
    /// The jobs that the request refers to. They may have to be fetched from the store.
    pub jobs: Vec<JobRef>,
    /// The items that the request refers to. They may have to be fetched too.
    pub items: Vec<NamedItem>,
    /// Whether the request removes an item, closes a bin, or gives a group or a place. The first
    /// such request converts the session's packer.
    pub needs_dynamic_packer: bool,
    pub caller: CallerId,
    pub actor: Actor,
}

impl Intent {
    pub fn read(caller: CallerId) -> Self {
        let (mode, cost) = (Mode::DryRun, Cost::Light);
        let (jobs, items) = Default::default();
        Self {
            mode,
            entries: 1,
            cost,
            jobs,
            items,
            needs_dynamic_packer: false,
            caller,
            actor: None,
        }
    }

    pub fn write(caller: CallerId) -> Self {
        Self { mode: Mode::Apply, ..Self::read(caller) }
    }

    pub fn with_entries(self, entries: usize) -> Self {
        Self { entries: entries.max(1), cost: Cost::of_entries(entries).max(self.cost), ..self }
    }

    pub fn with_actor(self, actor: Actor) -> Self {
        Self { actor, ..self }
    }

    pub fn with_jobs(self, jobs: impl IntoIterator<Item = JobRef>) -> Self {
        Self { jobs: jobs.into_iter().collect(), ..self }
    }

    /// Adds an item that the request reads.
    pub fn add_item(&mut self, item: ItemRef) {
        self.items.push(NamedItem { item, is_to_be_removed: false });
    }
}

pub struct Request {
    pub intent: Intent,
    pub attempts: u32,
    unanswered: Option<Unanswered>,
    work: Box<dyn Work>,
    queue_slots: Option<Portion>,
}

impl Request {
    pub fn new<T: Send + 'static>(
        intent: Intent,
        queue_slots: Option<Portion>,
        work: impl FnMut(&mut Session) -> std::result::Result<T, RequestRefusal> + Send + 'static,
    ) -> (Self, oneshot::Receiver<Result<T>>) {
        let (reply, answer) = oneshot::channel();
        let work = Box::new(Call { work, result: None, reply });
        (Self { intent, attempts: 0, unanswered: None, work, queue_slots }, answer)
    }

    /// An empty request. It makes the worker load the session and advance its clock.
    pub fn tick() -> Self {
        Self::new(Intent::read(CallerId::NOBODY), None, |_| Ok(())).0
    }

    /// Counts this request as unanswered, which keeps its session from being evicted.
    pub fn count_as_unanswered(&mut self, activity: &Arc<Activity>) {
        activity.unanswered.fetch_add(1, Relaxed);
        self.unanswered = Some(Unanswered(activity.clone()));
    }

    pub fn writes(&self) -> bool {
        self.intent.mode == Mode::Apply
    }

    /// Runs the work and keeps its result, replacing the result of an earlier attempt. A read is
    /// skipped if its client has disconnected.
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

    /// Releases the request's share of the limits before it replies, so that the client's next
    /// request is not refused.
    fn end(self, failure: Option<Error>) {
        drop((self.unanswered, self.queue_slots));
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

/// Hides a request's result type, so that one queue can hold requests of every kind.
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
            // It does not matter if the client has disconnected.
            drop(self.reply.send(result));
        }
    }
}
