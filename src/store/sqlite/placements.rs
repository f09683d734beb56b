//! `placements` is a view of two tables, so that a commit of many sessions writes few pages.
//!
//! `sorted_placements` is in the order of sessions, so each session in a commit would cost a page of
//! the log. Such a commit appends to `recent_placements` instead, whose rows are moved over in bulk.

use rusqlite::Connection;

use super::statements;
use crate::store::error::Result;
use crate::store::rows::PlacementRow;
use crate::store::table::{Cell, Row, Rows, Table};

/// Each move rewrites a few pages for each session, so rare moves cost least. But the recent rows have
/// no index, so every read walks them all, and moving this many holds up commits for some milliseconds.
const MAX_RECENT_ROWS: i64 = 2048;
/// Up to here, the pages saved are not worth writing each row twice.
const FEW_SESSIONS: usize = 3;
/// About this many rows fill a page, so a session that brings as many wastes little of one.
const ROWS_PER_PAGE: usize = 64;

pub fn is_view(table: &Table) -> bool {
    table.name == PlacementRow::TABLE.name
}

/// The table's own name, or for the view that of the sorted rows.
pub fn table_to_change(table: &Table) -> &'static str {
    if is_view(table) { "sorted_placements" } else { table.name }
}

/// Inserts a commit's placements, except those of some sessions.
pub fn insert(connection: &Connection, rows: &Rows, except: &[Cell]) -> Result<()> {
    let keys: Vec<_> = rows.cells.iter().step_by(rows.table.columns.len()).collect();
    let sessions = keys.chunk_by(PartialEq::eq).count();
    if sessions <= FEW_SESSIONS || keys.len() >= sessions * ROWS_PER_PAGE {
        return statements::insert(connection, table_to_change(rows.table), rows, except);
    }
    statements::insert(connection, "recent_placements", rows, except)?;
    // The table is only ever emptied whole, so its rows are numbered from 1.
    if connection.last_insert_rowid() >= MAX_RECENT_ROWS { sort(connection) } else { Ok(()) }
}

/// Moves the recent rows to the sorted ones. It needs a transaction.
pub fn sort(connection: &Connection) -> Result<()> {
    // Only a row that was written by hand can have the same key, and it must not stop all commits.
    Ok(connection.execute_batch(
        "INSERT OR REPLACE INTO sorted_placements SELECT * FROM recent_placements;
         DELETE FROM recent_placements",
    )?)
}
