//! Event streams. Events are always read from the store, and a notification only says when to read.
//! So a stream shows nothing that is not stored, and misses nothing when a notification is lost.
//! Nothing is buffered for a slow subscriber.
//!
//! A stream skips the events that were deleted before it began. If events are deleted that it has
//! yet to send, it ends there, and the subscriber learns of the loss when it resumes.

mod backlog;
mod page;
mod resume;
mod tail;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use packline_api::Actor;
use packline_core::scheduling::JobIndex;
use packline_session::{EventNumber, Incarnation, Summary};
use parking_lot::Mutex;
use tokio::sync::{Semaphore, watch};
use tokio_util::sync::CancellationToken;

use super::context::Context;
use super::error::{Error, Result};
use crate::fairness::{CallerId, StreamSlot, StreamSlots};
use backlog::Backlog;
use page::Page;
use resume::IssuedResumePoints;
pub use resume::Resume;
use tail::{End, Tail};

/// How many of the store's read connections the streams use: one for all [tails](tail), and one for
/// the [backlog].
pub const READERS: usize = 2;
const RETRY_PAUSE: Duration = Duration::from_millis(500);

pub struct Feeds {
    context: Arc<Context>,
    /// The key is the session's incarnation, the number that identifies its history.
    tails: Mutex<HashMap<Incarnation, watch::Sender<Tail>>>,
    tail_reader: Semaphore,
    /// Subscribers that are up to date take this lock in turn. Otherwise, with a thousand
    /// subscribers, each event would queue a thousand socket writes ahead of every other request.
    delivery_lock: tokio::sync::Mutex<()>,
    backlog: Backlog,
    resume_points: IssuedResumePoints,
    stream_slots: StreamSlots,
    long_poll_slots: StreamSlots,
    ended: CancellationToken,
}

pub enum Delivery {
    /// One or more events, as the text of a stream of server-sent events.
    Events(Bytes),
    /// The session was deleted by this actor. Nothing follows this delivery.
    Deleted(Actor),
}

pub struct Subscriber {
    feeds: Arc<Feeds>,
    tail: watch::Receiver<Tail>,
    after: EventNumber,
    /// How many steps of pruning the session had when the subscription began.
    prune_steps: u64,
    slot: StreamSlot,
}

impl Feeds {
    pub fn new(context: Arc<Context>) -> Self {
        let (tails, delivery_lock, resume_points, ended) = Default::default();
        let stream_slots = StreamSlots::new("max_subscribers", context.limits.subscribers, &ended);
        let long_poll_slots = StreamSlots::new("max_long_polls", context.limits.long_polls, &ended);
        Self {
            context,
            tails,
            tail_reader: Semaphore::new(1),
            delivery_lock,
            backlog: Backlog::new(),
            resume_points,
            stream_slots,
            long_poll_slots,
            ended,
        }
    }

    pub fn subscribers(&self) -> usize {
        self.stream_slots.held()
    }

    pub fn long_polls(&self) -> usize {
        self.long_poll_slots.held()
    }

    pub fn end(&self) {
        self.ended.cancel();
    }

    /// Records that a client has read the session, and so may resume from the session's last event.
    pub fn note_read(&self, summary: &Summary) {
        self.resume_points.note(summary, summary.last_event(), (self.context.clock)());
    }

    pub async fn follow(
        self: &Arc<Self>,
        id: &str,
        caller: CallerId,
        resume: Resume,
    ) -> Result<Subscriber> {
        let permit = self.tail_reader.acquire().await;
        if resume.after > EventNumber(0) {
            self.context.check_history().await?;
        }
        let summary = self.context.stored_summary(id).await?;
        self.resume_points.check(&summary, resume, (self.context.clock)())?;
        if (EventNumber(1)..summary.pruned.last_event).contains(&resume.after)
            && !self.context.store.reader().has_event(&summary, resume.after).await?
        {
            return Err(resume::deleted_event_error(resume.after).into());
        }
        drop(permit);
        // The slot is taken after all checks, because taking it may end another subscriber's
        // stream.
        let slot = self.stream_slots.try_take(caller.in_session(id))?;
        Ok(self.subscribe(summary, resume.after, slot))
    }

    /// Subscribes to the events that follow `summary`, for a long poll.
    pub fn watch(self: &Arc<Self>, summary: Summary, caller: CallerId) -> Result<Subscriber> {
        let slot = self.long_poll_slots.try_take(caller.in_session(&summary.id))?;
        let after = summary.last_event();
        Ok(self.subscribe(summary, after, slot))
    }

    fn subscribe(
        self: &Arc<Self>,
        summary: Summary,
        after: EventNumber,
        slot: StreamSlot,
    ) -> Subscriber {
        let prune_steps = summary.pruned.steps;
        Subscriber { feeds: self.clone(), tail: self.tail_of(summary), after, prune_steps, slot }
    }

    /// Subscribes to the session's tail, and starts the tail if the session has no subscribers yet.
    fn tail_of(self: &Arc<Self>, summary: Summary) -> watch::Receiver<Tail> {
        let (mut tails, incarnation) = (self.tails.lock(), summary.incarnation());
        let is_running =
            |tail: &&watch::Sender<Tail>| !tail.is_closed() && tail.borrow().end.is_none();
        if let Some(tail) = tails.get(&incarnation).filter(is_running) {
            // No subscriber waits for this change, so none is woken.
            tail.send_if_modified(|tail| {
                tail.note_pruned(summary.pruned);
                false
            });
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
            // The tail is checked again under the lock, because a subscriber may have joined just
            // as the last one left.
            let mut tails = self.tails.lock();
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
    /// Waits for the next events. Returns `None` when the stream must end. The future is safe to
    /// cancel.
    pub async fn next(&mut self) -> Option<Delivery> {
        self.slot.revoked().run_until_cancelled(self.next_delivery()).await?
    }

    /// Waits for an event about this job. Returns false if no more events will come.
    pub async fn next_change_of(&mut self, job: JobIndex) -> bool {
        // Quotes in a user's text are escaped, so this pattern matches only the event's own fields.
        let pattern = format!(r#""job":{{"index":{job},"#);
        while let Some(Delivery::Events(text)) = self.next().await {
            if str::from_utf8(&text).is_ok_and(|text| text.contains(&pattern)) {
                return true;
            }
        }
        false
    }

    async fn next_delivery(&mut self) -> Option<Delivery> {
        loop {
            let after = self.after;
            let has_events_or_ended =
                |tail: &Tail| tail.end.is_some() || tail.summary.last_event() > after;
            let (end, is_recent) = {
                let tail = self.tail.wait_for(has_events_or_ended).await.ok()?;
                (tail.end.clone(), tail.pages_after(after).is_some())
            };
            let events = match end {
                Some(End::Broken) => return None,
                _ if is_recent => self.recent_events().await,
                Some(End::Deleted(by)) => return Some(Delivery::Deleted(by)),
                None => match self.older_page().await.ok()? {
                    Some(page) if self.has_missed_events_of(&page) => return None,
                    Some(page) => page.text_after(after).map(|text| (text, page.last_event())),
                    None => None,
                },
            };
            if let Some((text, last_event)) = events {
                self.after = last_event;
                if !text.is_empty() {
                    return Some(Delivery::Events(text));
                }
            }
        }
    }

    fn has_missed_events_of(&self, page: &Page) -> bool {
        self.after > EventNumber(0) && page.has_new_gap(self.after, self.prune_steps)
    }

    /// Returns the tail's events that this subscriber lacks, or `None` if the tail has dropped some
    /// of them meanwhile.
    async fn recent_events(&self) -> Option<(Bytes, EventNumber)> {
        let _one_at_a_time = self.feeds.delivery_lock.lock().await;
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

    /// Returns the next page of the backlog, or `None` if the read should be tried again.
    async fn older_page(&self) -> Result<Option<Page>> {
        let (summary, context) = (self.tail.borrow().summary.clone(), &self.feeds.context);
        let error = match self
            .feeds
            .backlog
            .page(context, self.slot.holder(), &summary, self.after)
            .await
        {
            Ok(page) => return Ok(Some(page)),
            Err(error) => error,
        };
        // A read also fails if the session is deleted meanwhile. That case does not end the stream
        // here, since the tail will report the deletion.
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
        self.feeds.resume_points.note(
            &self.tail.borrow().summary,
            self.after,
            (self.feeds.context.clock)(),
        );
    }
}
