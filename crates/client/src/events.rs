//! An iterator over a session's server-sent events.

use std::fmt;
use std::io::{BufRead, BufReader};
use std::time::Duration;

use packline_api::{Event, SessionView};
use serde::{Deserialize, Serialize};
use ureq::BodyReader;

use crate::error::Result;
use crate::received::Received;
use crate::transport::Transport;

/// The pause before a stream is reopened. It prevents a busy loop if streams end at once.
const RECONNECT_PAUSE: Duration = Duration::from_millis(200);

/// A point in a session's history. Store it to resume reading events in a later run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EventPosition {
    incarnation: u64,
    last_event: u64,
}

impl EventPosition {
    /// Returns the position before the session's first event.
    pub fn start_of(session: &SessionView) -> Self {
        Self { incarnation: session.incarnation, last_event: 0 }
    }

    /// Returns the position after the newest event that the view includes.
    pub fn end_of(session: &SessionView) -> Self {
        Self { incarnation: session.incarnation, last_event: session.last_event }
    }

    /// Returns the number of the last event before this position, or 0 at the start.
    pub fn last_event(self) -> u64 {
        self.last_event
    }
}

/// A session's events, in order. `next` blocks until there is another event.
///
/// A broken connection is reopened after the last event that was read. If the server is unavailable for
/// longer than the client retries, `next` returns a [transient](crate::Error::is_transient) error,
/// and may be called again. Any other error ends the iteration, and so does `session.deleted`.
/// The code `session-replaced` means that the events read so far are no longer the session's
/// history, because it was created again or restored from a backup.
///
/// Events that were deleted with old history are left out. If you keep a copy of the session's
/// state, read the session again when [`skipped`](Self::skipped) rises or an error
/// [`is_gone`](crate::Error::is_gone), and follow it from [`EventPosition::end_of`].
///
/// ```no_run
/// # use {packline_api as api, packline_client as client};
/// # let pod = client::Client::new("localhost:8080")?.session("pod");
/// use api::Subject;
/// use client::EventPosition;
///
/// let now = EventPosition::end_of(&*pod.get()?);
/// for event in pod.events_after(now)? {
///     if let Some(Subject::Job(job)) = &event?.subject {
///         println!("job {} is {}", job.index, job.state);
///     }
/// }
/// # Ok::<(), client::Error>(())
/// ```
pub struct Events {
    transport: Transport,
    path: String,
    position: EventPosition,
    stream: Option<BufReader<BodyReader<'static>>>,
    reconnects: bool,
    has_ended: bool,
    skipped: u64,
}

impl Events {
    pub(crate) fn open(
        transport: &Transport,
        path: String,
        position: EventPosition,
    ) -> Result<Self> {
        let transport = transport.clone();
        let mut events = Self {
            transport,
            path,
            position,
            stream: None,
            reconnects: true,
            has_ended: false,
            skipped: 0,
        };
        events.connect()?;
        Ok(events)
    }

    /// Returns the position after the last event that `next` has returned.
    pub fn position(&self) -> EventPosition {
        self.position
    }

    /// Returns how many deleted events this iterator has skipped so far.
    pub fn skipped(&self) -> u64 {
        self.skipped
    }

    /// Makes the iteration end when the current connection does, which is at the latest after the
    /// client's timeout. This suits a caller that reads the session's state again before each
    /// connection.
    pub fn until_disconnected(self) -> Self {
        Self { reconnects: false, ..self }
    }

    fn connect(&mut self) -> Result<()> {
        let EventPosition { incarnation, last_event } = self.position;
        let path = format!("{}?after={last_event}&incarnation={incarnation}", self.path);
        self.stream = Some(BufReader::new(self.transport.stream(&path)?));
        Ok(())
    }

    fn accept(&mut self, message: &Message) -> Result<Received<Event>> {
        let event: Received<Event> = serde_json::from_str(&message.data)
            .map_err(|error| self.transport.unreadable_answer(error))?;
        if let Some(number) = message.number {
            self.skipped += number.saturating_sub(self.position.last_event).saturating_sub(1);
            self.position.last_event = number;
        }
        self.has_ended = event.kind == "session.deleted";
        Ok(event)
    }
}

impl Iterator for Events {
    type Item = Result<Received<Event>>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.has_ended {
            let result = match self.stream.as_mut().and_then(read_message) {
                Some(message) => self.accept(&message).map(Some),
                None if !self.reconnects => break,
                None => {
                    self.stream = None;
                    std::thread::sleep(RECONNECT_PAUSE);
                    self.connect().map(|()| None)
                }
            };
            self.has_ended |= result.as_ref().is_err_and(|error| !error.is_transient());
            if let Some(event) = result.transpose() {
                return Some(event);
            }
        }
        None
    }
}

impl fmt::Debug for Events {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Events")
            .field("path", &self.path)
            .field("position", &self.position)
            .finish()
    }
}

/// One server-sent event, with its data not yet parsed.
#[derive(Debug, Default, PartialEq)]
struct Message {
    number: Option<u64>,
    data: String,
}

/// Returns `None` if the stream ends or breaks before the empty line that completes a message.
fn read_message(stream: &mut impl BufRead) -> Option<Message> {
    let mut message = Message::default();
    for line in stream.lines() {
        let line = line.ok()?;
        match line.split_once(':') {
            Some(("id", number)) => message.number = number.trim().parse().ok(),
            Some(("data", data)) => message.data.push_str(data),
            None if line.is_empty() && !message.data.is_empty() => return Some(message),
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_are_skipped_and_a_message_that_is_cut_off_is_dropped() {
        let mut stream = &b":\n\nid: 7\nevent: a\ndata:{}\n\n:\n\nid: 8\ndata:{}\n"[..];
        assert_eq!(read_message(&mut stream), Some(Message { number: Some(7), data: "{}".into() }));
        assert_eq!(read_message(&mut stream), None);
    }
}
