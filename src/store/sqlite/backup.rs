//! Copies of a SQLite file that a server may be writing.

use std::fs::File;
use std::path::Path;

use sqlx::{ConnectOptions, Connection};
use tempfile::TempPath;

use super::file::{explain, inspect, migrator, options, resolve};
use super::restore::mark_as_copy;
use crate::store::error::{Error, Result};
use crate::store::schema::Access;

const FIRST_VERSION_WITH_HOME: i64 = 2;

/// Copies one commit of the database at `source` to a new file, while a server may be writing.
pub async fn backup(source: &Path, destination: &Path) -> Result<()> {
    let source = resolve(source, Access::Read)?;
    let version = inspect(&source, Access::Read).await?;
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
    copy(&source, partial.path()).await?;
    if version >= FIRST_VERSION_WITH_HOME {
        let mut connection = options(partial.path()).connect().await?;
        mark_as_copy(&mut connection).await?;
        connection.close().await?;
    }
    partial.as_file().sync_all().map_err(cannot)?;
    partial.persist_noclobber(&destination).map_err(|error| cannot(error.error))?;
    if cfg!(unix) {
        File::open(folder).and_then(|folder| folder.sync_all()).map_err(cannot)?;
    }
    Ok(())
}

/// A temporary copy in today's schema, by which an older file is read without changing it.
pub async fn migrated_copy(source: &Path) -> Result<TempPath> {
    let temporary = tempfile::NamedTempFile::new().map_err(|error| {
        Error::Refused(format!("its schema is older, and no temporary copy can be made: {error}"))
    })?;
    copy(source, temporary.path()).await?;
    let mut connection = options(temporary.path()).connect().await?;
    migrator().run(&mut connection).await?;
    connection.close().await?;
    Ok(temporary.into_temp_path())
}

async fn copy(source: &Path, empty_file: &Path) -> Result<()> {
    let mut connection = options(source).read_only(true).connect().await?;
    let vacuum = sqlx::query("VACUUM INTO ?").bind(empty_file.to_string_lossy().into_owned());
    vacuum.execute(&mut connection).await.map_err(explain)?;
    Ok(connection.close().await?)
}
