//! Reads a file whose disk may be full or read-only.
//!
//! Even a reader of a WAL database makes a `-shm` file, through which it shares the log with the
//! server. Where that file cannot be made, a reader keeps servers away and does without it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode};

use super::file::{beside, keep_servers_away, open_to_read, read_header};
use crate::store::error::Result;

/// SQLite's layer for files that takes no locks.
const WITHOUT_LOCKS: &str = if cfg!(windows) { "win32-none" } else { "unix-none" };

/// A file, and the way in which it can be read.
#[derive(Clone)]
pub enum Source {
    /// Also while a server writes it.
    Shared(PathBuf),
    /// No server can start on it while this is kept.
    Alone { path: PathBuf, _lock: Option<Arc<File>> },
}

impl Source {
    pub fn of(path: &Path) -> Result<Self> {
        use ErrorCode::{CannotOpen, DiskFull, ReadOnly, SystemIoFailure};

        let failure = read_header(&open_to_read(path)?).err();
        let code = failure.and_then(|error| error.sqlite_error_code());
        // A journal that could not be rolled back would be passed over without a word.
        if matches!(code, Some(CannotOpen | DiskFull | ReadOnly | SystemIoFailure))
            && !has_contents(&beside(path, "-journal"))
            && let Ok(lock) = keep_servers_away(path)
        {
            return Ok(Self::Alone { path: path.into(), _lock: lock.map(Arc::new) });
        }
        Ok(Self::Shared(path.into()))
    }

    pub fn connect(&self) -> Result<Connection> {
        let path = match self {
            Self::Shared(path) => return open_to_read(path),
            Self::Alone { path, .. } => path,
        };
        let name = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
        if !has_contents(&beside(path, "-wal")) {
            return open_to_read(format!("file:{name}?immutable=1").as_ref());
        }
        // A crash has left commits in the log. In exclusive mode, SQLite indexes them in memory.
        let connection = open_to_read(format!("file:{name}?vfs={WITHOUT_LOCKS}").as_ref())?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        connection.execute_batch("PRAGMA locking_mode = EXCLUSIVE")?;
        Ok(connection)
    }
}

fn has_contents(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.len() > 0)
}
