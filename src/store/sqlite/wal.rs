//! The write-ahead log: how it is flushed, and how large it may grow.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sqlx::SqliteConnection;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};

use super::file::with_suffix;
use crate::store::error::{Error, Result};

pub const PAGE_BYTES: u64 = 4096;
/// A checkpoint follows each time this much was written. Commits wait for it, so a larger log gains
/// a little speed for a much longer p99.
const CHECKPOINT_BYTES: u64 = 16 << 20;
const SIZE_CHECK_INTERVAL: Duration = Duration::from_millis(100);

pub struct Wal {
    path: PathBuf,
    max_bytes: u64,
    last_seen_within_limit: Instant,
}

impl Wal {
    pub fn of(database: &Path, max_bytes: u64) -> Self {
        let path = with_suffix(database, "-wal");
        Self { path, max_bytes, last_seen_within_limit: Instant::now() }
    }

    /// Makes a connection flush every commit, and keep the log short.
    pub fn configure(&self, options: SqliteConnectOptions) -> SqliteConnectOptions {
        let checkpoint_bytes = CHECKPOINT_BYTES.min(self.max_bytes / 4);
        options
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            // On macOS, an ordinary flush leaves the data in the drive's cache.
            .pragma("fullfsync", "ON")
            .pragma("journal_size_limit", (2 * checkpoint_bytes).to_string())
            .pragma("wal_autocheckpoint", (checkpoint_bytes / PAGE_BYTES).max(1).to_string())
    }

    /// The log grows past its limit if a reader stays in one transaction for long.
    pub fn is_over_limit(&mut self) -> bool {
        if self.last_seen_within_limit.elapsed() < SIZE_CHECK_INTERVAL {
            return false;
        }
        let is_over = std::fs::metadata(&self.path).is_ok_and(|wal| wal.len() > self.max_bytes);
        if !is_over {
            self.last_seen_within_limit = Instant::now();
        }
        is_over
    }

    /// Empties the log. If a reader still needs it after a short wait, this fails, so that writes
    /// are refused and do not fill the disk.
    pub async fn truncate(&self, writer: &mut SqliteConnection) -> Result<()> {
        let checkpoint = sqlx::query_scalar("PRAGMA wal_checkpoint(TRUNCATE)");
        let is_blocked: bool = checkpoint.fetch_one(writer).await?;
        if is_blocked {
            return Err(Error::Unavailable(format!(
                "the WAL is over max_wal_bytes ({}), and a long read keeps it from shrinking",
                self.max_bytes
            )));
        }
        Ok(())
    }
}
