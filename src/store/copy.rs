//! Copies one database into another.

use super::Store;
use super::error::{Error, Result};
use super::executor::Executor;
use super::rows::{CONTENT_TABLES, PrunedRow, SMALL_TABLES, SessionRow};
use super::sql::Sql;
use super::table::{Cell, Row, Rows, Table};

const ROWS_PER_STEP: usize = 10_000;

impl Store {
    /// Copies every session and token into `target`, which must have none. It uses one transaction,
    /// so all or nothing arrives. After each step it calls `progress` with the number of rows in
    /// that step.
    pub async fn copy_into(&self, target: &Self, mut progress: impl FnMut(u64)) -> Result<()> {
        let last_rewind = self.last_rewind_for_copy().await?;
        let (mut from, mut to) = (self.snapshot().await?, target.transaction().await?);
        if !to.is_sqlite() {
            // The target's transaction is idle while the source is read, so the usual timeout is
            // too short.
            to.execute(Sql::new("SET LOCAL idle_in_transaction_session_timeout = '10min'")).await?;
        }
        // Despite its name, this column holds the last session key that was given out.
        let last_incarnation =
            from.column::<u64>(Sql::new("SELECT last_incarnation FROM service")).await?.pop();
        let claim = Sql::new("UPDATE service")
            .with("SET rewound_at_us = ?,", last_rewind)
            .with("last_incarnation = ? WHERE last_incarnation = 0", last_incarnation.unwrap_or(0));
        if to.column::<u64>(claim.then("RETURNING last_incarnation")).await?.is_empty() {
            return Err(Error::Refused("the target has held sessions: give a new database".into()));
        }
        let tables = [SessionRow::TABLE, PrunedRow::TABLE];
        for table in tables.iter().chain(&SMALL_TABLES).chain(&CONTENT_TABLES) {
            let mut last_key = Vec::new();
            loop {
                let rows = next_rows(&mut from, table, &last_key).await?;
                let Some(last_row) = rows.cells.rchunks(table.columns.len()).next() else { break };
                last_key = last_row[..table.key].to_vec();
                progress((rows.cells.len() / table.columns.len()) as u64);
                to.insert(rows).await?;
            }
        }
        progress(from.copy_tokens_into(&mut to).await?);
        to.commit().await
    }
}

/// Reads the rows that follow `last_key`, and leaves out the rows of deleted sessions.
async fn next_rows(
    source: &mut Executor<'_>,
    table: &'static Table,
    last_key: &[Cell],
) -> Result<Rows> {
    let key = table.columns[..table.key].join(", ");
    let mut sql = Sql::new(format!("SELECT {} FROM {}", table.column_list(), table.name))
        .then(&format!("WHERE {} NOT IN (SELECT session FROM deleted_sessions)", table.columns[0]));
    for (position, cell) in last_key.iter().enumerate() {
        let clause = if position == 0 { &format!("AND ({key}) > (?") } else { ", ?" };
        sql = sql.with_cell(clause, cell.clone());
    }
    let sql =
        sql.then(if last_key.is_empty() { "" } else { ")" }).order_and_limit(&key, ROWS_PER_STEP);
    Ok(Rows { table, cells: source.cells(sql, table.types).await? })
}
