//! Remembers what this replica has seen stored, so as to notice when the database no longer has it.
//!
//! The fence needs none of this: it refuses a stale write by itself. This is for the subscribers,
//! who can tell the history after a rewind from the lost one only once the rewind is recorded.

use std::collections::{HashMap, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

use packline_session::{EventNumber, LastRewind, Position, SessionKey, WriterId};

use crate::store::{self, Store};

/// A rewind loses the newest commits, so if it took any of ours it took our last. More than one is
/// kept because the position of a session that was deleted since proves nothing.
const COMMITS_KEPT: usize = 16;

pub struct Rewinds {
    /// False for SQLite, which cannot change under a running server.
    can_happen: bool,
    /// Held during a check, so that there is one at a time.
    last: tokio::sync::Mutex<LastRewind>,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    /// For each writer, the furthest event that was seen stored since the last check.
    unchecked: HashMap<(SessionKey, WriterId), EventNumber>,
    last_commits: VecDeque<(SessionKey, Position)>,
}

impl Rewinds {
    /// Records the rewind, if there was one while no server ran.
    pub async fn new(store: &Store) -> store::Result<Self> {
        let last = store.check_history(LastRewind::default(), &[]).await?;
        Ok(Self { can_happen: store.is_shared(), last: last.into(), seen: Mutex::default() })
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Has the next check look for a position that is known to have been stored.
    pub fn note(&self, session: SessionKey, Position { event, writer }: Position) {
        if self.can_happen {
            let mut seen = self.seen();
            let furthest = seen.unchecked.entry((session, writer)).or_default();
            *furthest = event.max(*furthest);
        }
    }

    /// Has every check look for a position that this replica has just stored, until later ones follow.
    pub fn note_commit(&self, session: SessionKey, position: Position) {
        if self.can_happen {
            self.note(session, position);
            let commits = &mut self.seen().last_commits;
            commits.retain(|&(other, _)| other != session);
            commits.truncate(COMMITS_KEPT - 1);
            commits.push_front((session, position));
        }
    }

    /// Returns the last rewind, which it records first if nobody has.
    pub async fn check(&self, store: &Store) -> store::Result<LastRewind> {
        let mut last = self.last.lock().await;
        if !self.can_happen {
            return Ok(*last);
        }
        let known = self.seen().positions();
        let found = store.check_history(*last, &known).await?;
        if found == *last {
            self.seen().forget(&known);
        } else {
            tracing::warn!(
                "the database was restored or has failed over, and may have lost its newest \
                 commits; every session has a new incarnation"
            );
            (*last, *self.seen()) = (found, Seen::default());
        }
        Ok(found)
    }
}

impl Seen {
    fn positions(&self) -> Vec<(SessionKey, Position)> {
        let unchecked =
            self.unchecked.iter().map(|(&(key, writer), &event)| (key, Position { event, writer }));
        unchecked.chain(self.last_commits.iter().copied()).collect()
    }

    fn forget(&mut self, checked: &[(SessionKey, Position)]) {
        for &(key, Position { event, writer }) in checked {
            if self.unchecked.get(&(key, writer)) == Some(&event) {
                self.unchecked.remove(&(key, writer));
            }
        }
    }
}
