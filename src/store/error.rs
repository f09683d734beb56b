//! What can go wrong with the database, sorted by who can do something about it.

use rusqlite::ffi::SQLITE_CONSTRAINT_TRIGGER;
use sqlx::error::DatabaseError;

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
    #[error("a statement failed: {0}")]
    Statement(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(super) fn bad_value(column: &str) -> Self {
        Self::Damaged(format!("{column} holds a value that it cannot have"))
    }

    pub(super) fn no_free_connection() -> Self {
        Self::Busy("all connections to the database are in use".into())
    }

    pub(super) fn corrupt(finding: &str) -> Self {
        Self::Damaged(format!("{}; restore a backup", finding.replace('\n', " ")))
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::*;

        let sorted = match &error {
            Database(cause) => of_postgres(&**cause),
            ColumnDecode { .. } => Some(Self::Damaged(error.to_string())),
            Configuration(_) | Io(_) | Tls(_) | Protocol(_) | PoolClosed | WorkerCrashed => {
                Some(Self::Unavailable(error.to_string()))
            }
            PoolTimedOut => Some(Self::no_free_connection()),
            _ => None,
        };
        sorted.unwrap_or_else(|| Self::Statement(describe(&error)))
    }
}

impl From<sqlx::migrate::MigrateError> for Error {
    fn from(error: sqlx::migrate::MigrateError) -> Self {
        Self::Refused(format!("it cannot be migrated: {error}"))
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::*;
        use rusqlite::ErrorCode::*;

        let (cause, message) = match error {
            SqliteFailure(cause, message) => (cause, message.unwrap_or_else(|| cause.to_string())),
            SqlInputError { error, msg, .. } => (error, msg),
            FromSqlConversionFailure(..) | InvalidColumnType(..) | Utf8Error(..) => {
                return Self::Damaged(error.to_string());
            }
            _ => return Self::Statement(error.to_string()),
        };
        match cause.code {
            DatabaseCorrupt | NotADatabase => Self::corrupt(&message),
            PermissionDenied
            | DatabaseBusy
            | DatabaseLocked
            | OutOfMemory
            | ReadOnly
            | SystemIoFailure
            | DiskFull
            | CannotOpen
            | FileLockingProtocolFailed => Self::Unavailable(message),
            // Someone has added a trigger to stop writes.
            _ if cause.extended_code == SQLITE_CONSTRAINT_TRIGGER => Self::Unavailable(message),
            _ => Self::Statement(format!("{message} (code {})", cause.extended_code)),
        }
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
