//! Tells a file that was restored from the one that was last served.
//!
//! `packline backup` marks its copies. A copy made in another way is known by its count of starts
//! and stops, which is kept both in the database and in the `.lock` file that stays beside it.

use std::fs::File;
use std::io::{Read, Seek, Write};

use rusqlite::Connection;

use super::statements::value;
use crate::store::error::Result;

/// What `service.home` holds in a file that is in use. Anything else means a rewind.
pub const HOME: &str = "sqlite";

pub fn mark_as_copy(connection: &Connection) -> Result<()> {
    Ok(connection.execute_batch("UPDATE service SET home = 'a copy'")?)
}

/// Marks the database as a copy if the lock file has counted further than it has.
pub fn compare_counts(connection: &Connection, lock: &File) -> Result<()> {
    let stored: i64 = value(connection, "SELECT starts_and_stops FROM service")?;
    if stored < noted_count(lock) { mark_as_copy(connection) } else { Ok(()) }
}

/// The database is written first, so that a crash between the two writes looks like no restore.
pub fn count_start_or_stop(connection: &Connection, mut lock: &File) {
    let next = "UPDATE service SET starts_and_stops = max(starts_and_stops, ?) + 1 \
                RETURNING starts_and_stops";
    let counted = connection.query_one(next, [noted_count(lock)], |row| row.get::<_, i64>(0));
    // A full disk must not keep the server from starting for reads, or from stopping.
    if let Ok(count) = counted {
        drop(lock.set_len(0).and_then(|()| writeln!(lock, "{count}")));
    }
}

fn noted_count(mut lock: &File) -> i64 {
    let mut text = String::new();
    drop(lock.rewind().and_then(|()| lock.take(32).read_to_string(&mut text)));
    text.trim().parse().unwrap_or(0)
}
