//! The PostgreSQL backend. Any number of replicas may share it. A replica commits a group of deltas
//! (each a session's unstored changes) in one statement.
//!
//! The fence alone keeps stored data correct. Each other promise of replicas has a mechanism of its
//! own:
//!
//! | Promise | Relies on | In |
//! |---|---|---|
//! | No stale write is stored, even after a rewind | the fence, which compares the writer as well as the event's number | `store/changes.rs` |
//! | A read, dry run, retry or refusal is current | a comparison with the database, since these commit nothing | `engine/worker/local_copy.rs` |
//! | An id names one session | a unique index, and the lock on the row of `service` | `store/writes.rs` |
//! | An answered write survives | PostgreSQL's flush, and a synchronous standby if it fails over | `store/postgres/mod.rs` |
//! | A subscriber skips nothing | a recorded rewind, which changes every incarnation | `store/history.rs`, `engine/feed/resume.rs` |
//! | An older replica does not write a newer schema | triggers that compare the version that each connection declares | `migrations/postgres` |
//! | Each deleted entry is counted once | the lock on the session's row of `pruned` | `store/prune` |
//! | A deleted token stops working | a copy of the tokens that is trusted for only 2 s | `http/access/named.rs` |
//! | A replica recovers from silent connections | a time limit on everything that it awaits | `store/postgres/pool.rs` |
//! | Jobs start on time | clocks that agree: a mesh follows the one that is furthest ahead | `engine/worker/clock.rs` |
//!
//! The row lock, `NOTIFY` and routing by session only add speed. A session that several replicas
//! write is written under that lock until only one has written it for 2 s, and a replica that
//! stalls loses the lock after 2 s. Without `NOTIFY`, event streams look every 2 s. Each replica
//! passes on heartbeats five times a second, through the unlogged table `heartbeats`.

mod hints;
mod migrate;
mod pool;
mod statements;

use std::sync::Arc;
use std::time::{Duration, Instant};

use packline_session::SessionKey;
use sqlx::Row;
use sqlx::postgres::PgConnectOptions;

use super::changes::Changes;
use super::error::{Error, Result};
use super::schema::OpenMode;
use super::table::Rows;
use hints::Hints;
pub use pool::{Connection, Pool};
pub use statements::{decode, insert, query};

const WRITERS: usize = 3;
const LOCKERS: usize = 5;
/// The number of connections other than the readers. The `+ 1` is the connection that listens for
/// hints, which are other replicas' notices of their commits.
pub const OTHER_CONNECTIONS: usize = WRITERS + LOCKERS + 1;

/// With these settings every commit is flushed, and a replica that stalls in a transaction loses
/// its locks.
const CONNECTION_SETTINGS: &str = "\
    SET idle_in_transaction_session_timeout = '2s'; \
    SET lock_timeout = '5s'; \
    SET default_transaction_isolation = 'read committed'; \
    SELECT set_config('synchronous_commit', 'on', false) \
    WHERE current_setting('synchronous_commit') = 'off'";
/// A row lock is used for at most this long, which is safely below the timeout of an idle
/// transaction.
const MAX_LOCK_AGE: Duration = Duration::from_millis(1500);

/// Selects object ids that identify this database. They change when a dump is restored.
const OBJECT_IDS: &str = "SELECT oid || '/' || 'service'::regclass::oid \
    FROM pg_database WHERE datname = current_database()";
/// Selects the cluster's id and its timeline. The timeline changes when a standby is promoted, or a
/// base backup is recovered.
const TIMELINE: &str = "SELECT system_identifier || '/' || \
    left(pg_walfile_name(pg_current_wal_lsn()), 8) FROM pg_control_system()";

pub struct Postgres {
    options: PgConnectOptions,
    pub readers: Pool,
    /// Writes have a pool of their own, so that a write never waits for a read.
    writers: Pool,
    /// Transactions that wait for a session's lock have another pool, so that a write never waits
    /// for them.
    lockers: Pool,
    /// Whether the functions that report the timeline can be called. Some hosted services do not
    /// allow them.
    can_read_timeline: bool,
    hints: Hints,
}

/// A transaction that has locked a session's row of `progress`.
pub struct RowLock {
    transaction: Box<Connection>,
    began: Instant,
}

impl Postgres {
    pub async fn open(options: &PgConnectOptions, mode: OpenMode, readers: usize) -> Result<Self> {
        let options = options.clone();
        migrate::prepare(&options, mode).await?;
        let setup = format!("{CONNECTION_SETTINGS}; {}", migrate::declare_version());
        let new_pool = |size| Pool::new(options.clone(), setup.clone(), size);
        let (readers, writers, lockers) = (new_pool(readers), new_pool(WRITERS), new_pool(LOCKERS));
        let can_read_timeline = can_read_timeline(&readers).await?;
        Ok(Self { options, readers, writers, lockers, can_read_timeline, hints: Hints::default() })
    }

    pub async fn snapshot(&self) -> Result<Connection> {
        // A snapshot may stay idle for longer, because it holds no lock that a writer waits for.
        let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; \
                     SET LOCAL idle_in_transaction_session_timeout = '10min'";
        self.readers.begin(begin).await
    }

    pub async fn transaction(&self) -> Result<Connection> {
        self.writers.begin("BEGIN").await
    }

    pub async fn lock(&self, session: SessionKey) -> Result<RowLock> {
        let mut transaction = Box::new(self.lockers.begin("BEGIN").await?);
        let lock = sqlx::query("SELECT FROM progress WHERE session = $1 FOR UPDATE");
        transaction.fetch(lock.bind(session.0.cast_signed())).await?;
        Ok(RowLock { transaction, began: Instant::now() })
    }

    pub async fn commit(&self, changes: Changes, lock: Option<RowLock>) -> Result<Vec<SessionKey>> {
        let statement = statements::fenced_commit(changes)?;
        let stored_sessions = match lock {
            Some(RowLock { mut transaction, began }) if began.elapsed() < MAX_LOCK_AGE => {
                let stored_sessions = transaction.fetch(statement).await?;
                transaction.commit().await?;
                stored_sessions
            }
            lock => {
                // There is no lock, or it is so old that the database may already have released it.
                // The commit goes ahead without a lock, since the fence is enough.
                if let Some(RowLock { transaction, .. }) = lock {
                    transaction.roll_back().await;
                }
                self.writers.fetch(statement).await?
            }
        };
        let keys = stored_sessions
            .iter()
            .map(|row| Ok(SessionKey(row.try_get::<i64, _>(0)?.cast_unsigned())));
        let keys = keys.collect::<Result<Vec<_>>>()?;
        self.hints.note_written(&keys);
        Ok(keys)
    }

    /// Inserts rows in a transaction of their own.
    pub async fn insert_alone(&self, rows: Rows, on_conflict: &str) -> Result<()> {
        self.writers.fetch(insert(rows, on_conflict)?).await.map(drop)
    }

    pub async fn exchange_commit_hints(&self, wake: impl Fn(SessionKey)) {
        tokio::join!(hints::listen(&self.options, wake), self.hints.announce(&self.writers));
    }

    pub async fn home(&self) -> Result<Arc<str>> {
        let timeline = if self.can_read_timeline { TIMELINE } else { "SELECT ''" };
        let home = format!("SELECT ({OBJECT_IDS}) || '/' || ({timeline})");
        let rows = self.readers.fetch(sqlx::query(sqlx::AssertSqlSafe(home))).await?;
        let home: &str = rows.first().ok_or(sqlx::Error::RowNotFound)?.try_get(0)?;
        Ok(home.into())
    }

    pub async fn close(&self) {
        tokio::join!(self.readers.close(), self.writers.close(), self.lockers.close());
    }
}

async fn can_read_timeline(pool: &Pool) -> Result<bool> {
    let check_rights = "SELECT WHERE NOT pg_is_in_recovery() \
        AND has_function_privilege('pg_control_system()', 'EXECUTE') \
        AND has_function_privilege('pg_walfile_name(pg_lsn)', 'EXECUTE') \
        AND has_function_privilege('pg_current_wal_lsn()', 'EXECUTE')";
    let try_reading = async {
        let has_rights = !pool.fetch(sqlx::query(check_rights)).await?.is_empty();
        Ok(has_rights && !pool.fetch(sqlx::query(TIMELINE)).await?.is_empty())
    };
    match try_reading.await {
        Err(Error::Statement(_)) => Ok(false),
        result => result,
    }
}
