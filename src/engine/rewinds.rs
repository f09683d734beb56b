//! Detects a *rewind*: the database has lost commits that this replica saw stored, as after a
//! restore or a failover.
//!
//! Writes are safe without this detection, because the store refuses a stale write. Subscribers
//! need it: they can tell the new history from the lost history only once the rewind is recorded.

use std::collections::{HashMap, VecDeque};

use packline_session::{EventNumber, LastRewind, Position, SessionKey, WriterId};
use parking_lot::Mutex;

use crate::store::{self, Store};

/// A rewind loses the newest commits, so checking our last commit would be enough. But the position
/// of a session that has since been deleted proves nothing, so several commits are kept.
const COMMITS_KEPT: usize = 16;

pub struct Rewinds {
    /// This is false for SQLite, whose file cannot change under a running server.
    can_happen: bool,
    /// The last rewind. The lock is held during a check, so that only one check runs at a time.
    last: tokio::sync::Mutex<LastRewind>,
    seen: Mutex<StoredPositions>,
}

#[derive(Default)]
struct StoredPositions {
    /// For each writer, the furthest event that was seen stored since the last check.
    unchecked: HashMap<(SessionKey, WriterId), EventNumber>,
    last_commits: VecDeque<(SessionKey, Position)>,
}

impl Rewinds {
    /// Records a rewind that happened while no server was running, if there was one.
    pub async fn new(store: &Store) -> store::Result<Self> {
        let last = store.check_history(LastRewind::default(), &[]).await?;
        Ok(Self { can_happen: store.is_shared(), last: last.into(), seen: Mutex::default() })
    }

    /// Remembers a stored position, which the next check then looks for.
    pub fn note(&self, session: SessionKey, Position { event, writer }: Position) {
        if self.can_happen {
            let mut seen = self.seen.lock();
            let furthest = seen.unchecked.entry((session, writer)).or_default();
            *furthest = event.max(*furthest);
        }
    }

    /// Remembers a position that this replica has just stored. Every check looks for it, until
    /// later commits replace it.
    pub fn note_commit(&self, session: SessionKey, position: Position) {
        if self.can_happen {
            self.note(session, position);
            let commits = &mut self.seen.lock().last_commits;
            commits.retain(|&(other, _)| other != session);
            commits.truncate(COMMITS_KEPT - 1);
            commits.push_front((session, position));
        }
    }

    /// Returns the last rewind, and records it first if no replica has done so yet.
    pub async fn check(&self, store: &Store) -> store::Result<LastRewind> {
        let mut last = self.last.lock().await;
        if !self.can_happen {
            return Ok(*last);
        }
        let positions = self.seen.lock().positions();
        let found = store.check_history(*last, &positions).await?;
        if found == *last {
            self.seen.lock().forget(&positions);
        } else {
            tracing::warn!(
                "the database was restored or has failed over, and may have lost its newest \
                 commits; every session has a new incarnation"
            );
            (*last, *self.seen.lock()) = (found, StoredPositions::default());
        }
        Ok(found)
    }
}

impl StoredPositions {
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
