//! The database: SQLite or PostgreSQL behind one interface. All SQL lives here.
//!
//! A [`Delta`] (a session's unstored changes) is stored only if the stored session is still at the
//! position on which the delta was decided. That condition is called the *fence*. It stops two
//! writers of one session from overwriting each other.

mod cells;
mod changes;
mod copy;
mod error;
mod events;
mod executor;
mod history;
mod items;
mod jobs;
mod leases;
mod load;
mod location;
mod part;
mod postgres;
mod postgres_url;
mod prune;
mod queries;
mod rows;
mod schema;
mod sql;
mod sqlite;
mod table;
mod tokens;
mod usage;
mod value_lists;
mod writes;

use std::sync::Arc;

use packline_session::{Delta, SessionKey};

use changes::Changes;
pub use error::{Error, Result};
pub use events::EventRange;
pub use executor::Executor;
pub use jobs::{Holding, JobFilter, StartCursor};
pub use leases::{Heartbeat, LeasedSession};
pub use load::{HostsOut, MeshLoad, OwnerLoad};
pub use location::Location;
pub use part::{Part, ReadLimit};
use postgres::Postgres;
pub use postgres_url::Trust;
pub use prune::PruneStep;
pub use queries::SessionFilter;
pub use schema::OpenMode;
use sql::Sql;
use sqlite::Sqlite;
pub use sqlite::backup;
pub use tokens::TokenCreation;
pub use usage::Usage;

/// How many reads can be under way at once. Writes have connections of their own.
pub const READERS: usize = 7;
const _: () = assert!(READERS + postgres::OTHER_CONNECTIONS == 16, "the manual promises 16");

pub struct Store(Backend);

enum Backend {
    Sqlite(Box<Sqlite>),
    Postgres(Box<Postgres>),
}

/// Blocks other replicas from writing a session, so that this replica's commits are no longer
/// refused as stale. It only saves work: the fence keeps the data correct without it.
pub struct SessionLock(postgres::RowLock);

impl Store {
    pub async fn open(location: &Location, mode: OpenMode) -> Result<Self> {
        Ok(Self(match location {
            Location::Sqlite(path) => {
                Backend::Sqlite(Sqlite::open(path, mode, READERS).await?.into())
            }
            Location::Postgres(url) => {
                let options = url.connect_options().map_err(Error::Refused)?;
                Backend::Postgres(Postgres::open(options, mode, READERS).await?.into())
            }
        }))
    }

    /// Whether anything but this process can change the database while it is open.
    pub fn is_shared(&self) -> bool {
        matches!(self.0, Backend::Postgres(_))
    }

    /// Returns an executor on which each read sees the newest commit.
    pub fn reader(&self) -> Executor<'_> {
        match &self.0 {
            Backend::Sqlite(sqlite) => Executor::SqlitePool(&sqlite.readers),
            Backend::Postgres(postgres) => Executor::PostgresPool(&postgres.readers),
        }
    }

    /// Returns an executor on which all reads see the same commit. Drop it soon, because it blocks
    /// SQLite's checkpoints.
    pub async fn snapshot(&self) -> Result<Executor<'_>> {
        Ok(match &self.0 {
            Backend::Sqlite(sqlite) => Executor::Sqlite(sqlite.snapshot().await?),
            Backend::Postgres(postgres) => Executor::Postgres(postgres.snapshot().await?.into()),
        })
    }

    async fn transaction(&self) -> Result<Executor<'_>> {
        Ok(match &self.0 {
            Backend::Sqlite(sqlite) => Executor::Sqlite(sqlite.transaction().await?),
            Backend::Postgres(postgres) => Executor::Postgres(postgres.transaction().await?.into()),
        })
    }

    /// Stores the deltas that pass the fence, in one transaction, and returns their sessions. Each
    /// delta must be for a different session. The commit also releases `lock`.
    pub async fn commit(
        &self,
        deltas: &[Delta],
        lock: Option<SessionLock>,
    ) -> Result<Vec<SessionKey>> {
        match &self.0 {
            Backend::Sqlite(sqlite) => sqlite.commit(deltas).await,
            Backend::Postgres(postgres) => {
                postgres.commit(Changes::of(deltas), lock.map(|lock| lock.0)).await
            }
        }
    }

    /// Waits until no other replica is writing the session, and locks it. Returns `None` if the
    /// store has no replicas, or if the wait takes too long.
    pub async fn lock_session(&self, session: SessionKey) -> Result<Option<SessionLock>> {
        let Backend::Postgres(postgres) = &self.0 else { return Ok(None) };
        match postgres.lock(session).await {
            Err(Error::Busy(_)) => Ok(None),
            locked => Ok(Some(SessionLock(locked?))),
        }
    }

    /// Notifies other replicas of our commits, and calls `wake` with each session that they commit.
    /// A notification is only a *hint*, because it may be lost. This function never returns.
    pub async fn exchange_commit_hints(&self, wake: impl Fn(SessionKey)) {
        match &self.0 {
            Backend::Sqlite(_) => std::future::pending().await,
            Backend::Postgres(postgres) => postgres.exchange_commit_hints(wake).await,
        }
    }

    /// Returns a text that identifies this copy of the database. A restored copy has a different
    /// text.
    async fn home(&self) -> Result<Arc<str>> {
        match &self.0 {
            Backend::Sqlite(_) => Ok(sqlite::HOME.into()),
            Backend::Postgres(postgres) => postgres.home().await,
        }
    }

    /// Runs the database's own check of its files, if it has one, and returns the faults.
    pub async fn check_integrity(&self) -> Result<Vec<String>> {
        let Backend::Sqlite(_) = &self.0 else { return Ok(Vec::new()) };
        let findings = self.reader().column::<Arc<str>>(Sql::new("PRAGMA integrity_check")).await?;
        Ok(findings.iter().map(ToString::to_string).filter(|finding| finding != "ok").collect())
    }

    pub async fn close(&self) {
        match &self.0 {
            Backend::Sqlite(sqlite) => sqlite.close().await,
            Backend::Postgres(postgres) => postgres.close().await,
        }
    }
}
