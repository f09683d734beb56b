//! The path of a SQLite file, and the lock that allows only one server on it.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::permissions;
use crate::store::error::{Error, Result};
use crate::store::schema::OpenMode;

/// The path of a file that belongs to the database at `path`, such as its `-wal`.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Returns the file's canonical path, so that every name for the file leads to the same lock.
/// For a server, it creates a missing file. It fails if this user may not use the database's files.
pub fn resolve(path: &Path, mode: OpenMode) -> Result<PathBuf> {
    if path.is_dir() {
        return Err(Error::Refused("it is a folder: give the path of a file in it".into()));
    }
    let create = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        File::options().create(true).append(true).open(path).map(drop)
    };
    let suffixes: &[&str] = match mode {
        OpenMode::Serve { .. } => &["", "-wal", "-shm", "-journal", ".lock"],
        OpenMode::Read | OpenMode::ReadExclusively => &["", "-wal", "-shm"],
    };
    let real_path =
        path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or(path.into());
    for suffix in suffixes {
        permissions::check(&with_suffix(&real_path, suffix), mode.is_serving())?;
    }
    if mode.is_serving() && !path.exists() {
        create().map_err(|error| Error::Refused(format!("it cannot be created: {error}")))?;
    }
    path.canonicalize().map_err(|error| Error::Refused(format!("it cannot be opened: {error}")))
}

/// Locks the database for this server, until the returned file is dropped or the process ends.
///
/// The lock is on a separate `.lock` file, because closing any handle of the database itself
/// would release SQLite's locks on it.
pub fn lock_for_server(path: &Path) -> Result<File> {
    let path = with_suffix(path, ".lock");
    let file = File::options().create(true).read(true).append(true).open(path);
    let file = file.map_err(|error| lock_error(TryLockError::Error(error)))?;
    file.try_lock().map_err(lock_error)?;
    Ok(file)
}

/// Takes a shared lock on the `.lock` file, so that no server can start. Returns `None` if the
/// `.lock` file is missing and cannot be made.
pub fn lock_out_servers(path: &Path) -> Result<Option<File>> {
    let path = with_suffix(path, ".lock");
    let file = match File::open(&path).or_else(|_| File::create_new(&path)) {
        Err(_) if !path.exists() => return Ok(None),
        file => file.map_err(|error| lock_error(TryLockError::Error(error)))?,
    };
    file.try_lock_shared().map_err(lock_error)?;
    Ok(Some(file))
}

fn lock_error(error: TryLockError) -> Error {
    Error::Refused(match error {
        TryLockError::Error(error) => format!("its .lock file cannot be taken: {error}"),
        TryLockError::WouldBlock => {
            "another Packline server is using it: stop that one, or share a PostgreSQL database"
                .into()
        }
    })
}
