//! The write-ahead log: how it is flushed, and how large it may grow.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rusqlite::Connection;

use super::file::beside;
use super::statements::value;
use crate::store::error::{Error, Result};

pub const PAGE_BYTES: u64 = 4096;
/// A checkpoint follows each time this much was written. Commits wait for it, so a larger log gains
/// a little speed for a much longer p99.
const USUAL_BYTES: u64 = 16 << 20;
const CHECK_INTERVAL: Duration = Duration::from_millis(100);

pub struct Wal {
    path: PathBuf,
    max_bytes: u64,
    was_small: Mutex<Instant>,
}

impl Wal {
    pub fn of(database: &Path, max_bytes: u64) -> Self {
        Self { path: beside(database, "-wal"), max_bytes, was_small: Mutex::new(Instant::now()) }
    }

    /// Has the connection flush every commit. On macOS only `fullfsync` gets past the drive's cache.
    pub fn configure(&self, writer: &Connection) -> Result<()> {
        let in_use = USUAL_BYTES.min(self.max_bytes / 4);
        Ok(writer.execute_batch(&format!(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
             PRAGMA journal_size_limit = {}; PRAGMA wal_autocheckpoint = {}",
            2 * in_use,
            (in_use / PAGE_BYTES).max(1),
        ))?)
    }

    /// A reader that stays in one transaction keeps the WAL from being reused. Past the limit,
    /// writes wait for it briefly, and are then refused rather than fill the disk.
    pub fn make_room(&self, writer: &Connection) -> Result<()> {
        if self.was_small.lock().is_ok_and(|when| when.elapsed() < CHECK_INTERVAL) {
            return Ok(());
        }
        if std::fs::metadata(&self.path).is_ok_and(|wal| wal.len() > self.max_bytes) {
            let is_blocked: bool = value(writer, "PRAGMA wal_checkpoint(TRUNCATE)")?;
            if is_blocked {
                return Err(Error::Unavailable(format!(
                    "the WAL is over max_wal_bytes ({}), and a long read keeps it from shrinking",
                    self.max_bytes
                )));
            }
        }
        if let Ok(mut when) = self.was_small.lock() {
            *when = Instant::now();
        }
        Ok(())
    }
}
