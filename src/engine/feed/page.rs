//! Pages of events. A page is read and formatted once, and then shared by all subscribers.

use std::fmt::Write;
use std::sync::Arc;

use bytes::Bytes;
use packline_session::{EventNumber, StoredEvent, Summary};

use crate::engine::context::Context;
use crate::engine::error::{Error, Result};
use crate::store::{EventRange, ReadLimit};

pub const EVENTS_PER_PAGE: u64 = 500;
/// A page also ends at this size. Such a page needs one write to a socket, and takes a millisecond
/// or two to read from the store.
const BYTES_PER_PAGE: usize = 64 * 1024;

/// The events that are kept in a range of numbers, as the text of a stream of server-sent events.
#[derive(Clone)]
pub struct Page {
    /// The number before the range.
    after: EventNumber,
    last: EventNumber,
    text: Bytes,
    /// The number of each event, and where in the text the event starts.
    starts: Arc<[(EventNumber, usize)]>,
    /// If events are missing from the range, [`Pruned::steps`] as it was after they were deleted.
    ///
    /// [`Pruned::steps`]: packline_session::Pruned::steps
    prune_steps: u64,
}

impl Page {
    /// Reads the events that follow `after`, up to a full page or to the last event of `summary`.
    pub async fn read(context: &Context, summary: &Summary, after: EventNumber) -> Result<Self> {
        context.metrics.stream_reads.inc();
        let mut reader = context.store.reader();
        let limit = ReadLimit { rows: EVENTS_PER_PAGE as usize, bytes: BYTES_PER_PAGE };
        let mut page = Self::of(after, reader.events(summary, after, limit).await?);
        if page.has_gap() {
            // `summary` may be older than the deletion that made the gap.
            let pruned = reader.pruned(summary.key).await?;
            if page.has_gap_after(after.max(pruned.last_event)) {
                let last = page.last;
                return Err(Error::Internal(format!(
                    "an event between {after} and {last} is missing"
                )));
            }
            page.prune_steps = pruned.steps;
        }
        Ok(page)
    }

    fn of(after: EventNumber, EventRange { events, mut last }: EventRange) -> Self {
        let (mut text, mut starts) = (String::new(), Vec::new());
        for StoredEvent { number, kind, data, .. } in events {
            starts.push((number, text.len()));
            // The data is JSON on one line, so no text of a user's can end the event early.
            let _ = write!(text, "id: {number}\nevent: {kind}\ndata: {data}\n\n");
            if text.len() >= BYTES_PER_PAGE {
                last = number;
                break;
            }
        }
        let text = text.into_bytes().into_boxed_slice().into();
        Self { after, last, text, starts: starts.into(), prune_steps: 0 }
    }

    /// The end of the page's range. That event itself may be deleted.
    pub fn last_event(&self) -> EventNumber {
        self.last
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.text.len()
    }

    /// Returns the text of the events that follow `after`, if the next number is in the page's range.
    pub fn text_after(&self, after: EventNumber) -> Option<Bytes> {
        let start = self.starts_after(after).first().map_or(self.text.len(), |&(_, start)| start);
        (self.after..self.last).contains(&after).then(|| self.text.slice(start..))
    }

    /// Whether all of the page's range comes after this event.
    pub fn follows(&self, event: EventNumber) -> bool {
        self.after >= event
    }

    pub fn has_gap(&self) -> bool {
        self.has_gap_after(self.after)
    }

    fn has_gap_after(&self, after: EventNumber) -> bool {
        self.starts_after(after).len() as u64 != self.last - after
    }

    /// Whether an event after `after` is missing that may still have existed after this many steps
    /// of pruning.
    pub fn has_new_gap(&self, after: EventNumber, prune_steps: u64) -> bool {
        self.prune_steps > prune_steps && self.has_gap_after(after)
    }

    fn starts_after(&self, after: EventNumber) -> &[(EventNumber, usize)] {
        &self.starts[self.starts.partition_point(|&(number, _)| number <= after)..]
    }
}
