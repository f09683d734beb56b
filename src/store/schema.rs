//! The schema's version, and what may be done with a database of another version.
//!
//! A new column must be nullable or have a default, which is what the stored rows get. On SQLite, a
//! column for `placements` goes into both of its tables, and on both stores also into `items`. A
//! new PostgreSQL migration begins with the `LOCK TABLE` of `0002`.

use sqlx::SqlStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

use super::error::{Error, Result};

pub const MIGRATIONS_TABLE: &str = "packline_migrations";
/// The schema that this program writes.
pub const VERSION: i64 = 3;

/// The name and the text of each migration, in order.
type Scripts = [(&'static str, &'static str); VERSION as usize];

pub const SQLITE: Scripts = [
    ("schema", include_str!("../../migrations/sqlite/0001_schema.sql")),
    ("teams", include_str!("../../migrations/sqlite/0002_teams.sql")),
    (
        "hosts, loans and retention",
        include_str!("../../migrations/sqlite/0003_hosts_loans_and_retention.sql"),
    ),
];
pub const POSTGRES: Scripts = [
    ("schema", include_str!("../../migrations/postgres/0001_schema.sql")),
    ("teams", include_str!("../../migrations/postgres/0002_teams.sql")),
    (
        "hosts, loans and retention",
        include_str!("../../migrations/postgres/0003_hosts_loans_and_retention.sql"),
    ),
];

/// What the database is opened for.
#[derive(Clone, Copy, Debug)]
pub enum OpenMode {
    /// Creates the database if it is missing, and migrates it.
    Serve { max_wal_bytes: u64 },
    /// Changes nothing, and works beside a server.
    Read,
    /// Changes nothing, and refuses a SQLite file that a server is using.
    ReadExclusively,
}

impl OpenMode {
    pub fn is_serving(self) -> bool {
        matches!(self, Self::Serve { .. })
    }
}

/// sqlx's `migrate!` would do the same, but its macros would build sqlx a second time.
pub fn migrator(scripts: Scripts) -> Migrator {
    let migrations = (1..).zip(scripts).map(|(version, (name, text))| {
        Migration::new(
            version,
            name.into(),
            MigrationType::Simple,
            SqlStr::from_static(text),
            false,
        )
    });
    let mut migrator = Migrator::with_migrations(migrations.collect());
    migrator.dangerous_set_table_name(MIGRATIONS_TABLE);
    migrator
}

pub fn select_version() -> String {
    format!("SELECT coalesce(max(version), 0) FROM {MIGRATIONS_TABLE}")
}

pub fn refuse_newer(stored: i64) -> Result<()> {
    if stored > VERSION {
        return Err(wrong_version(stored, "comes from a newer Packline: upgrade this program"));
    }
    Ok(())
}

pub fn refuse_older(stored: i64) -> Result<()> {
    if stored < VERSION {
        return Err(wrong_version(stored, "is not up to date: run packline serve on it once"));
    }
    Ok(())
}

fn wrong_version(stored: i64, complaint: &str) -> Error {
    Error::Refused(format!("its schema {stored} (this program has {VERSION}) {complaint}"))
}
