//! The errors of the database, classified by what can be done about them.

use libsqlite3_sys as ffi;
use sqlx::error::DatabaseError;
use sqlx::migrate::MigrateError;
use sqlx::sqlite::SqliteError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The database cannot be reached, or takes no writes. A write may or may not have been stored.
    #[error("{0}")]
    Unavailable(String),
    /// The database works, but is too busy. Nothing was stored.
    #[error("{0}")]
    Busy(String),
    /// The stored data makes no sense.
    #[error("it is damaged: {0}")]
    Damaged(String),
    /// This program must not use the database, for example because another server has it open.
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

    pub(super) fn corrupt(finding: &str) -> Self {
        Self::Damaged(format!("{}; restore a backup", finding.replace('\n', " ")))
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::*;

        let classified = match &error {
            Database(cause) => match sqlite_error(&error) {
                Some(code) => Some(classify_sqlite(code, cause.message().into())),
                None => classify_postgres(&**cause),
            },
            ColumnDecode { .. } => Some(Self::Damaged(error.to_string())),
            Configuration(_) | Io(_) | Tls(_) | Protocol(_) | PoolClosed | WorkerCrashed => {
                Some(Self::Unavailable(error.to_string()))
            }
            PoolTimedOut => Some(Self::Busy("all connections to the database are in use".into())),
            _ => None,
        };
        classified.unwrap_or_else(|| Self::Statement(describe(&error)))
    }
}

impl From<MigrateError> for Error {
    fn from(error: MigrateError) -> Self {
        match error {
            // The database failed outside any migration, for example on a full disk.
            MigrateError::Execute(error) => error.into(),
            MigrateError::ExecuteMigration(error, version) => Self::Refused(format!(
                "it cannot be migrated to schema {version}: {}",
                Self::from(error)
            )),
            _ => Self::Refused(format!("it cannot be migrated: {error}")),
        }
    }
}

/// Returns SQLite's result code, if the error comes from SQLite.
pub fn sqlite_error(error: &sqlx::Error) -> Option<ffi::Error> {
    let cause = error.as_database_error()?.try_downcast_ref::<SqliteError>()?;
    Some(ffi::Error::new(cause.code()?.parse().ok()?))
}

fn classify_sqlite(ffi::Error { code, extended_code }: ffi::Error, message: String) -> Error {
    use ffi::ErrorCode::*;

    match code {
        DatabaseCorrupt | NotADatabase => Error::corrupt(&message),
        PermissionDenied
        | DatabaseBusy
        | DatabaseLocked
        | OutOfMemory
        | ReadOnly
        | SystemIoFailure
        | DiskFull
        | CannotOpen
        | FileLockingProtocolFailed => Error::Unavailable(message),
        // Someone has added a trigger to stop writes.
        _ if extended_code == ffi::SQLITE_CONSTRAINT_TRIGGER => Error::Unavailable(message),
        _ => Error::Statement(format!("{message} (code {extended_code})")),
    }
}

/// The codes are those of appendix A of PostgreSQL's manual.
fn classify_postgres(error: &dyn DatabaseError) -> Option<Error> {
    let (code, message) = (error.code()?, error.message().to_owned());
    match (code.get(..2)?, &*code) {
        // A deadlock, or a lock that was not given in time.
        (_, "40001" | "40P01" | "55P03") => Some(Error::Busy(message)),
        (_, "XX001" | "XX002") => Some(Error::corrupt(&message)),
        // Errors of the connection, the login, the database's name, resources, a shutdown and I/O.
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
