//! SQLite: one process, with one write at a time and a few reads beside it.

mod backup;
mod commit;
mod connection;
mod file;
mod inspect;
mod json_rows;
mod permissions;
pub mod placements;
mod restore;
mod source;
mod statements;
#[cfg(test)]
mod tests;
mod wal;
mod writer;

use std::fs::File;
use std::path::Path;

use packline_session::{Delta, SessionKey};
use sqlx::{AssertSqlSafe, Executor as _, SqlitePool};
use tempfile::TempPath;
use tokio::sync::Mutex;

use super::error::{Error, Result};
use super::schema::{self, OpenMode};
pub use backup::backup;
use connection::pool;
use file::{lock_for_server, lock_out_servers, resolve};
use inspect::{APPLICATION_ID, inspect};
pub use restore::HOME;
use source::Source;
pub use statements::{fetch, insert};
use writer::Writer;

pub type Transaction = sqlx::Transaction<'static, sqlx::Sqlite>;

pub struct Sqlite {
    pub readers: SqlitePool,
    role: Role,
}

/// Whether this process serves or only reads the file, with the handles that it needs.
enum Role {
    Server { writer: Mutex<Writer>, lock: File },
    Reader { _source: Source, _lock: Option<File>, _migrated_copy: Option<TempPath> },
}

impl Sqlite {
    pub async fn open(path: &Path, mode: OpenMode, readers: usize) -> Result<Self> {
        let path = resolve(path, mode)?;
        let OpenMode::Serve { max_wal_bytes } = mode else {
            return Self::open_to_read(&path, mode, readers).await;
        };
        let opened = Self::open_to_serve(&path, max_wal_bytes, readers).await;
        opened.map_err(|error| permissions::explain_failed_write(&path, error))
    }

    async fn open_to_serve(path: &Path, max_wal_bytes: u64, readers: usize) -> Result<Self> {
        let lock = lock_for_server(path)?;
        let (source, version) = inspect(path, OpenMode::Serve { max_wal_bytes }).await?;
        let mut writer = Writer::new(path, max_wal_bytes);
        if let Err(error) = prepare(&mut writer, version, &lock).await {
            writer.close().await;
            return Err(error);
        }
        Ok(Self {
            readers: pool(source.options(), readers),
            role: Role::Server { writer: writer.into(), lock },
        })
    }

    async fn open_to_read(path: &Path, mode: OpenMode, readers: usize) -> Result<Self> {
        let is_exclusive = matches!(mode, OpenMode::ReadExclusively);
        let lock = if is_exclusive { lock_out_servers(path)? } else { None };
        let (source, version) = inspect(path, mode).await?;
        let is_old = version < schema::VERSION;
        let copy = if is_old { Some(backup::migrated_copy(&source).await?) } else { None };
        let options = copy.as_deref().map_or_else(|| source.options(), connection::read_only);
        let role = Role::Reader { _source: source, _lock: lock, _migrated_copy: copy };
        Ok(Self { readers: pool(options, readers), role })
    }

    pub async fn snapshot(&self) -> Result<Transaction> {
        Ok(self.readers.begin().await?)
    }

    pub async fn transaction(&self) -> Result<Transaction> {
        self.writer()?.lock().await.transaction().await
    }

    pub async fn commit(&self, deltas: &[Delta]) -> Result<Vec<SessionKey>> {
        self.writer()?.lock().await.commit(deltas).await
    }

    fn writer(&self) -> Result<&Mutex<Writer>> {
        match &self.role {
            Role::Server { writer, .. } => Ok(writer),
            Role::Reader { .. } => Err(Error::Refused("it is open only for reading".into())),
        }
    }

    /// The readers close first, because only a writer can move the log into the file as it closes.
    pub async fn close(&self) {
        self.readers.close().await;
        if let Role::Server { writer, lock } = &self.role {
            let mut writer = writer.lock().await;
            if let Ok(mut connection) = writer.connection().await {
                // A commit that was cancelled may have left its transaction open.
                drop(connection.execute("ROLLBACK").await);
                restore::count_start_or_stop(&mut connection, lock).await;
            }
            writer.close().await;
        }
    }
}

/// Migrates a file of the schema `version`, and records that a server has started on it.
async fn prepare(writer: &mut Writer, version: i64, lock: &File) -> Result<()> {
    let connection = &mut *writer.connection().await?;
    if version == 0 {
        connection
            .execute(AssertSqlSafe(format!("PRAGMA application_id = {APPLICATION_ID}")))
            .await?;
    }
    schema::migrator(schema::SQLITE).run(&mut *connection).await?;
    if version > 0 {
        restore::mark_if_restored(connection, lock).await?;
    }
    restore::count_start_or_stop(connection, lock).await;
    Ok(())
}
