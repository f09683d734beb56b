//! The schema's version, and what may be done with a database of another version.

use sqlx::migrate::Migrator;

use super::error::{Error, Result};

pub const MIGRATIONS_TABLE: &str = "packline_migrations";

/// What the database is opened for.
#[derive(Clone, Copy, Debug)]
pub enum Access {
    /// Creates and migrates it.
    Serve { max_wal_bytes: u64 },
    /// Changes nothing, and works beside a server.
    Read,
    /// Changes nothing, and refuses a SQLite file that a server is using.
    ReadAlone,
}

pub fn in_our_table(mut migrator: Migrator) -> Migrator {
    migrator.dangerous_set_table_name(MIGRATIONS_TABLE);
    migrator
}

pub fn select_version() -> String {
    format!("SELECT coalesce(max(version), 0) FROM {MIGRATIONS_TABLE}")
}

pub fn newest_version(migrator: &Migrator) -> i64 {
    migrator.iter().map(|migration| migration.version).max().unwrap_or(0)
}

pub fn refuse_newer(stored: i64, migrator: &Migrator) -> Result<()> {
    if stored > newest_version(migrator) {
        return Err(refusal(stored, migrator, "comes from a newer Packline: upgrade this program"));
    }
    Ok(())
}

pub fn refuse_older(stored: i64, migrator: &Migrator) -> Result<()> {
    if stored < newest_version(migrator) {
        return Err(refusal(stored, migrator, "is not up to date: run packline serve on it once"));
    }
    Ok(())
}

fn refusal(stored: i64, migrator: &Migrator, complaint: &str) -> Error {
    let known = newest_version(migrator);
    Error::Refused(format!("its schema {stored} (this program has {known}) {complaint}"))
}
