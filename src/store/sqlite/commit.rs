//! The transaction that stores a group of deltas.

use std::sync::LazyLock;

use packline_session::SessionKey;
use rusqlite::{Connection, params_from_iter};

use super::placements;
use super::statements::{BEGIN_WRITING, insert};
use crate::store::changes::{Changes, FENCED_WIDTH};
use crate::store::error::Result;
use crate::store::rows::ProgressRow;
use crate::store::table::{Field, Row};

/// Takes a row of [`Changes::fenced`], and changes nothing unless the fence holds.
static FENCED_UPDATE: LazyLock<String> = LazyLock::new(|| {
    let columns = (1..).zip(ProgressRow::TABLE.columns).skip(1);
    let set: Vec<_> = columns.map(|(number, name)| format!("{name} = ?{number}")).collect();
    format!(
        "UPDATE progress SET {} WHERE session = ?1 AND last_event = ? AND writer = ?",
        set.join(", ")
    )
});

/// Stores the changes of the sessions that pass the fence, and returns those sessions.
pub fn fenced_commit(connection: &Connection, changes: &Changes) -> Result<Vec<SessionKey>> {
    connection.prepare_cached(BEGIN_WRITING)?.execute([])?;
    let (mut passed, mut stale) = (Vec::with_capacity(changes.sessions.len()), Vec::new());
    let mut update = connection.prepare_cached(&FENCED_UPDATE)?;
    for (&session, row) in changes.sessions.iter().zip(changes.fenced.chunks(FENCED_WIDTH)) {
        match update.execute(params_from_iter(row))? {
            0 => stale.push(session.into_cell()),
            _ => passed.push(session),
        }
    }
    for rows in &changes.rows {
        if placements::is_view(rows.table) {
            placements::insert(connection, rows, &stale)?;
        } else {
            insert(connection, rows.table.name, rows, &stale)?;
        }
    }
    connection.prepare_cached("COMMIT")?.execute([])?;
    Ok(passed)
}
