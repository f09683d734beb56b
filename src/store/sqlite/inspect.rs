//! Checks a file before it is used: that it is ours, is not from a later version and is not damaged.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use libsqlite3_sys::ErrorCode;
use libsqlite3_sys::SQLITE_READONLY_ROLLBACK;
use sqlx::{AssertSqlSafe, SqliteConnection, query_scalar};

use super::connection::{application_id, read_only, read_write, with_connection};
use super::source::Source;
use super::wal::PAGE_BYTES;
use crate::store::error::{Error, Result, sqlite_error};
use crate::store::schema::{self, OpenMode};

/// "PKLN" in the file's header marks it as ours.
pub const APPLICATION_ID: u32 = 0x504B_4C4E;
const APPLICATION_ID_OFFSET: usize = 68;

/// Returns the way to read the file, and its schema's version, which is 0 for an empty file.
/// The file's data does not change.
pub async fn inspect(path: &Path, mode: OpenMode) -> Result<(Source, i64)> {
    // SQLite would take a file of one byte for an empty database, and write over it.
    if fs::metadata(path).is_ok_and(|file| file.len() == 1) {
        return Err(not_a_database());
    }
    roll_back_journal(path).await?;
    let source =
        if mode.is_serving() { Source::Shared(path.into()) } else { Source::of(path).await };
    let options = source.options();
    let owner = application_id(&options).await.map_err(|error| match sqlite_error(&error) {
        Some(cause) if cause.code == ErrorCode::NotADatabase => not_a_database(),
        _ => error.into(),
    })?;
    let check = async |connection: &mut _| check_contents(connection, owner, mode).await;
    Ok((source, with_connection(&options, check).await?))
}

async fn check_contents(
    connection: &mut SqliteConnection,
    owner: i64,
    mode: OpenMode,
) -> Result<i64> {
    let tables: i64 =
        query_scalar("SELECT count(*) FROM sqlite_schema").fetch_one(&mut *connection).await?;
    if owner != i64::from(APPLICATION_ID) && (owner, tables) != (0, 0) {
        return Err(belongs_to_another_program());
    }
    let version = match tables {
        0 => 0,
        _ => {
            query_scalar(AssertSqlSafe(schema::select_version()))
                .fetch_one(&mut *connection)
                .await?
        }
    };
    schema::refuse_newer(version)?;
    if mode.is_serving() {
        let finding: String = query_scalar("PRAGMA quick_check(1)").fetch_one(connection).await?;
        if finding != "ok" {
            return Err(Error::corrupt(&finding));
        }
    } else if version == 0 {
        schema::refuse_older(version)?;
    }
    Ok(version)
}

/// Recovers from a kill during a server's first start on the file.
///
/// That start changes the file to WAL mode, by way of a `-journal` file. A journal that is left
/// behind makes every read-only connection fail, until a writing connection rolls it back.
async fn roll_back_journal(path: &Path) -> Result<()> {
    let failure = application_id(&read_only(path)).await.err();
    let cause = failure.as_ref().and_then(sqlite_error);
    if cause.is_none_or(|cause| cause.extended_code != SQLITE_READONLY_ROLLBACK) {
        return Ok(());
    }
    if has_foreign_header(path) {
        return Err(belongs_to_another_program());
    }
    application_id(&read_write(path)).await.map(drop).map_err(|error| {
        Error::Refused(format!(
            "a write to it was interrupted, and cannot be taken back here ({}): copy it with \
             its -journal file to a disk that can be written",
            Error::from(error)
        ))
    })
}

/// A new file of ours has no application id yet, but it also has only one page.
///
/// No connection to the file may be open, because closing any handle releases SQLite's locks.
fn has_foreign_header(path: &Path) -> bool {
    let mut start = [0; PAGE_BYTES as usize + 1];
    let has_second_page = File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    has_second_page && !start[APPLICATION_ID_OFFSET..].starts_with(&APPLICATION_ID.to_be_bytes())
}

fn belongs_to_another_program() -> Error {
    Error::Refused("it is another program's SQLite database: give a path of its own".into())
}

fn not_a_database() -> Error {
    Error::Refused("it is not a SQLite database, or its header is damaged: check the path".into())
}
