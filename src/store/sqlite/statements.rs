//! Runs statements through sqlx.

use std::slice::Chunks;

use futures_util::TryStreamExt;
use sqlx::query::Query;
use sqlx::sqlite::SqliteArguments;
use sqlx::{AssertSqlSafe, Sqlite, SqliteConnection};

use crate::store::cells::{bind, decode};
use crate::store::error::Result;
use crate::store::sql::Sql;
use crate::store::table::{Cell, Rows, Type};

/// A deferred transaction would fail at once if it met a lock as it began to write.
pub const BEGIN_WRITING: &str = "BEGIN IMMEDIATE";
/// Each call wakes the connection's thread, so one statement writes many rows.
const ROWS_PER_STATEMENT: usize = 64;

fn statement(text: String, values: &[Cell]) -> Result<Query<'static, Sqlite, SqliteArguments>> {
    let mut arguments = SqliteArguments::default();
    bind(&mut arguments, values)?;
    Ok(sqlx::query_with(AssertSqlSafe(text), arguments))
}

/// Returns the cells of a statement's result, row after row.
pub async fn fetch(
    connection: &mut SqliteConnection,
    sql: Sql,
    types: &[Type],
) -> Result<Vec<Cell>> {
    let (mut bytes_left, (text, values)) = (sql.max_bytes(), sql.into_parts());
    let (mut rows, mut cells) = (statement(text, &values)?.fetch(connection), Vec::new());
    while bytes_left > 0
        && let Some(row) = rows.try_next().await?
    {
        decode(&row, types, &mut cells)?;
        let row_bytes = cells[cells.len() - types.len()..].iter().map(Cell::bytes).sum();
        bytes_left = bytes_left.saturating_sub(row_bytes);
    }
    Ok(cells)
}

/// Inserts the rows into `table_name`, which has the columns of their own table.
pub async fn insert(
    connection: &mut SqliteConnection,
    table_name: &str,
    rows: &Rows,
) -> Result<()> {
    for (text, values) in inserts(table_name, rows) {
        statement(text, values)?.execute(&mut *connection).await?;
    }
    Ok(())
}

/// Returns the statements that [`insert`] runs, each with its values.
pub fn inserts<'a>(
    table_name: &'a str,
    rows: &'a Rows,
) -> impl Iterator<Item = (String, &'a [Cell])> {
    let width = rows.table.columns.len();
    let row_text = format!("(?{})", ", ?".repeat(width - 1));
    chunks(&rows.cells, width).map(move |values| {
        (
            rows.table.insert_into(table_name, &values_clause(&row_text, values.len() / width)),
            values,
        )
    })
}

/// Returns a `VALUES` clause with `row_text` for each of at least one row.
pub fn values_clause(row_text: &str, rows: usize) -> String {
    format!("VALUES {row_text}{}", format!(", {row_text}").repeat(rows - 1))
}

/// Splits rows of `width` cells into the groups that one statement writes.
pub fn chunks(cells: &[Cell], width: usize) -> Chunks<'_, Cell> {
    cells.chunks(ROWS_PER_STATEMENT * width)
}
