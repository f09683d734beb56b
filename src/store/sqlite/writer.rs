//! The one connection that writes a SQLite file.

use std::path::Path;
use std::time::Duration;

use packline_session::{Delta, Position, SessionKey};
use sqlx::pool::PoolConnection;
use sqlx::{Executor as _, Sqlite, SqliteConnection, SqlitePool, Transaction};

use super::commit::commit_all;
use super::connection::{pool, read_write};
use super::placements::RecentRows;
use super::statements::{BEGIN_WRITING, fetch};
use super::wal::Wal;
use crate::store::changes::Changes;
use crate::store::error::{Error, Result};
use crate::store::sql::Sql;
use crate::store::table::Type;

/// How long a write waits for another program that writes the file.
const BUSY_TIMEOUT: Duration = Duration::from_secs(1);
/// One commit of jobs on many meshes can touch more than the 2 MB that SQLite keeps by default.
const CACHE_KIB: i64 = 8 * 1024;
/// An insert has a different text for each table and each number of rows.
const CACHED_STATEMENTS: usize = 400;

pub struct Writer {
    /// A pool of one connection. It rolls back a transaction that is dropped.
    pool: SqlitePool,
    /// The connection is kept from one commit to the next, because the pool would ping it each time.
    kept: Option<PoolConnection<Sqlite>>,
    wal: Wal,
    recent_rows: RecentRows,
}

impl Writer {
    pub fn new(path: &Path, max_wal_bytes: u64) -> Self {
        let wal = Wal::of(path, max_wal_bytes);
        let options = read_write(path)
            .busy_timeout(BUSY_TIMEOUT)
            .statement_cache_capacity(CACHED_STATEMENTS)
            .pragma("temp_store", "MEMORY")
            .pragma("cache_size", (-CACHE_KIB).to_string());
        Self {
            pool: pool(wal.configure(options), 1),
            kept: None,
            wal,
            recent_rows: RecentRows::default(),
        }
    }

    /// Waits for the transaction that is under way, if there is one, and takes the connection.
    pub async fn connection(&mut self) -> Result<PoolConnection<Sqlite>> {
        match self.kept.take() {
            Some(connection) => Ok(connection),
            None => Ok(self.pool.acquire().await?),
        }
    }

    pub async fn transaction(&mut self) -> Result<Transaction<'static, Sqlite>> {
        self.limit_wal().await?;
        self.kept = None;
        Ok(self.pool.begin_with(BEGIN_WRITING).await?)
    }

    /// Stores each delta (a session's unstored changes) that is not stale, and returns the sessions
    /// of those deltas.
    pub async fn commit(&mut self, deltas: &[Delta]) -> Result<Vec<SessionKey>> {
        self.limit_wal().await?;
        let mut connection = self.connection().await?;
        let mut stored = self.commit_all(&mut connection, Changes::of(deltas)).await;
        // With one server on the file a stale delta is rare, so it is looked for only after a failure.
        if let Err(Error::Statement(_)) = stored {
            let current = without_stale(&mut connection, deltas).await?;
            if current.len() < deltas.len() {
                stored = self.commit_all(&mut connection, Changes::of(current)).await;
            }
        }
        self.kept = Some(connection);
        stored
    }

    async fn commit_all(
        &mut self,
        connection: &mut SqliteConnection,
        changes: Changes,
    ) -> Result<Vec<SessionKey>> {
        let committed = async {
            self.recent_rows.make_room_for(&changes, connection).await?;
            commit_all(connection, &changes).await
        };
        if let Err(error) = committed.await {
            // This fails if SQLite has already rolled back, as it does after some errors.
            drop(connection.execute("ROLLBACK").await);
            return Err(error);
        }
        Ok(changes.sessions)
    }

    async fn limit_wal(&mut self) -> Result<()> {
        if self.wal.is_over_limit() {
            let mut connection = self.connection().await?;
            self.wal.truncate(&mut connection).await?;
        }
        Ok(())
    }

    /// Closes the connection. If it is the last one on the file, SQLite moves the log into the file.
    pub async fn close(&mut self) {
        self.kept = None;
        self.pool.close().await;
    }
}

async fn without_stale<'a>(
    connection: &mut SqliteConnection,
    deltas: &'a [Delta],
) -> Result<Vec<&'a Delta>> {
    let mut current = Vec::new();
    for delta in deltas {
        let Position { event, writer } = delta.after;
        let sql = Sql::new("SELECT session FROM progress")
            .with("WHERE session = ?", delta.key)
            .with("AND last_event = ?", event)
            .with("AND writer = ?", writer);
        if !fetch(connection, sql, &[Type::Int]).await?.is_empty() {
            current.push(delta);
        }
    }
    Ok(current)
}
