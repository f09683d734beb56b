//! Detects a rewind: the database has lost its newest commits, in a restore or a failover.
//!
//! The numbers of the lost sessions and events will be used again. So a rewind is recorded, which
//! gives every session a new *incarnation*: the number by which clients tell the two histories
//! apart.
//!
//! | What happened | How it is noticed |
//! |---|---|
//! | A standby was promoted, or a base backup recovered | PostgreSQL has a new timeline |
//! | A dump was restored, or `pg_upgrade` was run | the database or its server has a new identifier |
//! | Anything else, while a replica runs | the replica misses a commit that it made or streamed. It checks twice a second, and before each resume |

use std::sync::Arc;
use std::time::SystemTime;

use packline_session::{LastRewind, Position, SessionKey};

use super::Store;
use super::error::{Error, Result};
use super::executor::Executor;
use super::sql::Sql;

/// Each position takes three parameters, so a query stays well under either database's limit.
const POSITIONS_PER_QUERY: usize = 256;

impl Executor<'_> {
    /// Returns a session's stored position, or `None` if the session was deleted.
    pub async fn position(&mut self, session: SessionKey) -> Result<Option<Position>> {
        let sql = Sql::new("SELECT last_event, writer FROM progress");
        let found = self.pair(sql.with("WHERE session = ?", session)).await?;
        Ok(found.map(|(event, writer)| Position { event, writer }))
    }

    /// Checks whether any of these positions, which were all stored once, is missing from its
    /// session's history. Positions of deleted sessions are ignored.
    pub async fn has_lost(&mut self, positions: &[(SessionKey, Position)]) -> Result<bool> {
        const LOST: &str = "SELECT count(*) FROM known LEFT JOIN progress USING (session) \
            WHERE known.session > (SELECT last_incarnation FROM service) \
            OR progress.last_event < known.event \
            OR progress.session IS NOT NULL AND known.writer <> (\
                SELECT writer FROM writers \
                WHERE writers.session = known.session AND first_event <= known.event \
                ORDER BY first_event DESC LIMIT 1)";
        for positions in positions.chunks(POSITIONS_PER_QUERY) {
            let mut sql = Sql::new("WITH known (session, event, writer) AS (VALUES");
            for (row, &(session, Position { event, writer })) in positions.iter().enumerate() {
                let opening = if row == 0 { "(?," } else { ", (?," };
                sql = sql.with(opening, session).with("?,", event).with("?)", writer);
            }
            if self.column::<u64>(sql.then(")").then(LOST)).await? != [0] {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the last rewind, and the [`home`](Store::home) (the identity of this copy of the
    /// database) that the last server recorded, if there was a server.
    async fn rewind_and_home(&mut self) -> Result<(LastRewind, Option<Arc<str>>)> {
        let row = self.pair(Sql::new("SELECT rewound_at_us, home FROM service")).await?;
        row.ok_or_else(|| Error::bad_value("service"))
    }
}

impl Store {
    /// Records a rewind if it finds one that is not recorded yet. Returns the last rewind.
    ///
    /// `seen` is the last rewind that the caller knows of, and `known` are positions that the
    /// caller has seen stored since then.
    pub async fn check_history(
        &self,
        seen: LastRewind,
        known: &[(SessionKey, Position)],
    ) -> Result<LastRewind> {
        let (stored, last_home) = self.reader().rewind_and_home().await?;
        let home = self.home().await?;
        let is_rewound = stored < seen
            || last_home.as_ref().is_some_and(|last_home| *last_home != home)
            || stored == seen && self.reader().has_lost(known).await?;
        if !is_rewound && last_home.is_some() {
            return Ok(stored);
        }
        let last_rewind = if is_rewound { rewind_after(stored.max(seen)) } else { stored };
        // Of several replicas that notice the same rewind, only the first records it.
        let record = Sql::new("UPDATE service")
            .with("SET rewound_at_us = ?,", last_rewind)
            .with("home = ?", home)
            .with("WHERE rewound_at_us = ?", stored);
        let mut transaction = self.transaction().await?;
        transaction.execute(record).await?;
        let (recorded, _) = transaction.rewind_and_home().await?;
        transaction.commit().await?;
        Ok(recorded)
    }

    /// Returns the last rewind as a server would record it, but writes nothing.
    pub(super) async fn last_rewind_for_copy(&self) -> Result<LastRewind> {
        let ((stored, last_home), home) =
            (self.reader().rewind_and_home().await?, self.home().await?);
        let has_moved = last_home.is_some_and(|last_home| last_home != home);
        Ok(if has_moved { rewind_after(stored) } else { stored })
    }
}

fn rewind_after(last: LastRewind) -> LastRewind {
    let now = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_micros() as u64);
    LastRewind(now.max(last.0 + 1))
}
