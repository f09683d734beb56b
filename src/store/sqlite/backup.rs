//! Copies of a SQLite file that a server may be writing.

use std::fs::File;
use std::path::Path;

use tempfile::TempPath;

use super::file::{inspect, open_to_read, open_to_write, resolve};
use super::migrate::migrate;
use super::restore::mark_as_copy;
use crate::store::error::{Error, Result};
use crate::store::schema::Access;

const FIRST_VERSION_WITH_HOME: i64 = 2;

/// Copies one commit of the database at `source` to a new file, while a server may be writing.
pub fn backup(source: &Path, destination: &Path) -> Result<()> {
    let source = resolve(source, Access::Read)?;
    let version = inspect(&source, Access::Read)?;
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
pub fn migrated_copy(source: &Path) -> Result<TempPath> {
    let temporary = tempfile::NamedTempFile::new().map_err(|error| {
        Error::Refused(format!("its schema is older, and no temporary copy can be made: {error}"))
    })?;
    copy(source, temporary.path())?;
    migrate(&open_to_write(temporary.path())?)?;
    Ok(temporary.into_temp_path())
}

fn copy(source: &Path, empty_file: &Path) -> Result<()> {
    open_to_read(source)?.execute("VACUUM INTO ?", [empty_file.to_string_lossy()])?;
    Ok(())
}
