//! Copies of a SQLite file that a server may be writing.

use std::fmt::Display;
use std::fs::File;
use std::path::Path;

use rusqlite::ErrorCode;
use tempfile::TempPath;

use super::file::{inspect, open_to_write, resolve};
use super::migrate::migrate;
use super::reading::Source;
use super::restore::mark_as_copy;
use crate::store::error::{Error, Result};
use crate::store::schema::Access;

const FIRST_VERSION_WITH_HOME: i64 = 2;

/// Copies one commit of the database at `source` to a new file, while a server may be writing.
pub fn backup(source: &Path, destination: &Path) -> Result<()> {
    let (source, version) = inspect(&resolve(source, Access::Read)?, Access::Read)?;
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
    copy(&source, partial.path())?;
    if version >= FIRST_VERSION_WITH_HOME {
        mark_as_copy(&open_to_write(partial.path())?)?;
    }
    partial.as_file().sync_all().map_err(cannot)?;
    partial.persist_noclobber(&destination).map_err(|error| cannot(error.error))?;
    if cfg!(unix) {
        File::open(folder).and_then(|folder| folder.sync_all()).map_err(cannot)?;
    }
    Ok(())
}

/// A temporary copy in today's schema, by which an older file is read without changing it.
pub fn migrated_copy(source: &Source) -> Result<TempPath> {
    let cannot = |error: &dyn Display| {
        let what = "its schema is older, so it is read through a temporary copy";
        Error::Refused(format!("{what}, but {error}: set TMPDIR to a folder with room"))
    };
    let temporary = tempfile::NamedTempFile::new().map_err(|error| cannot(&error))?;
    copy(source, temporary.path()).map_err(|error| match error {
        Error::Unavailable(_) => cannot(&error),
        _ => error,
    })?;
    migrate(&open_to_write(temporary.path())?)?;
    Ok(temporary.into_temp_path())
}

fn copy(source: &Source, empty_file: &Path) -> Result<()> {
    let copied = source.connect()?.execute("VACUUM INTO ?", [empty_file.to_string_lossy()]);
    copied.map(drop).map_err(|error| match (error.sqlite_error_code(), empty_file.parent()) {
        (Some(ErrorCode::DiskFull), Some(folder)) => {
            Error::Unavailable(format!("the disk of {} has no room for a copy", folder.display()))
        }
        _ => error.into(),
    })
}
