//! What can go wrong with the database, sorted by who can do something about it.

use sqlx::error::DatabaseError;
use sqlx::sqlite::SqliteError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The database is away, or takes no writes. A write may or may not have been stored.
    #[error("{0}")]
    Unavailable(String),
    /// The database works, but had no time for this. Nothing was stored.
    #[error("{0}")]
    Busy(String),
    /// The stored data makes no sense.
    #[error("it is damaged: {0}")]
    Damaged(String),
    /// The database is not one that this program may use, or not now.
    #[error("{0}")]
    Refused(String),
    /// The database works, and rejected a statement: a bug of ours, or a schema that someone has
    /// changed. Nothing was stored, and trying again will not help.
    #[error("a statement failed: {}", describe(.0))]
    Statement(#[source] sqlx::Error),
}

pub type Result<T> = std::result::Result<T, Error>;

/// The primary result codes of <https://sqlite.org/rescode.html>, and one extended code.
pub mod sqlite_code {
    pub const PERM: i32 = 3;
    pub const BUSY: i32 = 5;
    pub const LOCKED: i32 = 6;
    pub const NOMEM: i32 = 7;
    pub const READONLY: i32 = 8;
    pub const IOERR: i32 = 10;
    pub const CORRUPT: i32 = 11;
    pub const FULL: i32 = 13;
    pub const CANTOPEN: i32 = 14;
    pub const PROTOCOL: i32 = 15;
    pub const NOTADB: i32 = 26;
    pub const CONSTRAINT_TRIGGER: i32 = 1811;
}

impl Error {
    pub(super) fn bad_value(column: &str) -> Self {
        Self::Damaged(format!("{column} holds a value that it cannot have"))
    }

    pub(super) fn corrupt(finding: &str) -> Self {
        Self::Damaged(format!("{}; restore a backup", finding.replace('\n', " ")))
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::*;

        let sorted = match &error {
            Database(cause) if extended_sqlite_code(&**cause).is_some() => of_sqlite(&**cause),
            Database(cause) => of_postgres(&**cause),
            ColumnDecode { .. } => Some(Self::Damaged(error.to_string())),
            Configuration(_) | Io(_) | Tls(_) | Protocol(_) | PoolClosed | WorkerCrashed => {
                Some(Self::Unavailable(error.to_string()))
            }
            PoolTimedOut => Some(Self::Busy("all connections to the database are in use".into())),
            _ => None,
        };
        sorted.unwrap_or(Self::Statement(error))
    }
}

impl From<sqlx::migrate::MigrateError> for Error {
    fn from(error: sqlx::migrate::MigrateError) -> Self {
        Self::Refused(format!("it cannot be migrated: {error}"))
    }
}

fn extended_sqlite_code(error: &dyn DatabaseError) -> Option<i32> {
    error.try_downcast_ref::<SqliteError>()?.code()?.parse().ok()
}

pub fn primary_sqlite_code(error: &dyn DatabaseError) -> Option<i32> {
    extended_sqlite_code(error).map(|code| code & 0xFF)
}

fn of_sqlite(error: &dyn DatabaseError) -> Option<Error> {
    use sqlite_code::*;

    let unavailable = || Error::Unavailable(error.message().to_owned());
    match primary_sqlite_code(error)? {
        CORRUPT | NOTADB => Some(Error::corrupt(error.message())),
        PERM | BUSY | LOCKED | NOMEM | READONLY | IOERR | FULL | CANTOPEN | PROTOCOL => {
            Some(unavailable())
        }
        // Someone has added a trigger to stop writes.
        _ => (extended_sqlite_code(error)? == CONSTRAINT_TRIGGER).then(unavailable),
    }
}

/// By the SQLSTATE codes of appendix A of PostgreSQL's manual.
fn of_postgres(error: &dyn DatabaseError) -> Option<Error> {
    let (code, message) = (error.code()?, error.message().to_owned());
    match (code.get(..2)?, &*code) {
        // A deadlock, or a lock that was not given in time.
        (_, "40001" | "40P01" | "55P03") => Some(Error::Busy(message)),
        (_, "XX001" | "XX002") => Some(Error::corrupt(&message)),
        // The connection, the login, the database's name, the machine's resources, a shutdown, I/O.
        ("08" | "28" | "3D" | "53" | "57" | "58", _)
        // A standby, a transaction that stalled, a missing right, a trigger that stops writes.
        | (_, "25006" | "25P03" | "42501" | "55000" | "P0001") => Some(Error::Unavailable(message)),
        _ => None,
    }
}

fn describe(error: &sqlx::Error) -> String {
    match error.as_database_error() {
        Some(cause) => format!("{} (code {})", cause.message(), cause.code().unwrap_or_default()),
        None => error.to_string(),
    }
}
