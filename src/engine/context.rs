//! What all of the engine's tasks share.

use std::time::{Duration, SystemTime};

use packline_core::scheduling::Millis;
use packline_session::{self as session, LastRewind, RequestRefusal, Summary};

use super::error::Result;
use super::health::Health;
use super::heartbeats::Heartbeats;
use super::lanes::Lanes;
use super::metrics::Metrics;
use super::notifiers::Notifiers;
use super::presence::Presence;
use super::rewinds::Rewinds;
use crate::store::Store;

/// Returns Unix time in milliseconds. The time may jump forwards or backwards.
pub type Clock = Box<dyn Fn() -> Millis + Send + Sync>;

pub fn system_clock() -> Clock {
    Box::new(|| SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_millis() as Millis))
}

#[derive(Clone, Copy, Debug)]
pub struct EngineLimits {
    pub session: session::SessionLimits,
    pub queued_writes: usize,
    pub live_sessions: usize,
    pub live_items: usize,
    pub idle_time: Duration,
    pub subscribers: usize,
    pub long_polls: usize,
}

pub struct Context {
    pub store: Store,
    pub limits: EngineLimits,
    pub clock: Clock,
    pub health: Health,
    pub metrics: Metrics,
    pub notifiers: Notifiers,
    pub rewinds: Rewinds,
    pub lanes: Lanes,
    pub presence: Presence,
    pub heartbeats: Heartbeats,
}

impl Context {
    pub async fn stored_summary(&self, id: &str) -> Result<Summary> {
        Ok(self.store.reader().session(id).await?.ok_or_else(|| RequestRefusal::no_session(id))?)
    }

    /// Checks whether the database was rewound, that is, has lost commits. Returns the time of its
    /// last rewind.
    pub async fn check_history(&self) -> Result<LastRewind> {
        self.health.observe(self.rewinds.check(&self.store).await)
    }
}
