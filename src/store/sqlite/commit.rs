//! The transaction that stores a group of deltas (each a session's unstored changes).
//!
//! sqlx runs each call on the connection's own thread, and waking that thread costs more than a
//! small statement does. So the transaction is a script that needs no answer before it commits,
//! and a small commit is a single call.
//!
//! rusqlite on a thread of our own was measured for the commit alone. It gave 13% more placements
//! with one connection and at most 16% with 64, which does not pay for a second driver.

use std::mem::take;
use std::sync::LazyLock;

use sqlx::sqlite::SqliteArguments;
use sqlx::{Arguments, AssertSqlSafe, SqliteConnection};

use super::placements::table_for_commit;
use super::statements::{BEGIN_WRITING, chunks, inserts, values_clause};
use crate::store::cells::bind;
use crate::store::changes::{Changes, FENCED_WIDTH};
use crate::store::error::Result;
use crate::store::rows::ProgressRow;
use crate::store::table::{Cell, Row};

/// sqlx caches prepared statements by the text of a call. So statements share a call only up to this
/// many values, or nearly every call would have a new text.
const MAX_SHARED_VALUES: usize = 128;

/// Stores the changes in one transaction. It fails with [`Error::Statement`] if any session does not
/// pass the fence. After an error, the caller must roll back.
///
/// [`Error::Statement`]: crate::store::Error::Statement
pub async fn commit_all(connection: &mut SqliteConnection, changes: &Changes) -> Result<()> {
    let (text, arguments) = (format!("{BEGIN_WRITING};"), SqliteArguments::default());
    let mut script = Script { connection, text, arguments };
    for rows in chunks(&changes.fenced, FENCED_WIDTH) {
        let values: Vec<_> = rows.chunks(FENCED_WIDTH).flat_map(upsert_values).flatten().collect();
        script.add(&fenced_upsert(rows.len() / FENCED_WIDTH), values.into_iter()).await?;
    }
    for rows in &changes.rows {
        for (text, values) in inserts(table_for_commit(rows), rows) {
            script.add(&text, values.iter()).await?;
        }
    }
    script.text += "COMMIT";
    script.run().await
}

/// Returns the statement that writes this many rows of `progress`.
///
/// A row's new `last_event` comes from a subquery that finds the session only at the position of its
/// fence. For a stale or deleted session it is null, which the column refuses, and the script stops.
fn fenced_upsert(rows: usize) -> String {
    static ASSIGNMENTS: LazyLock<String> =
        LazyLock::new(|| ProgressRow::TABLE.assignments("excluded"));
    let row_text = format!(
        "(?, (SELECT ? FROM progress WHERE session = ? AND last_event = ? AND writer = ?){})",
        ", ?".repeat(ProgressRow::TABLE.columns.len() - 2)
    );
    let insert = ProgressRow::TABLE.insert(&values_clause(&row_text, rows));
    format!("{insert} ON CONFLICT DO UPDATE SET {}", *ASSIGNMENTS)
}

/// Puts a row of [`Changes::fenced`] in the order of the parameters of [`fenced_upsert`].
fn upsert_values(row: &[Cell]) -> [&[Cell]; 5] {
    let (progress, fence) = row.split_at(ProgressRow::TABLE.columns.len());
    let (session, last_event, other_columns) = (&progress[..1], &progress[1..2], &progress[2..]);
    [session, last_event, session, fence, other_columns]
}

/// Statements that wait to be run in one call.
struct Script<'a> {
    connection: &'a mut SqliteConnection,
    text: String,
    arguments: SqliteArguments,
}

impl Script<'_> {
    async fn add(
        &mut self,
        text: &str,
        values: impl ExactSizeIterator<Item = &Cell>,
    ) -> Result<()> {
        let waiting_values = self.arguments.len();
        if waiting_values > 0 && waiting_values + values.len() > MAX_SHARED_VALUES {
            self.run().await?;
        }
        self.text.extend([text, ";"]);
        Ok(bind(&mut self.arguments, values)?)
    }

    async fn run(&mut self) -> Result<()> {
        let call = sqlx::query_with(AssertSqlSafe(take(&mut self.text)), take(&mut self.arguments));
        call.execute(&mut *self.connection).await?;
        Ok(())
    }
}
