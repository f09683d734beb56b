//! SQLite: one process, one writing connection, and a few that read.

mod backup;
mod express;
mod file;
mod permissions;
mod restore;
mod statements;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use sqlx::pool::PoolConnection;
use sqlx::sqlite::{SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, Row as _, SqliteConnection, SqlitePool};
use tempfile::TempPath;

pub use backup::backup;
pub use restore::HOME;
pub use statements::inserts;

use super::changes::Changes;
use super::error::{Error, Result};
use super::schema::{self, Access};
use super::table::{Cell, Field};
use crate::session::SessionKey;
use file::{APPLICATION_ID, beside, inspect, lock, migrator, options, resolve};
use statements::{ROWS_PER_STATEMENT, fenced_updates};

const BUSY_TIMEOUT: Duration = Duration::from_secs(1);
const PAGE_BYTES: u64 = 4096;
/// A checkpoint follows each time this much was written.
const USUAL_WAL_BYTES: u64 = 16 << 20;
const WAL_CHECK_INTERVAL: Duration = Duration::from_millis(100);

pub struct Sqlite {
    writer: SqlitePool,
    /// The writer's one connection between commits. Giving it back would cost a round trip.
    parked: tokio::sync::Mutex<Option<PoolConnection<sqlx::Sqlite>>>,
    pub readers: SqlitePool,
    wal: PathBuf,
    max_wal_bytes: u64,
    wal_was_small: Mutex<Instant>,
    lock: Option<File>,
    is_serving: bool,
    _migrated_copy: Option<TempPath>,
}

impl Sqlite {
    pub async fn open(path: &Path, access: Access, readers: usize) -> Result<Self> {
        let path = resolve(path, access)?;
        let (lock, max_wal_bytes) = match access {
            Access::Serve { max_wal_bytes } => (Some(lock(&path)?), max_wal_bytes),
            Access::ReadAlone => (Some(lock(&path)?), u64::MAX),
            Access::Read => (None, u64::MAX),
        };
        let version = inspect(&path, access).await?;
        let is_serving = matches!(access, Access::Serve { .. });
        let needs_copy = !is_serving && version < schema::newest_version(&migrator());
        let copy = if needs_copy { Some(backup::migrated_copy(&path).await?) } else { None };

        let pool = |size| {
            let options = SqlitePoolOptions::new().max_connections(size).test_before_acquire(false);
            options.idle_timeout(None).max_lifetime(None)
        };
        let reading =
            options(copy.as_deref().unwrap_or(&path)).read_only(true).row_buffer_size(1024);
        let readers = pool(readers as u32).connect_lazy_with(reading);
        let writer = if let Some(lock) = lock.as_ref().filter(|_| is_serving) {
            let wal_in_use = USUAL_WAL_BYTES.min(max_wal_bytes / 4);
            let writing = options(&path)
                .journal_mode(SqliteJournalMode::Wal)
                .synchronous(SqliteSynchronous::Full)
                // On macOS a plain fsync stops at the drive's cache.
                .pragma("fullfsync", "ON")
                .pragma("journal_size_limit", (2 * wal_in_use).to_string())
                .pragma("wal_autocheckpoint", (wal_in_use / PAGE_BYTES).max(1).to_string())
                .pragma("temp_store", "MEMORY")
                .busy_timeout(BUSY_TIMEOUT)
                .statement_cache_capacity(8 * ROWS_PER_STATEMENT);
            let marking = writing.clone().pragma("application_id", APPLICATION_ID.to_string());
            let mut connection = marking.connect().await?;
            migrator().run(&mut connection).await?;
            if version > 0 {
                restore::compare_counts(&mut connection, lock).await?;
            }
            restore::count_start_or_stop(&mut connection, lock).await;
            let prepared = pool(1).after_connect(|new, _| Box::pin(express::prepare(new)));
            let writer = prepared.connect_with(writing).await?;
            connection.close().await?;
            writer
        } else {
            readers.clone()
        };
        let (wal, wal_was_small) = (beside(&path, "-wal"), Mutex::new(Instant::now()));
        Ok(Self {
            writer,
            parked: None.into(),
            readers,
            wal,
            max_wal_bytes,
            wal_was_small,
            lock,
            is_serving,
            _migrated_copy: copy,
        })
    }

    /// A deferred transaction would fail at once if it met a lock as it began to write.
    pub async fn transaction(&self) -> Result<sqlx::Transaction<'static, sqlx::Sqlite>> {
        let mut parked = self.parked.lock().await;
        self.limit_wal(self.connection(&mut parked).await?).await?;
        *parked = None;
        Ok(self.writer.begin_with("BEGIN IMMEDIATE").await?)
    }

    async fn connection<'a>(
        &self,
        parked: &'a mut Option<PoolConnection<sqlx::Sqlite>>,
    ) -> Result<&'a mut SqliteConnection> {
        let connection = match parked.take() {
            Some(connection) => connection,
            None => self.writer.acquire().await?,
        };
        Ok(parked.insert(connection))
    }

    pub async fn commit(&self, changes: Changes) -> Result<Vec<SessionKey>> {
        if let Some(rows) = express::rows(&changes) {
            let mut parked = self.parked.lock().await;
            let connection = self.connection(&mut parked).await?;
            self.limit_wal(connection).await?;
            if express::commit(connection, rows).await? {
                return Ok(changes.sessions);
            }
        }
        self.commit_in_transaction(changes).await
    }

    async fn commit_in_transaction(&self, changes: Changes) -> Result<Vec<SessionKey>> {
        let mut tx = self.transaction().await?;
        let mut passed = Vec::new();
        for update in fenced_updates(changes.fenced) {
            for row in update.bound().fetch_all(&mut *tx).await? {
                passed.push(SessionKey(row.try_get(0)?));
            }
        }
        let all_passed = passed.len() == changes.sessions.len();
        for mut rows in changes.rows {
            if !all_passed {
                let is_kept = |row: &&[Cell]| passed.iter().any(|key| row[0] == key.into_cell());
                let kept = rows.cells.chunks(rows.table.columns.len()).filter(is_kept);
                rows.cells = kept.flatten().cloned().collect();
            }
            for insert in inserts(rows) {
                insert.bound().execute(&mut *tx).await?;
            }
        }
        tx.commit().await?;
        Ok(passed)
    }

    /// A reader that stays in one transaction keeps the WAL from being reused. Past the limit,
    /// writes wait for it briefly, and are then refused rather than fill the disk.
    async fn limit_wal(&self, writer: &mut SqliteConnection) -> Result<()> {
        if self.wal_was_small.lock().is_ok_and(|when| when.elapsed() < WAL_CHECK_INTERVAL) {
            return Ok(());
        }
        if std::fs::metadata(&self.wal).is_ok_and(|wal| wal.len() > self.max_wal_bytes) {
            let checkpoint = sqlx::query_scalar("PRAGMA wal_checkpoint(TRUNCATE)");
            let is_blocked: bool = checkpoint.fetch_one(writer).await?;
            if is_blocked {
                return Err(Error::Unavailable(format!(
                    "the WAL is over max_wal_bytes ({}), and a long read keeps it from shrinking",
                    self.max_wal_bytes
                )));
            }
        }
        if let Ok(mut when) = self.wal_was_small.lock() {
            *when = Instant::now();
        }
        Ok(())
    }

    pub async fn check_integrity(&self) -> Result<Vec<String>> {
        let mut findings: Vec<String> =
            sqlx::query_scalar("PRAGMA integrity_check").fetch_all(&self.readers).await?;
        findings.retain(|finding| finding != "ok");
        Ok(findings)
    }

    /// The writer goes last, so that it folds the WAL into the file.
    pub async fn close(&self) {
        self.readers.close().await;
        let mut parked = self.parked.lock().await;
        if let Some(lock) = self.lock.as_ref().filter(|_| self.is_serving)
            && let Ok(connection) = self.connection(&mut parked).await
        {
            restore::count_start_or_stop(connection, lock).await;
        }
        *parked = None;
        self.writer.close().await;
    }
}
