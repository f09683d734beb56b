//! Pages of events. A page is read and formatted once, and then shared by all subscribers.

use std::fmt::Write;
use std::sync::Arc;

use bytes::Bytes;
use packline_api::{Event, Subject};
use packline_session::{EventNumber, SessionSettings, StoredEvent, Summary};

use crate::engine::context::Context;
use crate::engine::error::{Error, Result};
use crate::store::ReadLimit;

pub const EVENTS_PER_PAGE: u64 = 500;
/// A page also ends at this size. Such a page needs one write to a socket, and takes a millisecond
/// or two to read from the store.
const BYTES_PER_PAGE: usize = 64 * 1024;

/// Consecutive events, at least one, as the text of a stream of server-sent events.
#[derive(Clone)]
pub struct Page {
    /// The number of the event before the page's first event.
    after: EventNumber,
    text: Bytes,
    /// Where in the text each event starts.
    starts: Arc<[usize]>,
}

impl Page {
    /// Reads the events that follow `after`, up to a full page or to the last event of `summary`.
    pub async fn read(context: &Context, summary: &Summary, after: EventNumber) -> Result<Self> {
        context.metrics.stream_reads.inc();
        let (mut reader, mut events) = (context.store.reader(), Vec::new());
        let last = summary.last_event().min(after + EVENTS_PER_PAGE);
        if let SessionSettings::Packing(settings) = &summary.settings
            && after.0 < summary.items()
        {
            let indexes = after.0..summary.items().min(last.0);
            let items = reader.placements(summary.key, indexes.clone()).await?;
            events.extend(indexes.zip(&items).map(|(index, (item, by))| {
                let subject = Some(Subject::Item(settings.item_view(index, item)));
                StoredEvent::new(
                    EventNumber(index + 1),
                    &Event { subject, ..Event::new("item.placed", by.clone()) },
                )
            }));
        }
        let last_read = after + events.len() as u64;
        if last_read < last {
            let read_limit = ReadLimit { rows: (last - last_read) as usize, bytes: BYTES_PER_PAGE };
            events.extend(reader.events(summary.key, last_read, read_limit).await?);
        }
        if events.last().is_none_or(|event| event.number != after + events.len() as u64) {
            return Err(Error::Internal(format!("an event between {after} and {last} is missing")));
        }
        Ok(Self::of(after, &events))
    }

    fn of(after: EventNumber, events: &[StoredEvent]) -> Self {
        let mut text = String::new();
        let starts = events.iter().map_while(|StoredEvent { number, kind, data, .. }| {
            let start = Some(text.len()).filter(|&start| start < BYTES_PER_PAGE)?;
            // The data is JSON on one line, so no text of a user's can end the event early.
            let _ = write!(text, "id: {number}\nevent: {kind}\ndata: {data}\n\n");
            Some(start)
        });
        let starts = starts.collect();
        Self { after, text: text.into_bytes().into_boxed_slice().into(), starts }
    }

    pub fn last_event(&self) -> EventNumber {
        self.after + self.starts.len() as u64
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    /// Returns the text of the events that follow `after`, if the first of them is on this page.
    pub fn text_after(&self, after: EventNumber) -> Option<Bytes> {
        let start = self.starts.get(usize::try_from(after.0.checked_sub(self.after.0)?).ok()?)?;
        Some(self.text.slice(start..))
    }
}
