//! The SQLite file itself: whose it is, and who is using it.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use sqlx::migrate::Migrator;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, SqliteConnection};

use super::permissions;
use crate::store::error::{Error, Result, primary_sqlite_code, sqlite_code};
use crate::store::schema::{self, Access};

/// "PKLN" in the file's header marks it as ours.
pub const APPLICATION_ID: i64 = 0x504B_4C4E;

pub fn migrator() -> Migrator {
    schema::in_our_table(sqlx::migrate!("migrations/sqlite"))
}

pub fn options(path: &Path) -> SqliteConnectOptions {
    SqliteConnectOptions::new().filename(path).disable_statement_logging()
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
        Access::Serve { .. } => (&["", "-wal", "-shm", ".lock"], true),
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
    let cannot = |error| Error::Refused(format!("its .lock file cannot be taken: {error}"));
    let file = File::options().create(true).read(true).append(true).open(beside(path, ".lock"));
    let file = file.map_err(cannot)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::Error(error)) => Err(cannot(error)),
        Err(TryLockError::WouldBlock) => Err(Error::Refused(
            "another Packline server is using it: stop that one, or share a PostgreSQL database"
                .into(),
        )),
    }
}

/// Refuses a file that is not ours, is from a later version or is damaged, without writing to it.
/// Returns its schema's version, which is 0 for an empty file.
pub async fn inspect(path: &Path, access: Access) -> Result<i64> {
    // SQLite would take a file of one byte for an empty database, and write over it.
    if fs::metadata(path).is_ok_and(|file| file.len() == 1) {
        return Err(not_a_database());
    }
    let mut connection = options(path).read_only(true).connect().await.map_err(explain)?;
    let version = check_contents(&mut connection, access).await;
    connection.close().await?;
    version
}

async fn check_contents(connection: &mut SqliteConnection, access: Access) -> Result<i64> {
    let mut number = async |sql: String| -> Result<i64> {
        sqlx::query_scalar(AssertSqlSafe(sql)).fetch_one(&mut *connection).await.map_err(explain)
    };
    let owner = number("PRAGMA application_id".into()).await?;
    let tables = number("SELECT count(*) FROM sqlite_schema".into()).await?;
    if owner != APPLICATION_ID && (owner, tables) != (0, 0) {
        let complaint = "it is another program's SQLite database: give a path of its own";
        return Err(Error::Refused(complaint.into()));
    }
    let version = if tables == 0 { 0 } else { number(schema::select_version()).await? };
    schema::refuse_newer(version, &migrator())?;
    if let Access::Serve { .. } = access {
        let check = sqlx::query_scalar("PRAGMA quick_check(1)").fetch_one(connection);
        let finding: String = check.await.map_err(explain)?;
        if finding != "ok" {
            return Err(Error::corrupt(&finding));
        }
    } else if version == 0 {
        schema::refuse_older(version, &migrator())?;
    }
    Ok(version)
}

fn not_a_database() -> Error {
    Error::Refused("it is not a SQLite database, or its header is damaged: check the path".into())
}

pub fn explain(error: sqlx::Error) -> Error {
    match error.as_database_error() {
        Some(cause) if primary_sqlite_code(cause) == Some(sqlite_code::NOTADB) => not_a_database(),
        _ => error.into(),
    }
}
