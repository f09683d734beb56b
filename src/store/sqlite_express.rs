//! Commits a small group of placements to SQLite in one statement.
//!
//! sqlx runs a connection on a thread of its own, and a transaction takes four round trips to it.
//! Together those cost about as much as the `fsync`. A single statement can write only one table,
//! so this one inserts into a temporary view, whose triggers send each row where it belongs.

use std::iter::repeat_n;

use sqlx::{AssertSqlSafe, SqliteConnection};

use super::Result;
use super::link::bound;
use super::placement_rows::PlacementRow;
use super::session_rows::ProgressRow;
use super::sqlite::values;
use super::table::{Cell, Row, Table};
use super::writes::Changes;

const MAX_ROWS: usize = 128;
const PROGRESS: &Table = ProgressRow::TABLE;
const PLACEMENTS: &Table = PlacementRow::TABLE;
/// The view's columns are a placement's. A row of progress has fewer, and so a null in the last.
const WIDTH: usize = PLACEMENTS.columns.len();
const FENCED_WIDTH: usize = PROGRESS.columns.len() + 1;
const STALE: &str = "stale";

/// Creates the view, which lasts as long as the connection.
pub async fn prepare(connection: &mut SqliteConnection) -> sqlx::Result<()> {
    let new: Vec<String> = PLACEMENTS.columns.iter().map(|name| format!("new.{name}")).collect();
    let (session, fence, last) = (&new[0], &new[FENCED_WIDTH - 1], &new[WIDTH - 1]);
    let script = format!(
        "CREATE TEMP VIEW express ({placements}) AS VALUES ({nulls});
         CREATE TEMP TRIGGER express_progress INSTEAD OF INSERT ON express WHEN {last} IS NULL BEGIN
             UPDATE progress SET ({progress}) = ({new_progress})
             WHERE session = {session} AND last_event = {fence};
             SELECT RAISE(ABORT, '{STALE}') WHERE changes() = 0;
         END;
         CREATE TEMP TRIGGER express_placement INSTEAD OF INSERT ON express WHEN {last} NOT NULL BEGIN
             INSERT INTO placements ({placements}) VALUES ({new_placement});
         END",
        placements = PLACEMENTS.column_list(),
        nulls = ["NULL"; WIDTH].join(", "),
        progress = PROGRESS.columns[1..].join(", "),
        new_progress = new[1..FENCED_WIDTH - 1].join(", "),
        new_placement = new.join(", "),
    );
    sqlx::raw_sql(AssertSqlSafe(script)).execute(connection).await.map(drop)
}

/// The view's rows for these changes, if they are few and only placements.
pub fn rows(changes: &Changes) -> Option<Vec<Cell>> {
    let [placements] = &changes.rows[..] else { return None };
    let count = changes.fenced.len() / FENCED_WIDTH + placements.cells.len() / WIDTH;
    (placements.table.name == PLACEMENTS.name && count <= MAX_ROWS).then(|| {
        let progress = changes.fenced.chunks(FENCED_WIDTH);
        let padded =
            progress.flat_map(|row| row.iter().chain(repeat_n(&Cell::Null, WIDTH - FENCED_WIDTH)));
        padded.chain(&placements.cells).cloned().collect()
    })
}

/// Stores all the rows, or returns false and stores none if any session fails its fence.
pub async fn commit(connection: &mut SqliteConnection, rows: Vec<Cell>) -> Result<bool> {
    let insert = format!("INSERT INTO express {}", values(WIDTH, rows.len()));
    match bound(insert, rows).execute(connection).await {
        Ok(_) => Ok(true),
        Err(sqlx::Error::Database(error)) if error.message() == STALE => Ok(false),
        Err(error) => Err(error.into()),
    }
}
