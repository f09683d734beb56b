//! `placements` is a view of two tables, so that a commit of many sessions writes few pages.
//!
//! `sorted_placements` is in the order of sessions, so each session in a commit would cost a page of
//! the log. Such a commit appends to `recent_placements` instead, whose rows are moved over in bulk.
//!
//! With 64 connections that gives a fifth more placements, and writes less than half as much to the
//! disk. Both tables refuse a duplicate, and a read or a backup sees both.

use std::ops::Range;
use std::sync::Arc;

use packline_session::SessionKey;
use sqlx::{Connection, Executor as _, SqliteConnection};

use super::json_rows;
use super::statements::BEGIN_WRITING;
use crate::store::changes::Changes;
use crate::store::error::Result;
use crate::store::rows::PlacementRow;
use crate::store::sql::Sql;
use crate::store::table::{Row, Rows, Table};

const SORTED: &str = "sorted_placements";
const RECENT: &str = "recent_placements";
/// Each move rewrites a few pages for each session, so rare moves cost least. But commits wait for a
/// move, and moving this many rows takes some milliseconds.
const MAX_RECENT_ROWS: usize = 2048;
/// For a commit of up to this many sessions, the pages saved are not worth writing each row twice.
const FEW_SESSIONS: usize = 3;
/// About this many rows fill a page. A session with as many new rows wastes little of its page.
const ROWS_PER_PAGE: usize = 64;

pub fn is_view(table: &Table) -> bool {
    table.name == PlacementRow::TABLE.name
}

/// Returns the table's name, or the table of sorted rows in place of the view.
pub fn table_to_change(table: &Table) -> &'static str {
    if is_view(table) { SORTED } else { table.name }
}

/// Returns the table into which a commit inserts these rows.
pub fn table_for_commit(Rows { table, cells }: &Rows) -> &'static str {
    if !is_view(table) {
        return table.name;
    }
    let keys: Vec<_> = cells.iter().step_by(table.columns.len()).collect();
    let sessions = keys.chunk_by(PartialEq::eq).count();
    if sessions <= FEW_SESSIONS || keys.len() >= sessions * ROWS_PER_PAGE { SORTED } else { RECENT }
}

/// Returns a query for a session's placements with these indexes. Its result is a JSON text for each
/// of the two tables, which [`parse`] reads. A query of the view would have to merge them row by row.
pub fn select_as_json(session: SessionKey, indexes: &Range<u64>) -> Sql {
    let rows = json_rows::aggregate(PlacementRow::TABLE);
    let select = |sql: Sql, table_name| {
        sql.with(&format!("SELECT {rows} FROM {table_name} WHERE session = ?"), session)
            .with("AND item >= ?", indexes.start)
            .with("AND item < ?", indexes.end)
    };
    select(select(Sql::new(""), SORTED).then("UNION ALL"), RECENT)
}

/// Parses the result of [`select_as_json`], and sorts the rows by their indexes.
pub fn parse(texts: &[Arc<str>]) -> Result<Vec<PlacementRow>> {
    let mut rows = Vec::new();
    for text in texts {
        rows.extend(json_rows::parse::<PlacementRow, { PlacementRow::TABLE.columns.len() }>(text)?);
    }
    rows.sort_by_key(|row| row.item);
    Ok(rows)
}

/// Moves the recent rows to the sorted table. The connection must be in a transaction.
pub async fn move_recent(connection: &mut SqliteConnection) -> Result<()> {
    let script = "INSERT INTO sorted_placements SELECT * FROM recent_placements; DELETE FROM recent_placements";
    connection.execute(script).await?;
    Ok(())
}

/// Counts the rows of `recent_placements`. The count may be too high, which only brings a move forward.
pub struct RecentRows(usize);

impl Default for RecentRows {
    /// An earlier server may have left the table full.
    fn default() -> Self {
        Self(MAX_RECENT_ROWS)
    }
}

impl RecentRows {
    /// Counts the recent rows that `changes` will add, and first empties the table if it is full.
    pub async fn make_room_for(
        &mut self,
        changes: &Changes,
        connection: &mut SqliteConnection,
    ) -> Result<()> {
        let Some(rows) = changes.rows.iter().find(|rows| table_for_commit(rows) == RECENT) else {
            return Ok(());
        };
        if self.0 >= MAX_RECENT_ROWS {
            // A move that fails is not tried again at once, or it would fail every commit.
            self.0 = 0;
            let mut transaction = connection.begin_with(BEGIN_WRITING).await?;
            move_recent(&mut transaction).await?;
            transaction.commit().await?;
        }
        self.0 += rows.cells.len() / rows.table.columns.len();
        Ok(())
    }
}
