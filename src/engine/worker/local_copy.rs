//! Keeps a worker's copy of a session up to date with the store, which other replicas may write
//! too.

use std::sync::Arc;
use std::time::{Duration, Instant};

use packline_session::{EventNumber, Session};

use crate::engine::context::Context;
use crate::engine::error::Result;
use crate::engine::loader::{discard, load};
use crate::fairness::{CallerId, Holder};
use crate::store::SessionLock;

/// After this long without contact with the store, the copy is checked before a round. Catching up
/// with another replica's writes is far cheaper than a stale commit, which forces a full reload.
const TRUSTED_FOR: Duration = Duration::from_millis(250);
/// For this long after another replica's write, the session is written under its lock.
const CONTENDED_FOR: Duration = Duration::from_secs(2);

pub struct LocalCopy {
    id: Arc<str>,
    session: Option<Session>,
    /// The caller against whom a load of the session is counted.
    pub caller: CallerId,
    /// Whether the copy was compared with the store after the last request arrived.
    is_compared_since_last_request: bool,
    trusted_until: Instant,
    contended_until: Option<Instant>,
}

impl LocalCopy {
    pub fn new(id: Arc<str>) -> Self {
        let (caller, trusted_until) = (CallerId::NOBODY, Instant::now());
        Self {
            id,
            session: None,
            caller,
            is_compared_since_last_request: false,
            trusted_until,
            contended_until: None,
        }
    }

    pub fn session(&self) -> Option<&Session> {
        self.session.as_ref()
    }

    pub fn session_mut(&mut self) -> Option<&mut Session> {
        self.session.as_mut()
    }

    pub fn holder(&self) -> Holder {
        self.caller.in_session(&self.id)
    }

    pub fn discard(&mut self) {
        self.session.take().into_iter().for_each(discard);
    }

    pub fn note_new_requests(&mut self) {
        self.is_compared_since_last_request = false;
    }

    pub fn note_stored(&mut self, last_event: EventNumber) {
        if let Some(session) = &mut self.session {
            session.drop_stored(last_event);
        }
        self.trusted_until = Instant::now() + TRUSTED_FOR;
    }

    pub fn note_contention(&mut self) {
        self.contended_until = Some(Instant::now() + CONTENDED_FOR);
    }

    pub fn is_contended(&self) -> bool {
        self.contended_until.is_some_and(|until| Instant::now() < until)
    }

    pub fn needs_catching_up(&self) -> bool {
        self.session.is_none()
            || !self.is_compared_since_last_request && Instant::now() > self.trusted_until
    }

    /// Returns whether the stored state equalled the copy at some moment since the last request
    /// arrived. If it did not, the copy is updated. Do not call this while a round is committing.
    pub async fn is_same_as_stored(&mut self, context: &Context) -> Result<bool> {
        Ok(self.session.is_some()
            && (self.is_compared_since_last_request || !self.catch_up(context).await?))
    }

    /// Locks the session and catches up. Do not call it while a round is committing.
    pub async fn lock_and_catch_up(&mut self, context: &Context) -> Result<Option<SessionLock>> {
        if self.session.is_none() {
            // The session is loaded before it is locked, because a full load would keep other
            // replicas waiting too long.
            self.catch_up(context).await?;
        }
        let key = self.session().map(Session::key).unwrap_or_default();
        let lock = context.store.lock_session(key).await?;
        self.catch_up(context).await?;
        Ok(lock)
    }

    /// Updates the copy from the store, and returns whether the copy changed. Do not call it while
    /// a round is committing.
    pub async fn catch_up(&mut self, context: &Context) -> Result<bool> {
        let mut has_changed = true;
        if let Some((key, position)) =
            self.session().map(|session| (session.key(), session.position()))
        {
            has_changed = context.store.reader().position(key).await? != Some(position);
        }
        if has_changed {
            let outdated = self.session.take();
            let has_other_writer = outdated.is_some() || self.is_contended();
            self.session = Some(load(context, &self.id, self.caller, outdated).await?);
            if has_other_writer {
                self.note_contention();
            }
        }
        (self.is_compared_since_last_request, self.trusted_until) =
            (true, Instant::now() + TRUSTED_FOR);
        Ok(has_changed)
    }
}
