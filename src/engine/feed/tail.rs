//! One task for each session that is followed reads its new events, however many follow it.

use std::collections::VecDeque;
use std::time::Duration;

use packline_api::Actor;
use packline_session::{EventNumber, Summary};
use tokio::sync::{Semaphore, watch};

use super::page::{EVENTS_PER_PAGE, Page};
use crate::engine::context::Context;
use crate::engine::error::{Error, Result};

/// Gathers a busy session's commits into fewer reads.
const LEAST_PAUSE: Duration = Duration::from_millis(10);
/// How late an event is at worst when its hint is lost.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// The newest events are kept up to this size. A subscriber who is further behind reads the backlog.
const RECENT_BYTES: usize = 128 * 1024;

/// What is known of a session's newest events.
pub struct Tail {
    pub summary: Summary,
    /// Consecutive pages of the newest events. The backlog has any events that follow them.
    recent: VecDeque<Page>,
    pub end: Option<End>,
}

/// Why no more events will come.
#[derive(Clone)]
pub enum End {
    Deleted(Actor),
    /// The database was rewound, or cannot be read. A subscriber finds out which when it resumes.
    Broken,
}

impl Tail {
    pub fn new(summary: Summary) -> Self {
        Self { summary, recent: VecDeque::new(), end: None }
    }

    /// The kept pages that hold events after this one, if the very next event is among them.
    pub fn pages_after(&self, after: EventNumber) -> Option<impl Iterator<Item = &Page>> {
        let first = self.recent.partition_point(|page| page.last_event() <= after);
        self.recent.get(first)?.text_after(after)?;
        Some(self.recent.range(first..))
    }

    fn extend(&mut self, summary: Summary, page: Page) {
        if self.recent.back().is_some_and(|last| page.text_after(last.last_event()).is_none()) {
            self.recent.clear();
        }
        let mut bytes = page.bytes() + self.recent.iter().map(Page::bytes).sum::<usize>();
        while let Some(oldest) = self.recent.pop_front_if(|_| bytes > RECENT_BYTES) {
            bytes -= oldest.bytes();
        }
        self.recent.push_back(page);
        self.summary = summary;
    }
}

/// Keeps `tail` up to date until it ends. `reader` lets one tail at a time use the store.
pub async fn follow(context: &Context, reader: &Semaphore, tail: &watch::Sender<Tail>) {
    let mut written = context.notifiers.subscribe(tail.borrow().summary.key);
    loop {
        let known = tail.borrow().summary.clone();
        let permit = reader.acquire().await;
        let news = read_news(context, &known).await;
        drop(permit);
        let end = match news {
            Ok(News::Events(summary, page)) => {
                tail.send_modify(|tail| tail.extend(*summary, page));
                None
            }
            Ok(News::End(end)) => Some(end),
            // While storage is away or busy, the streams wait for it.
            Ok(News::None) | Err(Error::Storage(_) | Error::Overloaded(_)) => None,
            Err(error) => {
                tracing::error!(session = %known.id, %error, "the event streams cannot go on");
                Some(End::Broken)
            }
        };
        if end.is_some() {
            return tail.send_modify(|tail| tail.end = end);
        }
        tokio::time::sleep(LEAST_PAUSE).await;
        drop(tokio::time::timeout(LONGEST_PAUSE, written.changed()).await);
    }
}

enum News {
    None,
    /// The session as it is now, and a page of its newest events.
    Events(Box<Summary>, Page),
    End(End),
}

async fn read_news(context: &Context, known: &Summary) -> Result<News> {
    let stored = context.store.reader().session(&known.id).await?;
    let Some(summary) = stored.filter(|stored| stored.incarnation() == known.incarnation()) else {
        return find_end(context, known).await;
    };
    let (from, to) = (known.progress.position, summary.progress.position);
    if from == to {
        return Ok(News::None);
    }
    // What one writer adds to its own events needs no check.
    let needs_check = from.writer != to.writer || from.event >= to.event;
    if needs_check && context.store.reader().has_lost(&[(known.key, from)]).await? {
        return find_end(context, known).await;
    }
    let after = from.event.max(EventNumber(to.event.0.saturating_sub(EVENTS_PER_PAGE)));
    match Page::read(context, &summary, after).await {
        Ok(page) => Ok(News::Events(Box::new(summary), page)),
        // Rows vanish under a reader when the session is deleted.
        Err(_) if context.store.reader().position(known.key).await?.is_none() => Ok(News::None),
        Err(error) => Err(error),
    }
}

/// The session that was followed is no longer there. It was deleted, unless a rewind took it.
async fn find_end(context: &Context, known: &Summary) -> Result<News> {
    if context.check_history().await? == known.last_rewind {
        context.rewinds.note(known.key, known.progress.position);
    }
    if context.check_history().await? != known.last_rewind {
        return Ok(News::End(End::Broken));
    }
    Ok(News::End(End::Deleted(context.store.reader().deleter(known.key).await?)))
}
