//! Detects that a file was restored from a copy.
//!
//! `packline backup` marks its copies. Any other copy is recognised by its count of server starts
//! and stops. That count is kept both in the database and in the `.lock` file, which a restore
//! leaves as it is.

use std::fs::File;
use std::io::{Read, Seek, Write};

use sqlx::SqliteConnection;

use crate::store::error::Result;

/// What `service.home` holds in a file that is in use. Any other value means a rewind: the database
/// has lost commits.
pub const HOME: &str = "sqlite";

pub async fn mark_as_copy(connection: &mut SqliteConnection) -> Result<()> {
    sqlx::query("UPDATE service SET home = 'a copy'").execute(connection).await?;
    Ok(())
}

/// Marks the database as a copy if its count is lower than the lock file's.
pub async fn mark_if_restored(connection: &mut SqliteConnection, lock: &File) -> Result<()> {
    let select = sqlx::query_scalar("SELECT starts_and_stops FROM service");
    let stored: i64 = select.fetch_one(&mut *connection).await?;
    if stored < count_in(lock) { mark_as_copy(connection).await } else { Ok(()) }
}

/// The database is written first, so that a crash between the two writes is not taken for a restore.
pub async fn count_start_or_stop(connection: &mut SqliteConnection, mut lock: &File) {
    let increase = sqlx::query_scalar::<_, i64>(
        "UPDATE service SET starts_and_stops = max(starts_and_stops, ?) + 1 \
         RETURNING starts_and_stops",
    );
    // `fetch_one` would return the row before the commit, and hide a commit that fails.
    let counts = increase.bind(count_in(lock)).fetch_all(connection).await;
    // A full disk must not keep the server from starting for reads, or from stopping.
    if let Ok([count]) = counts.as_deref() {
        drop(lock.set_len(0).and_then(|()| writeln!(lock, "{count}")));
    }
}

fn count_in(mut lock: &File) -> i64 {
    let mut text = String::new();
    drop(lock.rewind().and_then(|()| lock.take(32).read_to_string(&mut text)));
    text.trim().parse().unwrap_or(0)
}
