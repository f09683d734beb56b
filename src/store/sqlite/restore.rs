//! Tells a file that was restored from the one that was last served.
//!
//! `packline backup` marks its copies. A copy made in another way is known by its count of starts
//! and stops, which is kept both in the database and in the `.lock` file that stays beside it.

use std::fs::File;
use std::io::{Read, Seek, Write};

use sqlx::SqliteConnection;

use crate::store::error::Result;

/// What `service.home` holds in a file that is in use. Anything else means a rewind.
pub const HOME: &str = "sqlite";

pub async fn mark_as_copy(connection: &mut SqliteConnection) -> Result<()> {
    Ok(sqlx::query("UPDATE service SET home = 'a copy'").execute(connection).await.map(drop)?)
}

/// Marks the database as a copy if the lock file has counted further than it has.
pub async fn compare_counts(connection: &mut SqliteConnection, lock: &File) -> Result<()> {
    let stored = sqlx::query_scalar("SELECT starts_and_stops FROM service");
    let stored: i64 = stored.fetch_one(&mut *connection).await?;
    if stored < noted_count(lock) { mark_as_copy(connection).await } else { Ok(()) }
}

/// The database is written first, so that a crash between the two writes looks like no restore.
pub async fn count_start_or_stop(connection: &mut SqliteConnection, mut lock: &File) {
    let next = "UPDATE service SET starts_and_stops = max(starts_and_stops, ?) + 1 \
                RETURNING starts_and_stops";
    let counted = sqlx::query_scalar(next).bind(noted_count(lock)).fetch_all(connection).await;
    // A full disk must not keep the server from starting for reads, or from stopping.
    if let Ok([count]) = counted.as_deref() {
        let count: i64 = *count;
        drop(lock.set_len(0).and_then(|()| writeln!(lock, "{count}")));
    }
}

fn noted_count(mut lock: &File) -> i64 {
    let mut text = String::new();
    drop(lock.rewind().and_then(|()| lock.take(32).read_to_string(&mut text)));
    text.trim().parse().unwrap_or(0)
}
