//! SQLite: one process, one writing connection, and a few that read.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use sqlx::migrate::Migrator;
use sqlx::pool::PoolConnection;
use sqlx::sqlite::{SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, Row as _, SqliteConnection, SqlitePool};

use super::link::{Link, bound};
use super::session_rows::ProgressRow;
use super::sqlite_file::{APPLICATION_ID, beside, inspect, lock, options, resolve};
use super::table::{Cell, Row, Rows};
use super::writes::Changes;
use super::{Access, Error, MIGRATIONS_TABLE, Result, sqlite_express};

const READERS: u32 = 4;
/// Each count of rows is a statement of its own, so this also bounds what there is to prepare.
const ROWS_PER_STATEMENT: usize = 64;
const BUSY_TIMEOUT: Duration = Duration::from_secs(1);
const PAGE_BYTES: u64 = 4096;
/// A checkpoint follows each time this much was written.
const USUAL_WAL_BYTES: u64 = 16 << 20;
const WAL_CHECK_INTERVAL: Duration = Duration::from_millis(100);

pub struct Sqlite {
    writer: SqlitePool,
    /// The writer's one connection between commits. Giving it back would cost a round trip.
    parked: tokio::sync::Mutex<Option<PoolConnection<sqlx::Sqlite>>>,
    readers: SqlitePool,
    wal: PathBuf,
    max_wal_bytes: u64,
    wal_was_small: Mutex<Instant>,
    _lock: Option<File>,
}

pub fn migrator() -> Migrator {
    let mut migrator = sqlx::migrate!("migrations/sqlite");
    migrator.dangerous_set_table_name(MIGRATIONS_TABLE);
    migrator
}

impl Sqlite {
    pub async fn open(path: &Path, access: Access) -> Result<Self> {
        let path = resolve(path, access)?;
        let (lock, max_wal_bytes) = match access {
            Access::Serve { max_wal_bytes } => (Some(lock(&path)?), max_wal_bytes),
            Access::ReadAlone => (Some(lock(&path)?), u64::MAX),
            Access::Read => (None, u64::MAX),
        };
        inspect(&path, access).await?;

        let pool = |size| {
            let options = SqlitePoolOptions::new().max_connections(size).test_before_acquire(false);
            options.idle_timeout(None).max_lifetime(None)
        };
        let reading = options(&path).read_only(true).row_buffer_size(1024);
        let readers = pool(READERS).connect_lazy_with(reading);
        let writer = if let Access::Serve { .. } = access {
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
            let prepared = pool(1).after_connect(|new, _| Box::pin(sqlite_express::prepare(new)));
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
            _lock: lock,
        })
    }

    pub fn reader(&self) -> Link<'_> {
        Link::SqlitePool(&self.readers)
    }

    pub async fn snapshot(&self) -> Result<Link<'_>> {
        Ok(Link::Sqlite(self.readers.begin().await?))
    }

    pub async fn transaction(&self) -> Result<Link<'_>> {
        Ok(Link::Sqlite(self.begin().await?))
    }

    /// A deferred transaction would fail at once if it met a lock as it began to write.
    async fn begin(&self) -> Result<sqlx::Transaction<'static, sqlx::Sqlite>> {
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

    pub async fn commit(&self, changes: Changes) -> Result<Vec<u64>> {
        if let Some(rows) = sqlite_express::rows(&changes) {
            let mut parked = self.parked.lock().await;
            let connection = self.connection(&mut parked).await?;
            self.limit_wal(connection).await?;
            if sqlite_express::commit(connection, rows).await? {
                return Ok(changes.sessions);
            }
        }
        self.commit_in_transaction(changes).await
    }

    async fn commit_in_transaction(&self, changes: Changes) -> Result<Vec<u64>> {
        let mut tx = self.begin().await?;
        let table = ProgressRow::TABLE;
        let width = table.columns.len() + 1;
        let mut passed = Vec::new();
        for cells in changes.fenced.chunks(width * ROWS_PER_STATEMENT) {
            let update = format!(
                "WITH new ({}, fence) AS ({}) UPDATE progress SET {} FROM new \
                 WHERE progress.session = new.session AND progress.last_event = new.fence \
                 RETURNING session",
                table.column_list(),
                values(width, cells.len()),
                table.assignments("new"),
            );
            for row in bound(update, cells.iter().cloned()).fetch_all(&mut *tx).await? {
                passed.push(row.try_get::<u64, _>(0)?);
            }
        }
        let all_passed = passed.len() == changes.sessions.len();
        for mut rows in changes.rows {
            if !all_passed {
                let is_kept = |row: &&[Cell]| passed.iter().any(|&s| row[0] == Cell::Int(s as i64));
                let kept = rows.cells.chunks(rows.table.columns.len()).filter(is_kept);
                rows.cells = kept.flatten().cloned().collect();
            }
            insert(&mut tx, rows).await?;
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
        *self.parked.lock().await = None;
        self.writer.close().await;
    }
}

/// Many rows a statement, because each statement is a round trip to the connection's thread.
pub async fn insert(connection: &mut SqliteConnection, rows: Rows) -> Result<()> {
    let width = rows.table.columns.len();
    let mut cells = rows.cells.into_iter();
    while cells.len() > 0 {
        let count = cells.len().min(width * ROWS_PER_STATEMENT);
        let insert = bound(rows.table.insert(&values(width, count)), cells.by_ref().take(count));
        insert.execute(&mut *connection).await?;
    }
    Ok(())
}

/// `VALUES (?,?),(?,?)` with this many cells in all.
pub fn values(width: usize, cells: usize) -> String {
    let row = format!("({}?),", "?,".repeat(width - 1));
    format!("VALUES {}", row.repeat(cells / width).trim_end_matches(','))
}
