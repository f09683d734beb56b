//! SQLite: one process, one writing connection, and a few that read.

mod backup;
mod commit;
mod file;
mod journal;
mod migrate;
mod permissions;
pub mod placements;
mod pool;
mod reading;
mod restore;
mod statements;
#[cfg(test)]
mod tests;
mod thread;
mod wal;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use packline_session::SessionKey;
use rusqlite::Connection;
use tempfile::TempPath;

use super::changes::Changes;
use super::error::Result;
use super::schema::{self, Access};
use super::sql::Sql;
use super::table::{Cell, Rows, Type};
pub use backup::backup;
use file::{APPLICATION_ID, inspect, keep_servers_away, lock, open_to_write, resolve};
pub use pool::{Lease, Pool};
use reading::Source;
pub use restore::HOME;
use thread::{Afterwards, Thread};
use wal::Wal;

const BUSY_TIMEOUT: Duration = Duration::from_secs(1);
/// One commit of jobs on many meshes can touch more than the 2 MB that SQLite keeps by default.
const WRITER_CACHE_KIB: i64 = 8 * 1024;

pub struct Sqlite {
    writer: Pool,
    pub readers: Pool,
    wal: Arc<Wal>,
    lock: Option<Arc<File>>,
    is_serving: bool,
    _migrated_copy: Option<TempPath>,
}

impl Sqlite {
    pub async fn open(path: &Path, access: Access, readers: usize) -> Result<Self> {
        let path = path.to_owned();
        let open = move || {
            let path = resolve(&path, access)?;
            Self::open_now(path.clone(), access, readers).map_err(|error| {
                match (access, path.parent()) {
                    (Access::Serve { .. }, Some(folder)) => {
                        permissions::explain_failed_write(folder, error)
                    }
                    _ => error,
                }
            })
        };
        Thread::start()?.run(open).await
    }

    fn open_now(path: PathBuf, access: Access, readers: usize) -> Result<Self> {
        let (lock, max_wal_bytes) = match access {
            Access::Serve { max_wal_bytes } => (Some(lock(&path)?), max_wal_bytes),
            Access::ReadAlone => (keep_servers_away(&path)?, u64::MAX),
            Access::Read => (None, u64::MAX),
        };
        let (source, version) = inspect(&path, access)?;
        let is_serving = matches!(access, Access::Serve { .. });
        let needs_copy = !is_serving && version < schema::VERSION;
        let copy = needs_copy.then(|| backup::migrated_copy(&source)).transpose()?;
        let read_from =
            copy.as_ref().map_or(source.clone(), |copy| Source::Shared(copy.to_path_buf()));

        let wal = Arc::new(Wal::of(&path, max_wal_bytes));
        let writer = if let Some(lock) = lock.as_ref().filter(|_| is_serving) {
            let connection = connect_writer(&path, &wal)?;
            if version == 0 {
                connection.pragma_update(None, "application_id", APPLICATION_ID)?;
            }
            migrate::migrate(&connection)?;
            if version > 0 {
                restore::compare_counts(&connection, lock)?;
            }
            restore::count_start_or_stop(&connection, lock);
            let wal = wal.clone();
            Pool::new(1, move || connect_writer(&path, &wal)).starting_with(connection)?
        } else {
            Pool::new(1, move || source.connect())
        };
        let readers = Pool::new(readers as u32, move || read_from.connect());
        Ok(Self {
            writer,
            readers,
            wal,
            lock: lock.map(Arc::new),
            is_serving,
            _migrated_copy: copy,
        })
    }

    pub async fn snapshot(&self) -> Result<Lease> {
        let reader = self.readers.lease().await?;
        reader.cells(Sql::new("BEGIN"), &[]).await?;
        Ok(reader)
    }

    pub async fn transaction(&self) -> Result<Lease> {
        let (writer, wal) = (self.writer.lease().await?, self.wal.clone());
        let begin = writer.call(move |connection| {
            wal.make_room(connection)?;
            Ok(connection.execute_batch(statements::BEGIN_WRITING)?)
        });
        begin.await?;
        Ok(writer)
    }

    /// The whole transaction is one call, because each costs two threads a wake-up.
    pub async fn commit(&self, changes: Changes) -> Result<Vec<SessionKey>> {
        let (writer, wal) = (self.writer.lease().await?, self.wal.clone());
        // A client that writes alone waits for every wake-up. Many clients need the core more.
        let is_alone = changes.sessions.len() == 1;
        let afterwards = if is_alone { Afterwards::Poll } else { Afterwards::Sleep };
        let commit = writer.call_and(afterwards, move |connection| {
            wal.make_room(connection)?;
            commit::fenced_commit(connection, &changes)
        });
        commit.await
    }

    /// The writer goes last, so that it folds the WAL into the file.
    pub async fn close(&self) {
        self.readers.close().await;
        if let Some(lock) = self.lock.clone().filter(|_| self.is_serving)
            && let Ok(writer) = self.writer.lease().await
        {
            let count = writer.call(move |connection| {
                restore::count_start_or_stop(connection, &lock);
                Ok(())
            });
            drop(count.await);
        }
        self.writer.close().await;
    }
}

impl Lease {
    pub async fn cells(&self, sql: Sql, types: &[Type]) -> Result<Vec<Cell>> {
        let types = types.to_vec();
        self.call(move |connection| statements::cells(connection, sql, &types)).await
    }

    pub async fn insert(&self, rows: Rows) -> Result<()> {
        let into = placements::table_to_change(rows.table);
        self.call(move |connection| statements::insert(connection, into, &rows, &[])).await
    }

    pub async fn sort_placements(&self) -> Result<()> {
        self.call(placements::sort).await
    }
}

fn connect_writer(path: &Path, wal: &Wal) -> Result<Connection> {
    let connection = open_to_write(path)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    connection.pragma_update(None, "temp_store", "MEMORY")?;
    connection.pragma_update(None, "cache_size", -WRITER_CACHE_KIB)?;
    wal.configure(&connection)?;
    Ok(connection)
}
