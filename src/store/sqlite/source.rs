//! Finds a way to read a file, even if its disk is full or read-only.
//!
//! Even a reader of a WAL database makes a `-shm` file, through which it shares the log with the
//! server. Where that file cannot be made, the reader locks out servers and reads without it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use libsqlite3_sys::ErrorCode::{CannotOpen, DiskFull, ReadOnly, SystemIoFailure};
use sqlx::sqlite::{SqliteConnectOptions, SqliteLockingMode};

use super::connection::{self, application_id, read_only};
use super::file::{lock_out_servers, with_suffix};
use crate::store::error::sqlite_error;

/// Selects the file layer of SQLite that takes no locks.
const WITHOUT_LOCKS: &str = if cfg!(windows) { "vfs=win32-none" } else { "vfs=unix-none" };

/// A file, and the way in which it can be read.
pub enum Source {
    /// The file can be read while a server writes it.
    Shared(PathBuf),
    /// No server can start on the file while this value exists.
    Exclusive { path: PathBuf, _lock: Option<File> },
}

impl Source {
    pub async fn of(path: &Path) -> Self {
        let failure = application_id(&read_only(path)).await.err();
        let code = failure.as_ref().and_then(sqlite_error).map(|cause| cause.code);
        // An exclusive read would silently ignore a journal that could not be rolled back.
        if matches!(code, Some(CannotOpen | DiskFull | ReadOnly | SystemIoFailure))
            && !has_contents(&with_suffix(path, "-journal"))
            && let Ok(lock) = lock_out_servers(path)
        {
            return Self::Exclusive { path: path.into(), _lock: lock };
        }
        Self::Shared(path.into())
    }

    pub fn options(&self) -> SqliteConnectOptions {
        match self {
            Self::Shared(path) => read_only(path),
            // A crash has left commits in the log. In exclusive mode, SQLite indexes them in memory.
            Self::Exclusive { path, .. } if has_contents(&with_suffix(path, "-wal")) => {
                let options = connection::options(path, WITHOUT_LOCKS).read_only(true);
                options.locking_mode(SqliteLockingMode::Exclusive)
            }
            Self::Exclusive { path, .. } => {
                connection::options(path, "immutable=1").read_only(true)
            }
        }
    }
}

fn has_contents(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.len() > 0)
}
