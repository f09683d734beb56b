//! The SQLite file itself: whose it is, and who is using it.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::reading::Source;
use super::statements::value;
use super::{journal, permissions};
use crate::store::error::{Error, Result};
use crate::store::schema::{self, Access};

/// "PKLN" in the file's header marks it as ours.
pub const APPLICATION_ID: i64 = 0x504B_4C4E;
const CACHED_STATEMENTS: usize = 100;

/// `path` is absolute, or else one of SQLite's `file:` URIs.
pub fn open_to_read(path: &Path) -> Result<Connection> {
    open(path, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI)
}

pub fn open_to_write(path: &Path) -> Result<Connection> {
    open(path, OpenFlags::SQLITE_OPEN_READ_WRITE)
}

fn open(path: &Path, flags: OpenFlags) -> Result<Connection> {
    let connection = Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);
    // Otherwise a statement on a table with a partial index is planned again for each new value.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    Ok(connection)
}

/// Returns the mark of the program that the file belongs to.
pub fn read_header(connection: &Connection) -> rusqlite::Result<i64> {
    connection.pragma_query_value(None, "application_id", |row| row.get(0))
}

pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The file's canonical path, so that every name for it leads to the same lock. It is an error if
/// this user may not use the file, or one beside it.
pub fn resolve(path: &Path, access: Access) -> Result<PathBuf> {
    if path.is_dir() {
        return Err(Error::Refused("it is a folder: give the path of a file in it".into()));
    }
    let create = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        File::options().create(true).append(true).open(path).map(drop)
    };
    let (suffixes, to_write): (&[&str], _) = match access {
        Access::Serve { .. } => (&["", "-wal", "-shm", "-journal", ".lock"], true),
        Access::Read | Access::ReadAlone => (&["", "-wal", "-shm"], false),
    };
    let real = path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or(path.into());
    for suffix in suffixes {
        permissions::check(&beside(&real, suffix), to_write)?;
    }
    if to_write && !path.exists() {
        create().map_err(|error| Error::Refused(format!("it cannot be created: {error}")))?;
    }
    path.canonicalize().map_err(|error| Error::Refused(format!("it cannot be opened: {error}")))
}

/// Held until the file is dropped or the process dies. It is a file of its own because closing
/// any handle of the database would release SQLite's locks on it.
pub fn lock(path: &Path) -> Result<File> {
    let file = File::options().create(true).read(true).append(true).open(beside(path, ".lock"));
    let file = file.map_err(|error| refusal(TryLockError::Error(error)))?;
    file.try_lock().map_err(refusal)?;
    Ok(file)
}

/// The same lock, for a reader. Gives none if the file is missing and cannot be made.
pub fn keep_servers_away(path: &Path) -> Result<Option<File>> {
    let path = beside(path, ".lock");
    let file = match File::open(&path).or_else(|_| File::create_new(&path)) {
        Err(_) if !path.exists() => return Ok(None),
        file => file.map_err(|error| refusal(TryLockError::Error(error)))?,
    };
    file.try_lock_shared().map_err(refusal)?;
    Ok(Some(file))
}

fn refusal(error: TryLockError) -> Error {
    Error::Refused(match error {
        TryLockError::Error(error) => format!("its .lock file cannot be taken: {error}"),
        TryLockError::WouldBlock => {
            "another Packline server is using it: stop that one, or share a PostgreSQL database"
                .into()
        }
    })
}

/// Refuses a file that is not ours, is from a later version or is damaged, without changing its data.
/// Returns the way to read it, and its schema's version, which is 0 for an empty file.
pub fn inspect(path: &Path, access: Access) -> Result<(Source, i64)> {
    // SQLite would take a file of one byte for an empty database, and write over it.
    if fs::metadata(path).is_ok_and(|file| file.len() == 1) {
        return Err(not_a_database());
    }
    journal::roll_back(path)?;
    let source = match access {
        Access::Serve { .. } => Source::Shared(path.into()),
        Access::Read | Access::ReadAlone => Source::of(path)?,
    };
    let connection = &source.connect()?;
    let owner = read_header(connection).map_err(explain)?;
    let tables: i64 = value(connection, "SELECT count(*) FROM sqlite_schema")?;
    if owner != APPLICATION_ID && (owner, tables) != (0, 0) {
        return Err(another_programs());
    }
    let version = if tables == 0 { 0 } else { value(connection, &schema::select_version())? };
    schema::refuse_newer(version)?;
    if let Access::Serve { .. } = access {
        let finding: String = value(connection, "PRAGMA quick_check(1)")?;
        if finding != "ok" {
            return Err(Error::corrupt(&finding));
        }
    } else if version == 0 {
        schema::refuse_older(version)?;
    }
    Ok((source, version))
}

pub fn another_programs() -> Error {
    Error::Refused("it is another program's SQLite database: give a path of its own".into())
}

fn not_a_database() -> Error {
    Error::Refused("it is not a SQLite database, or its header is damaged: check the path".into())
}

fn explain(error: rusqlite::Error) -> Error {
    match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => not_a_database(),
        _ => error.into(),
    }
}
