//! Event streams. They read the store and are only woken from memory, so they show nothing that is
//! not stored, buffer nothing for a slow reader, and lose nothing with a lost hint.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio_util::sync::CancellationToken;

use super::{Engine, Error, Result};
use crate::session::{Cause, Settings, StoredEvent};
use crate::wire::{Event, Subject};

const EVENTS_PER_READ: u64 = 1000;
/// Gathers a busy session's commits into fewer reads.
const LEAST_PAUSE: Duration = Duration::from_millis(10);
/// How late an event is at worst when its hint is lost.
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

pub struct Feeds {
    bells: Mutex<HashMap<u64, watch::Sender<()>>>,
    seats: Arc<Semaphore>,
    ended: CancellationToken,
}

impl Feeds {
    pub fn new(subscribers: usize) -> Self {
        let seats = Arc::new(Semaphore::new(subscribers));
        Self { bells: Mutex::default(), seats, ended: CancellationToken::new() }
    }

    fn bells(&self) -> MutexGuard<'_, HashMap<u64, watch::Sender<()>>> {
        self.bells.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn wake(&self, incarnation: u64) {
        if let Some(bell) = self.bells().get(&incarnation) {
            bell.send_replace(());
        }
    }

    pub fn forget_unheard(&self) {
        self.bells().retain(|_, bell| !bell.is_closed());
    }

    pub fn free_seats(&self) -> usize {
        self.seats.available_permits()
    }
}

/// Where a stream begins.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resume {
    pub after: u64,
    /// The session that `after` was counted in, if the client knows it.
    pub incarnation: Option<u64>,
}

pub enum Page {
    Events(Vec<StoredEvent>),
    /// The last of a stream.
    Deleted,
}

struct Subscriber {
    engine: Arc<Engine>,
    id: Arc<str>,
    incarnation: u64,
    after: u64,
    is_behind: bool,
    bell: watch::Receiver<()>,
    _seat: OwnedSemaphorePermit,
}

impl Engine {
    /// A session's events, page after page.
    pub async fn follow(
        self: &Arc<Self>,
        id: &str,
        resume: Resume,
    ) -> Result<impl Stream<Item = Page> + use<>> {
        let summary = self.stored_summary(id).await?;
        let (after, incarnation, last) =
            (resume.after, summary.incarnation, summary.progress.last_event);
        if after > last || resume.incarnation.is_some_and(|asked| asked != incarnation) {
            let detail = format!(
                "session {id:?} is incarnation {incarnation} and its last event is {last}, \
                 so it is not the one you followed: begin again from event 0"
            );
            return Err(Cause::SessionReplaced.because(detail).into());
        }
        let _seat = self.feeds.seats.clone().try_acquire_owned().map_err(|_| {
            let limit = self.limits.subscribers;
            Error::Overloaded(format!("the event streams are at max_subscribers ({limit})"))
        })?;
        let bell = self.feeds.bells().entry(incarnation).or_default().subscribe();
        let (engine, id) = (self.clone(), summary.id);
        let subscriber =
            Subscriber { engine, id, incarnation, after, is_behind: true, bell, _seat };
        let pages = stream::unfold(Some(subscriber), async |subscriber| {
            let mut subscriber = subscriber?;
            let page = subscriber.next_page().await?;
            let goes_on = matches!(page, Page::Events(_)).then_some(subscriber);
            Some((page, goes_on))
        });
        Ok(pages.take_until(self.feeds.ended.clone().cancelled_owned()))
    }

    /// Streams never end by themselves, so they would hold up a shutdown.
    pub fn end_streams(&self) {
        self.feeds.ended.cancel();
    }
}

impl Subscriber {
    async fn next_page(&mut self) -> Option<Page> {
        loop {
            if !std::mem::take(&mut self.is_behind) {
                tokio::time::sleep(LEAST_PAUSE).await;
                drop(tokio::time::timeout(LONGEST_PAUSE, self.bell.changed()).await);
            }
            let page = match self.read().await {
                Ok(Some(page)) => page,
                Ok(None) => return Some(Page::Deleted),
                // While storage is away the stream waits for it.
                Err(Error::Storage(_)) => continue,
                Err(error) => {
                    tracing::error!(session = %self.id, %error, "an event stream cannot go on");
                    return None;
                }
            };
            if let Some(last) = page.last() {
                self.after = last.number;
                return Some(Page::Events(page));
            }
        }
    }

    async fn read(&mut self) -> Result<Option<Vec<StoredEvent>>> {
        let mut stored = self.engine.stored();
        let summary = stored.session(&self.id).await?;
        let Some(summary) = summary.filter(|summary| summary.incarnation == self.incarnation)
        else {
            return Ok(None);
        };
        let events = match summary.settings {
            _ if self.after >= summary.progress.last_event => Vec::new(),
            Settings::Packing(settings) if self.after < summary.items() => {
                let indexes = self.after..summary.items().min(self.after + EVENTS_PER_READ);
                let items = stored.placements(self.incarnation, indexes.clone()).await?;
                let event = |(index, item)| {
                    let subject = Some(Subject::Item(settings.item_view(index, item)));
                    StoredEvent::new(index + 1, &Event { subject, ..Event::new("item.placed") })
                };
                indexes.zip(&items).map(event).collect()
            }
            _ => stored.events(self.incarnation, self.after, EVENTS_PER_READ as usize).await?,
        };
        self.is_behind =
            events.last().is_some_and(|last| last.number < summary.progress.last_event);
        Ok(Some(events))
    }
}
