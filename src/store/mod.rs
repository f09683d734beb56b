//! The database: SQLite or PostgreSQL behind one interface. All SQL lives here.
//!
//! A [`Delta`] is stored only while its session's last event is the one it was decided on. That
//! fence is all that keeps several writers apart.

mod copy;
mod job_rows;
mod link;
mod location;
mod placement_rows;
mod postgres;
mod postgres_url;
mod queries;
mod session_rows;
mod sqlite;
mod sqlite_express;
mod sqlite_file;
mod table;
mod writes;

pub use link::Link;
pub use location::Location;
pub use postgres_url::Trust;
pub use queries::{JobFilter, SessionFilter};
pub use sqlite_file::backup;

use crate::session::Delta;
use postgres::Postgres;
use sqlite::Sqlite;
use writes::Changes;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It may work later. If this was a write, it may or may not have been stored.
    #[error("{0}")]
    Unavailable(String),
    /// The stored data makes no sense.
    #[error("it is damaged: {0}")]
    Damaged(String),
    /// The database is not one that this program may use, or not now.
    #[error("{0}")]
    Refused(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::ColumnDecode { .. } => Self::Damaged(error.to_string()),
            sqlx::Error::Database(error) if sqlite_file::is_corruption(&*error) => {
                sqlite_file::damaged(error.message())
            }
            sqlx::Error::Database(error) => Self::Unavailable(error.message().to_owned()),
            _ => Self::Unavailable(error.to_string()),
        }
    }
}

/// What the database is opened for.
#[derive(Clone, Copy, Debug)]
pub enum Access {
    /// Creates and migrates it.
    Serve { max_wal_bytes: u64 },
    /// Changes nothing, and works beside a server.
    Read,
    /// Changes nothing, and refuses a SQLite file that a server is using.
    ReadAlone,
}

pub struct Store(Backend);

enum Backend {
    Sqlite(Sqlite),
    Postgres(Postgres),
}

/// A session's write lock, for a replica that would otherwise keep losing the race to the fence.
/// It only spares wasted work: the fence holds without it.
pub struct Turn(Option<postgres::Turn>);

impl Store {
    pub async fn open(location: &Location, access: Access) -> Result<Self> {
        Ok(Self(match location {
            Location::Sqlite(path) => Backend::Sqlite(Sqlite::open(path, access).await?),
            Location::Postgres(url) => {
                let options = url.connect_options().map_err(Error::Refused)?;
                Backend::Postgres(Postgres::open(options, access).await?)
            }
        }))
    }

    /// For reads that each see the newest commit.
    pub fn reader(&self) -> Link<'_> {
        match &self.0 {
            Backend::Sqlite(sqlite) => sqlite.reader(),
            Backend::Postgres(postgres) => postgres.reader(),
        }
    }

    /// For reads that all see the same commit. Keep it short: it holds back SQLite's checkpoints.
    pub async fn snapshot(&self) -> Result<Link<'_>> {
        match &self.0 {
            Backend::Sqlite(sqlite) => sqlite.snapshot().await,
            Backend::Postgres(postgres) => postgres.snapshot().await,
        }
    }

    async fn transaction(&self) -> Result<Link<'_>> {
        match &self.0 {
            Backend::Sqlite(sqlite) => sqlite.transaction().await,
            Backend::Postgres(postgres) => postgres.transaction().await,
        }
    }

    /// Stores, in one transaction, those of the deltas whose fence holds, and returns their
    /// incarnations. No two may be of one session.
    pub async fn commit(&self, deltas: &[Delta]) -> Result<Vec<u64>> {
        match &self.0 {
            Backend::Sqlite(sqlite) => sqlite.commit(Changes::of(deltas)).await,
            Backend::Postgres(postgres) => postgres.commit(Changes::of(deltas)).await,
        }
    }

    /// Waits until no other replica is writing the session, and keeps them out.
    pub async fn take_turn(&self, incarnation: u64) -> Result<Turn> {
        Ok(Turn(match &self.0 {
            Backend::Sqlite(_) => None,
            Backend::Postgres(postgres) => postgres.take_turn(incarnation).await?,
        }))
    }

    /// [`commit`](Self::commit), which also ends the turn.
    pub async fn commit_in_turn(&self, turn: Turn, deltas: &[Delta]) -> Result<Vec<u64>> {
        match (&self.0, turn.0) {
            (Backend::Postgres(postgres), Some(turn)) => {
                postgres.commit_in_turn(turn, Changes::of(deltas)).await
            }
            _ => self.commit(deltas).await,
        }
    }

    /// Tells other replicas of our commits, and calls `wake` with the incarnation of each of
    /// theirs. Either may be missed. Never returns.
    pub async fn exchange_hints(&self, wake: impl Fn(u64)) {
        match &self.0 {
            Backend::Sqlite(_) => std::future::pending().await,
            Backend::Postgres(postgres) => postgres.exchange_hints(wake).await,
        }
    }

    /// The database's own check of its files, where it has one. Returns what is wrong.
    pub async fn check_integrity(&self) -> Result<Vec<String>> {
        match &self.0 {
            Backend::Sqlite(sqlite) => sqlite.check_integrity().await,
            Backend::Postgres(_) => Ok(Vec::new()),
        }
    }

    pub async fn close(&self) {
        match &self.0 {
            Backend::Sqlite(sqlite) => sqlite.close().await,
            Backend::Postgres(postgres) => postgres.close().await,
        }
    }
}

const MIGRATIONS_TABLE: &str = "packline_migrations";

/// Refuses a database that a later version has migrated, or one that is too old to read.
fn check_version(stored: i64, migrator: &sqlx::migrate::Migrator, access: Access) -> Result<()> {
    let known = migrator.iter().map(|migration| migration.version).max().unwrap_or(0);
    let complaint = match access {
        _ if stored > known => "comes from a newer Packline: upgrade this program",
        Access::Read | Access::ReadAlone if stored < known => {
            "is not up to date: run packline serve on it once"
        }
        _ => return Ok(()),
    };
    Err(Error::Refused(format!("its schema {stored} (this program has {known}) {complaint}")))
}

impl From<sqlx::migrate::MigrateError> for Error {
    fn from(error: sqlx::migrate::MigrateError) -> Self {
        Self::Refused(format!("it cannot be migrated: {error}"))
    }
}
