//! A session's *tail* is its newest events. One task reads them, however many subscribers the
//! session has.

use std::collections::VecDeque;
use std::time::Duration;

use packline_api::Actor;
use packline_session::{EventNumber, Pruned, Summary};
use tokio::sync::{Semaphore, watch};

use super::page::{EVENTS_PER_PAGE, Page};
use crate::engine::context::Context;
use crate::engine::error::{Error, Result};

/// This pause gathers a busy session's commits into fewer reads.
const MIN_READ_INTERVAL: Duration = Duration::from_millis(10);
/// The store is read at least this often, in case a notification is lost.
const MAX_READ_INTERVAL: Duration = Duration::from_secs(2);
/// The newest events are kept up to this size. A subscriber who is further behind reads the backlog.
const RECENT_BYTES: usize = 128 * 1024;

/// What is known of a session's newest events.
pub struct Tail {
    pub summary: Summary,
    /// Consecutive pages of the newest events, without gaps. Events that are not on them are read
    /// from the backlog.
    recent: VecDeque<Page>,
    pub end: Option<End>,
}

/// Why no more events will come.
#[derive(Clone)]
pub enum End {
    Deleted(Actor),
    /// The database has lost commits (a rewind), or cannot be read. A subscriber finds out which
    /// when it resumes.
    Broken,
}

impl Tail {
    pub fn new(summary: Summary) -> Self {
        Self { summary, recent: VecDeque::new(), end: None }
    }

    /// Returns the pages that hold the events after `after`, or `None` if the first of those events
    /// is not in the tail.
    pub fn pages_after(&self, after: EventNumber) -> Option<impl Iterator<Item = &Page>> {
        let first = self.recent.partition_point(|page| page.last_event() <= after);
        self.recent.get(first)?.text_after(after)?;
        Some(self.recent.range(first..))
    }

    /// Drops the pages that may hold deleted events.
    pub fn note_pruned(&mut self, pruned: Pruned) {
        if pruned.steps > self.summary.pruned.steps {
            self.summary.pruned = pruned;
            self.recent.retain(|page| page.follows(pruned.last_event));
        }
    }

    fn extend(&mut self, summary: Summary, page: Page) {
        self.note_pruned(summary.pruned);
        self.summary = Summary { pruned: self.summary.pruned, ..summary };
        if page.has_gap() || !page.follows(self.summary.pruned.last_event) {
            return self.recent.clear();
        }
        if self.recent.back().is_some_and(|last| page.text_after(last.last_event()).is_none()) {
            self.recent.clear();
        }
        let mut bytes = page.bytes() + self.recent.iter().map(Page::bytes).sum::<usize>();
        while let Some(oldest) = self.recent.pop_front_if(|_| bytes > RECENT_BYTES) {
            bytes -= oldest.bytes();
        }
        self.recent.push_back(page);
    }
}

/// Keeps `tail` up to date until it ends. The semaphore `reader` lets only one tail use the store
/// at a time.
pub async fn follow(context: &Context, reader: &Semaphore, tail: &watch::Sender<Tail>) {
    let mut written = context.notifiers.subscribe(tail.borrow().summary.key);
    loop {
        let known = tail.borrow().summary.clone();
        let permit = reader.acquire().await;
        let update = read_update(context, &known).await;
        drop(permit);
        let end = match update {
            Ok(Update::Events(summary, page)) => {
                tail.send_modify(|tail| tail.extend(*summary, page));
                None
            }
            Ok(Update::Pruned(pruned)) => {
                tail.send_modify(|tail| tail.note_pruned(pruned));
                None
            }
            Ok(Update::End(end)) => Some(end),
            // While storage is down or busy, the streams stay open and wait.
            Ok(Update::None) | Err(Error::Storage(_) | Error::Overloaded(_)) => None,
            Err(error) => {
                tracing::error!(session = %known.id, %error, "the event streams cannot go on");
                Some(End::Broken)
            }
        };
        if end.is_some() {
            return tail.send_modify(|tail| tail.end = end);
        }
        tokio::time::sleep(MIN_READ_INTERVAL).await;
        drop(tokio::time::timeout(MAX_READ_INTERVAL, written.changed()).await);
    }
}

enum Update {
    None,
    /// The session as it is now, and a page of its newest events.
    Events(Box<Summary>, Page),
    /// There is no new event, but old ones were deleted.
    Pruned(Pruned),
    End(End),
}

async fn read_update(context: &Context, known: &Summary) -> Result<Update> {
    let stored = context.store.reader().session(&known.id).await?;
    // The incarnation identifies a session's history. Another one means that this history has ended.
    let Some(summary) = stored.filter(|stored| stored.incarnation() == known.incarnation()) else {
        return find_end(context, known).await;
    };
    let (from, to) = (known.progress.position, summary.progress.position);
    if from == to {
        let is_pruned = summary.pruned != known.pruned;
        return Ok(if is_pruned { Update::Pruned(summary.pruned) } else { Update::None });
    }
    // The check for a rewind is skipped if the same writer has only added events, because then none
    // can have happened in between.
    let may_be_rewound = from.writer != to.writer || from.event >= to.event;
    if may_be_rewound && context.store.reader().has_lost(&[(known.key, from)]).await? {
        return find_end(context, known).await;
    }
    let after = from.event.max(EventNumber(to.event.0.saturating_sub(EVENTS_PER_PAGE)));
    match Page::read(context, &summary, after).await {
        Ok(page) => Ok(Update::Events(Box::new(summary), page)),
        // A read fails if the session is deleted meanwhile. The next read reports the deletion.
        Err(_) if context.store.reader().position(known.key).await?.is_none() => Ok(Update::None),
        Err(error) => Err(error),
    }
}

/// Finds out why the session is gone: it was either deleted or lost in a rewind.
async fn find_end(context: &Context, known: &Summary) -> Result<Update> {
    if context.check_history().await? == known.last_rewind {
        context.rewinds.note(known.key, known.progress.position);
    }
    if context.check_history().await? != known.last_rewind {
        return Ok(Update::End(End::Broken));
    }
    Ok(Update::End(End::Deleted(context.store.reader().deleter(known.key).await?)))
}
