//! The client of one session, and the requests that every kind of session takes.

mod arrays;
mod items;
mod jobs;
mod launch;

use std::fmt::Display;

use packline_api::{PruneRequest, PrunedView, SessionPatch, SessionView, Time};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use ureq::http::Method;

use crate::error::Result;
use crate::events::{EventPosition, Events};
use crate::list::List;
use crate::query::{Parameters, escape};
use crate::received::Received;
use crate::transport::{Deletion, Transport};

/// A client of one session, from [`Client::session`](crate::Client::session).
///
/// The methods for items and bins need a session of bins or a strip, and the methods for jobs and
/// outages need a mesh. Another kind of session answers with the code `wrong-kind`.
#[derive(Clone, Debug)]
pub struct SessionClient {
    transport: Transport,
    id: String,
}

impl SessionClient {
    pub(crate) fn new(transport: Transport, id: &str) -> Self {
        Self { transport, id: id.into() }
    }

    /// Returns the session's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Returns the session's settings and statistics.
    pub fn get(&self) -> Result<Received<SessionView>> {
        self.transport.get(&self.path(""))
    }

    /// Changes `keep_for`, a mesh's hosts, or its settings for the jobs that are submitted from now on.
    pub fn change(&self, patch: &SessionPatch) -> Result<Received<SessionView>> {
        self.transport.patch(&self.path(""), patch)
    }

    /// Closes the session, so that it takes no more items or jobs.
    pub fn close(&self) -> Result<Received<SessionView>> {
        self.transport.call(&Method::POST, &self.path("/close"), &[])
    }

    /// Deletes the jobs and outages that ended, the items that were removed and the bins that closed
    /// before this time, with their events. After a retry, the answer counts only what the last
    /// attempt deleted.
    pub fn prune(&self, before: Time) -> Result<Received<PrunedView>> {
        self.transport.post(&self.path("/prune"), &PruneRequest { before, _non_exhaustive: () })
    }

    /// Deletes the session with all that it holds.
    pub fn delete(&self) -> Result<Deletion> {
        self.transport.delete(&self.path(""))
    }

    /// Follows the session's events from the first one that is kept.
    pub fn events(&self) -> Result<Events> {
        self.events_after(EventPosition::start_of(&*self.get()?))
    }

    /// Follows the session's events that come after `position`.
    pub fn events_after(&self, position: EventPosition) -> Result<Events> {
        Events::open(&self.transport, self.path("/events"), position)
    }

    /// Returns the path of a route below the session.
    fn path(&self, route: impl Display) -> String {
        format!("/v1/sessions/{}{route}", escape(&self.id))
    }

    fn list<T>(&self, route: impl Display, query: &impl Serialize) -> List<T> {
        List::new(&self.transport, self.path(route), Parameters::of(query))
    }

    fn picture(&self, route: impl Display, query: &impl Serialize) -> Result<String> {
        self.transport.get_text(&Parameters::of(query).append_to(&self.path(route)))
    }
}

/// Serializes one entry of a batch.
fn entry_json(entry: impl Serialize) -> Box<RawValue> {
    to_raw_value(&entry).expect("a request is plain data with text keys")
}
