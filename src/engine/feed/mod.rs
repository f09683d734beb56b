//! Event streams. They are fed from the store and only woken from memory, so they show nothing that
//! is not stored, and lose nothing when a hint is lost. Nothing is buffered for a slow subscriber.

mod backlog;
mod page;
mod resume;
mod tail;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bytes::Bytes;
use packline_api::Actor;
use packline_core::scheduling::JobIndex;
use packline_session::{EventNumber, Incarnation, Summary};
use tokio::sync::{Semaphore, watch};
use tokio_util::sync::CancellationToken;

use super::context::Context;
use super::error::{Error, Result};
use crate::fairness::{CallerId, Place, Places};
use backlog::Backlog;
pub use resume::Resume;
use resume::ShownPlaces;
use tail::{End, Tail};

/// How many of the store's readers the streams use: one for all tails, and one for the backlog.
pub const READERS: usize = 2;
const RETRY_PAUSE: Duration = Duration::from_millis(500);

pub struct Feeds {
    context: Arc<Context>,
    tails: Mutex<HashMap<Incarnation, watch::Sender<Tail>>>,
    tail_reader: Semaphore,
    /// Subscribers who are up to date pass through here one at a time. Otherwise each event would
    /// put a thousand writes to sockets in front of every other request.
    delivery: tokio::sync::Mutex<()>,
    backlog: Backlog,
    shown: ShownPlaces,
    places: Places,
    long_poll_places: Places,
    ended: CancellationToken,
}

pub enum Delivery {
    /// One or more events, as the text of a stream of server-sent events.
    Events(Bytes),
    /// The last of a stream.
    Deleted(Actor),
}

pub struct Subscriber {
    feeds: Arc<Feeds>,
    tail: watch::Receiver<Tail>,
    after: EventNumber,
    place: Place,
}

impl Feeds {
    pub fn new(context: Arc<Context>) -> Self {
        let (tails, delivery, shown, ended) = Default::default();
        let places = Places::new("max_subscribers", context.limits.subscribers, &ended);
        let long_poll_places = Places::new("max_long_polls", context.limits.long_polls, &ended);
        Self {
            context,
            tails,
            tail_reader: Semaphore::new(1),
            delivery,
            backlog: Backlog::new(),
            shown,
            places,
            long_poll_places,
            ended,
        }
    }

    pub fn subscribers(&self) -> usize {
        self.places.held()
    }

    pub fn long_polls(&self) -> usize {
        self.long_poll_places.held()
    }

    pub fn end(&self) {
        self.ended.cancel();
    }

    /// Notes that a client was shown the session, and so may follow it from its last event.
    pub fn note_shown(&self, summary: &Summary) {
        self.shown.note(summary, summary.last_event(), (self.context.clock)());
    }

    pub async fn follow(
        self: &Arc<Self>,
        id: &str,
        caller: CallerId,
        resume: Resume,
    ) -> Result<Subscriber> {
        let reader = self.tail_reader.acquire().await;
        if resume.after > EventNumber(0) {
            self.context.check_history().await?;
        }
        let summary = self.context.stored_summary(id).await?;
        drop(reader);
        self.shown.check(&summary, resume, (self.context.clock)())?;
        // Only now, because the place may be taken from another subscriber.
        let place = self.places.try_take(caller.in_session(id))?;
        Ok(Subscriber {
            feeds: self.clone(),
            tail: self.tail_of(summary),
            after: resume.after,
            place,
        })
    }

    /// The events that come after `summary`, for a long poll.
    pub fn watch(self: &Arc<Self>, summary: Summary, caller: CallerId) -> Result<Subscriber> {
        let place = self.long_poll_places.try_take(caller.in_session(&summary.id))?;
        let after = summary.last_event();
        Ok(Subscriber { feeds: self.clone(), tail: self.tail_of(summary), after, place })
    }

    fn tails(&self) -> MutexGuard<'_, HashMap<Incarnation, watch::Sender<Tail>>> {
        self.tails.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Joins the session's tail, which is started if nobody follows the session yet.
    fn tail_of(self: &Arc<Self>, summary: Summary) -> watch::Receiver<Tail> {
        let (mut tails, incarnation) = (self.tails(), summary.incarnation());
        let is_running =
            |tail: &&watch::Sender<Tail>| !tail.is_closed() && tail.borrow().end.is_none();
        if let Some(tail) = tails.get(&incarnation).filter(is_running) {
            return tail.subscribe();
        }
        let (tail, subscription) = watch::channel(Tail::new(summary));
        tails.insert(incarnation, tail.clone());
        tokio::spawn(self.clone().run_tail(incarnation, tail));
        subscription
    }

    async fn run_tail(self: Arc<Self>, incarnation: Incarnation, tail: watch::Sender<Tail>) {
        loop {
            let is_over = tokio::select! {
                () = tail::follow(&self.context, &self.tail_reader, &tail) => true,
                () = self.ended.cancelled() => true,
                () = tail.closed() => false,
            };
            // Under the lock, because someone may have joined just as the last subscriber left.
            let mut tails = self.tails();
            if is_over || tail.is_closed() {
                if tails.get(&incarnation).is_some_and(|listed| listed.same_channel(&tail)) {
                    tails.remove(&incarnation);
                }
                return;
            }
        }
    }
}

impl Subscriber {
    /// Waits for the next events. Gives none when the stream must end. Safe to cancel.
    pub async fn next(&mut self) -> Option<Delivery> {
        self.place.lost().run_until_cancelled(self.next_delivery()).await?
    }

    /// Waits for an event about this job. Gives false if no more events will come.
    pub async fn next_change_of(&mut self, job: JobIndex) -> bool {
        // In a user's text each quote is escaped, so only the event's own fields can look like this.
        let mark = format!(r#""job":{{"index":{job},"#);
        while let Some(Delivery::Events(text)) = self.next().await {
            if str::from_utf8(&text).is_ok_and(|text| text.contains(&mark)) {
                return true;
            }
        }
        false
    }

    async fn next_delivery(&mut self) -> Option<Delivery> {
        loop {
            let after = self.after;
            let has_news = |tail: &Tail| tail.end.is_some() || tail.summary.last_event() > after;
            let (end, is_recent) = {
                let tail = self.tail.wait_for(has_news).await.ok()?;
                (tail.end.clone(), tail.pages_after(after).is_some())
            };
            let events = match end {
                Some(End::Broken) => return None,
                _ if is_recent => self.recent_events().await,
                Some(End::Deleted(by)) => return Some(Delivery::Deleted(by)),
                None => self.older_events().await.ok()?,
            };
            if let Some((text, last_event)) = events {
                self.after = last_event;
                return Some(Delivery::Events(text));
            }
        }
    }

    /// All that the tail has for this subscriber, unless it has moved on meanwhile.
    async fn recent_events(&self) -> Option<(Bytes, EventNumber)> {
        let _one_at_a_time = self.feeds.delivery.lock().await;
        tokio::task::yield_now().await;
        let tail = self.tail.borrow();
        let (mut texts, mut last_event) = (Vec::new(), self.after);
        for page in tail.pages_after(self.after)? {
            texts.push(page.text_after(last_event)?);
            last_event = page.last_event();
        }
        let text = if texts.len() == 1 { texts.remove(0) } else { texts.concat().into() };
        Some((text, last_event))
    }

    /// The next page of the backlog, or none if it is worth trying again.
    async fn older_events(&self) -> Result<Option<(Bytes, EventNumber)>> {
        let (summary, context) = (self.tail.borrow().summary.clone(), &self.feeds.context);
        let error =
            match self.feeds.backlog.page(context, self.place.holder(), &summary, self.after).await
            {
                Ok(page) => {
                    return Ok(page.text_after(self.after).map(|text| (text, page.last_event())));
                }
                Err(error) => error,
            };
        // Rows vanish under a reader when the session is deleted, and then the tail is about to end.
        if let Error::Internal(_) = error
            && let Ok(Some(_)) = context.store.reader().position(summary.key).await
        {
            tracing::error!(session = %summary.id, %error, "an event stream cannot go on");
            return Err(error);
        }
        tokio::time::sleep(RETRY_PAUSE).await;
        Ok(None)
    }
}

impl Drop for Subscriber {
    fn drop(&mut self) {
        self.feeds.shown.note(
            &self.tail.borrow().summary,
            self.after,
            (self.feeds.context.clock)(),
        );
    }
}
