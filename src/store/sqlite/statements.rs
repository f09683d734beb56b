//! Statements of many rows, because each statement is a round trip to the connection's thread.

use crate::store::changes::{FENCE_COLUMNS, FENCE_HOLDS, FENCED_WIDTH};
use crate::store::rows::ProgressRow;
use crate::store::sql::Sql;
use crate::store::table::{Cell, Row, Rows};

/// Each count of rows is a statement of its own, so this also bounds what there is to prepare.
pub const ROWS_PER_STATEMENT: usize = 64;

pub fn inserts(Rows { table, cells }: Rows) -> Vec<Sql> {
    in_statements(cells, table.columns.len(), |values| table.insert(values))
}

/// Updates `progress` for the sessions that pass the fence, and returns those sessions.
pub fn fenced_updates(fenced: Vec<Cell>) -> Vec<Sql> {
    let (columns, set) = (ProgressRow::TABLE.column_list(), ProgressRow::TABLE.assignments("new"));
    in_statements(fenced, FENCED_WIDTH, |values| {
        format!(
            "WITH new ({columns}, {FENCE_COLUMNS}) AS ({values}) \
             UPDATE progress SET {set} FROM new WHERE {FENCE_HOLDS} RETURNING session"
        )
    })
}

fn in_statements(cells: Vec<Cell>, width: usize, text: impl Fn(&str) -> String) -> Vec<Sql> {
    let (mut cells, mut statements) = (cells.into_iter(), Vec::new());
    while cells.len() > 0 {
        let count = cells.len().min(width * ROWS_PER_STATEMENT);
        statements.push(Sql::filled(text(&values(width, count)), cells.by_ref().take(count)));
    }
    statements
}

/// `VALUES (?,?),(?,?)` with this many cells in all.
pub fn values(width: usize, cells: usize) -> String {
    let row = format!("({}?),", "?,".repeat(width - 1));
    format!("VALUES {}", row.repeat(cells / width).trim_end_matches(','))
}
