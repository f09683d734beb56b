//! Opens connections to a SQLite file, alone or in a pool.

use std::path::Path;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use sqlx::sqlite::{SqliteConnectOptions, SqlitePoolOptions};
use sqlx::{ConnectOptions, Connection, SqliteConnection, SqlitePool};

/// How long a read or a write waits for a free connection.
const ACQUIRE_TIMEOUT: Duration = Duration::from_secs(30);
/// How many rows a connection's thread reads ahead. With fewer, a long read wakes its task too often.
const ROWS_READ_AHEAD: usize = 256;

/// Options to open a file for writing. `parameters` is the query of one of SQLite's `file:` URIs.
pub fn options(path: &Path, parameters: &str) -> SqliteConnectOptions {
    // sqlx refuses a path that is not UTF-8, but a URI can hold any path.
    let path = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    SqliteConnectOptions::new()
        .filename(format!("file:{path}?{parameters}"))
        .row_buffer_size(ROWS_READ_AHEAD)
        .disable_statement_logging()
}

pub fn read_write(path: &Path) -> SqliteConnectOptions {
    options(path, "")
}

pub fn read_only(path: &Path) -> SqliteConnectOptions {
    read_write(path).read_only(true)
}

/// A pool that connects when it is first used. A local file needs no checks or renewals.
pub fn pool(options: SqliteConnectOptions, size: usize) -> SqlitePool {
    SqlitePoolOptions::new()
        .max_connections(size as u32)
        .acquire_timeout(ACQUIRE_TIMEOUT)
        .test_before_acquire(false)
        .idle_timeout(None)
        .max_lifetime(None)
        .connect_lazy_with(options)
}

/// Runs `work` on a new connection, which is closed before this function returns. A connection
/// that is only dropped closes some time later.
pub async fn with_connection<T, E: From<sqlx::Error>>(
    options: &SqliteConnectOptions,
    work: impl AsyncFnOnce(&mut SqliteConnection) -> Result<T, E>,
) -> Result<T, E> {
    let mut connection = options.connect().await?;
    let result = work(&mut connection).await;
    connection.close().await?;
    result
}

/// Reads the number in the file's header that says which program the file belongs to.
pub async fn application_id(options: &SqliteConnectOptions) -> sqlx::Result<i64> {
    let query = sqlx::query_scalar("PRAGMA application_id");
    with_connection(options, async |connection| query.fetch_one(connection).await).await
}
