//! The SQLite file itself: whose it is, who is using it, and its backup.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use sqlx::error::DatabaseError;
use sqlx::sqlite::{SqliteConnectOptions, SqliteError};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, SqliteConnection};

use super::{Access, Error, MIGRATIONS_TABLE, Result, check_version};

/// "PKLN" in the file's header marks it as ours.
pub const APPLICATION_ID: i64 = 0x504B_4C4E;

const SQLITE_CORRUPT: i32 = 11;
const SQLITE_NOTADB: i32 = 26;

pub fn options(path: &Path) -> SqliteConnectOptions {
    SqliteConnectOptions::new().filename(path).disable_statement_logging()
}

pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The file's one true path, so that every name for it leads to the same lock.
pub fn resolve(path: &Path, access: Access) -> Result<PathBuf> {
    if path.is_dir() {
        return Err(Error::Refused("it is a folder: give the path of a file in it".into()));
    }
    let create = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        File::options().create(true).append(true).open(path).map(drop)
    };
    if matches!(access, Access::Serve { .. }) && !path.exists() {
        create().map_err(|error| Error::Refused(format!("it cannot be created: {error}")))?;
    }
    path.canonicalize().map_err(|error| Error::Refused(format!("it cannot be opened: {error}")))
}

/// Held until the file is dropped or the process dies. It is a file of its own because closing
/// any handle of the database would release SQLite's locks on it.
pub fn lock(path: &Path) -> Result<File> {
    let cannot = |error| Error::Refused(format!("its .lock file cannot be taken: {error}"));
    let file = File::options().create(true).append(true).open(beside(path, ".lock"));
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
pub async fn inspect(path: &Path, access: Access) -> Result<()> {
    // SQLite would take a file of one byte for an empty database, and write over it.
    if fs::metadata(path).is_ok_and(|file| file.len() == 1) {
        return Err(not_a_database());
    }
    let mut connection = options(path).read_only(true).connect().await.map_err(explain)?;
    let verdict = judge(&mut connection, access).await;
    connection.close().await?;
    verdict
}

async fn judge(connection: &mut SqliteConnection, access: Access) -> Result<()> {
    let mut number = async |sql: String| -> Result<i64> {
        sqlx::query_scalar(AssertSqlSafe(sql)).fetch_one(&mut *connection).await.map_err(explain)
    };
    let owner = number("PRAGMA application_id".into()).await?;
    let tables = number("SELECT count(*) FROM sqlite_schema".into()).await?;
    if owner != APPLICATION_ID && (owner, tables) != (0, 0) {
        let complaint = "it is another program's SQLite database: give a path of its own";
        return Err(Error::Refused(complaint.into()));
    }
    let newest = format!("SELECT coalesce(max(version), 0) FROM {MIGRATIONS_TABLE}");
    let version = if tables == 0 { 0 } else { number(newest).await? };
    check_version(version, &super::sqlite::migrator(), access)?;
    if let Access::Serve { .. } = access {
        let check = sqlx::query_scalar("PRAGMA quick_check(1)").fetch_one(connection);
        let finding: String = check.await.map_err(explain)?;
        if finding != "ok" {
            return Err(damaged(&finding));
        }
    }
    Ok(())
}

pub fn damaged(finding: &str) -> Error {
    Error::Damaged(format!("{}; restore a backup", finding.replace('\n', " ")))
}

pub fn is_corruption(error: &dyn DatabaseError) -> bool {
    has_code(error, SQLITE_CORRUPT)
}

fn has_code(error: &dyn DatabaseError, primary: i32) -> bool {
    let code = error.try_downcast_ref::<SqliteError>().and_then(|error| error.code()?.parse().ok());
    code.is_some_and(|extended: i32| extended & 0xFF == primary)
}

fn not_a_database() -> Error {
    Error::Refused("it is not a SQLite database, or its header is damaged: check the path".into())
}

fn explain(error: sqlx::Error) -> Error {
    match error.as_database_error() {
        Some(cause) if has_code(cause, SQLITE_NOTADB) => not_a_database(),
        _ => error.into(),
    }
}

/// Copies one commit of the database at `source` to a new file, while a server may be writing.
pub async fn backup(source: &Path, destination: &Path) -> Result<()> {
    let source = resolve(source, Access::Read)?;
    inspect(&source, Access::Read).await?;
    let cannot = |error: std::io::Error| {
        Error::Refused(format!("{} cannot be written: {error}", destination.display()))
    };
    if destination.exists() {
        return Err(Error::Refused(format!("{} exists: give a new name", destination.display())));
    }
    let destination = std::path::absolute(destination).map_err(cannot)?;
    let folder = destination.parent().unwrap_or(&destination);
    // Under another name until it is whole, so that half a backup is never taken for one.
    let partial = tempfile::NamedTempFile::new_in(folder).map_err(cannot)?;
    let mut connection = options(&source).read_only(true).connect().await?;
    let vacuum = sqlx::query("VACUUM INTO ?").bind(partial.path().to_string_lossy().into_owned());
    vacuum.execute(&mut connection).await.map_err(explain)?;
    connection.close().await?;
    partial.as_file().sync_all().map_err(cannot)?;
    partial.persist_noclobber(&destination).map_err(|error| cannot(error.error))?;
    if cfg!(unix) {
        File::open(folder).and_then(|folder| folder.sync_all()).map_err(cannot)?;
    }
    Ok(())
}
