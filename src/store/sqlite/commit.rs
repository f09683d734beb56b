//! The transaction that stores a group of deltas.
//!
//! sqlx runs each call on the connection's own thread, and waking that thread costs more than a
//! small statement does. So the transaction is a script that needs no answer before it commits,
//! and a small commit is a single call.

use sqlx::SqliteConnection;

use super::placements::table_for_commit;
use super::statements::{BEGIN_WRITING, chunks, inserts};
use crate::store::cells::statement;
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
    let mut script = Script { connection, text: format!("{BEGIN_WRITING};"), values: Vec::new() };
    for rows in chunks(&changes.fenced, FENCED_WIDTH) {
        let (text, values) = fenced_upsert(rows);
        script.add(&text, &values).await?;
    }
    for rows in &changes.rows {
        for (text, values) in inserts(table_for_commit(rows), rows) {
            script.add(&text, values).await?;
        }
    }
    script.text += "COMMIT";
    script.run().await
}

/// Returns the statement and the values that write some rows of [`Changes::fenced`] to `progress`.
///
/// The new `last_event` comes from a subquery that finds the session only at the position of its
/// fence. For a stale or deleted session it is null, which the column refuses, and the script stops.
fn fenced_upsert(rows: &[Cell]) -> (String, Vec<Cell>) {
    let table = ProgressRow::TABLE;
    let row_text = format!(
        "(?, (SELECT ? FROM progress WHERE session = ? AND last_event = ? AND writer = ?){})",
        ", ?".repeat(table.columns.len() - 2)
    );
    let rows_text = vec![row_text; rows.len() / FENCED_WIDTH].join(", ");
    let insert = table.insert(&format!("VALUES {rows_text}"));
    let values = rows.chunks(FENCED_WIDTH).flat_map(|row| {
        let (progress, fence) = row.split_at(table.columns.len());
        let (session, last_event, others) = (&progress[..1], &progress[1..2], &progress[2..]);
        [session, last_event, session, fence, others].into_iter().flatten().cloned()
    });
    (
        format!("{insert} ON CONFLICT DO UPDATE SET {}", table.assignments("excluded")),
        values.collect(),
    )
}

/// Statements that wait to be run in one call.
struct Script<'a> {
    connection: &'a mut SqliteConnection,
    text: String,
    values: Vec<Cell>,
}

impl Script<'_> {
    async fn add(&mut self, text: &str, values: &[Cell]) -> Result<()> {
        if !self.values.is_empty() && self.values.len() + values.len() > MAX_SHARED_VALUES {
            self.run().await?;
        }
        self.text.extend([text, ";"]);
        self.values.extend_from_slice(values);
        Ok(())
    }

    async fn run(&mut self) -> Result<()> {
        let call = statement(std::mem::take(&mut self.text), self.values.drain(..));
        call.execute(&mut *self.connection).await?;
        Ok(())
    }
}
