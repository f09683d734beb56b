//! Copies of a SQLite file that a server may be writing.

use std::fmt::Display;
use std::fs::File;
use std::path::Path;

use libsqlite3_sys::ErrorCode;
use tempfile::TempPath;

use super::connection::{read_write, with_connection};
use super::file::resolve;
use super::inspect::inspect;
use super::restore::mark_as_copy;
use super::source::Source;
use crate::store::error::{Error, Result, sqlite_error};
use crate::store::schema::{self, OpenMode};

const FIRST_VERSION_WITH_HOME: i64 = 2;

/// Copies one commit of the database at `source` to a new file, while a server may be writing.
pub async fn backup(source: &Path, destination: &Path) -> Result<()> {
    let (source, version) = inspect(&resolve(source, OpenMode::Read)?, OpenMode::Read).await?;
    let write_error = |error: std::io::Error| {
        Error::Refused(format!("{} cannot be written: {error}", destination.display()))
    };
    if destination.exists() {
        return Err(Error::Refused(format!("{} exists: give a new name", destination.display())));
    }
    let destination = std::path::absolute(destination).map_err(write_error)?;
    let folder = destination.parent().unwrap_or(&destination);
    // The copy has another name until it is complete, so nobody takes a partial file for a backup.
    let partial = tempfile::NamedTempFile::new_in(folder).map_err(write_error)?;
    copy(&source, partial.path()).await?;
    if version >= FIRST_VERSION_WITH_HOME {
        with_connection(&read_write(partial.path()), mark_as_copy).await?;
    }
    partial.as_file().sync_all().map_err(write_error)?;
    partial.persist_noclobber(&destination).map_err(|error| write_error(error.error))?;
    if cfg!(unix) {
        File::open(folder).and_then(|folder| folder.sync_all()).map_err(write_error)?;
    }
    Ok(())
}

/// Makes a temporary copy in today's schema, so that an older file can be read and stays unchanged.
pub async fn migrated_copy(source: &Source) -> Result<TempPath> {
    let write_error = |error: &dyn Display| {
        let what = "its schema is older, so it is read through a temporary copy";
        Error::Refused(format!("{what}, but {error}: set TMPDIR to a folder with room"))
    };
    let temporary = tempfile::NamedTempFile::new().map_err(|error| write_error(&error))?;
    copy(source, temporary.path()).await.map_err(|error| match error {
        Error::Unavailable(_) => write_error(&error),
        _ => error,
    })?;
    let migrator = schema::migrator(schema::SQLITE);
    with_connection(&read_write(temporary.path()), async |connection| {
        migrator.run(connection).await
    })
    .await?;
    Ok(temporary.into_temp_path())
}

async fn copy(source: &Source, empty_file: &Path) -> Result<()> {
    let vacuum = sqlx::query("VACUUM INTO ?").bind(empty_file.to_string_lossy());
    let copied =
        with_connection(&source.options(), async |connection| vacuum.execute(connection).await)
            .await;
    copied.map(drop).map_err(|error| match (sqlite_error(&error), empty_file.parent()) {
        (Some(cause), Some(folder)) if cause.code == ErrorCode::DiskFull => {
            Error::Unavailable(format!("the disk of {} has no room for a copy", folder.display()))
        }
        _ => error.into(),
    })
}
