//! Every write: deltas as rows, and the life of a session.

use std::sync::Arc;

use super::job_rows::{JobRow, OutageRow};
use super::link::Sql;
use super::placement_rows::{EventRow, PlacementRow};
use super::session_rows::{MeshRow, ProgressRow, SessionRow};
use super::table::{Cell, Field, Row, Rows, Table, damaged};
use super::{Result, Store};
use crate::mesh::Millis;
use crate::session::{Accepted, Delta, Summary};

/// The tables that hold any number of rows for a session. Their second column counts those.
pub const CONTENTS: [&Table; 4] =
    [PlacementRow::TABLE, JobRow::TABLE, OutageRow::TABLE, EventRow::TABLE];

/// Few enough that a commit waiting behind the sweep is not held up for long.
const ROWS_PER_SWEEP: u64 = 5_000;
/// More than a usual commit, so that a probe does not succeed where commits still fail.
const PROBE_BYTES: usize = 256 * 1024;

/// A group of deltas as rows.
pub struct Changes {
    pub sessions: Vec<u64>,
    /// For each session a row of `progress`, and then the last event that it must still have.
    pub fenced: Vec<Cell>,
    pub rows: Vec<Rows>,
}

impl Changes {
    pub fn of(deltas: &[Delta]) -> Self {
        let mut fenced = Vec::new();
        for delta in deltas {
            ProgressRow::new(delta.incarnation, &delta.progress).write(&mut fenced);
            fenced.push(delta.after.into_cell());
        }
        let each = || deltas.iter().map(|delta| (delta.incarnation, delta));
        let mut rows = vec![
            Rows::of(each().flat_map(|(session, delta)| {
                let items = (delta.after..).zip(&delta.items);
                items.map(move |(index, item)| PlacementRow::new(session, index, item))
            })),
            Rows::of(each().filter_map(|(session, delta)| MeshRow::new(session, &delta.progress))),
            Rows::of(each().flat_map(|(session, delta)| {
                delta.jobs.values().map(move |job| JobRow::new(session, job))
            })),
            Rows::of(each().flat_map(|(session, delta)| {
                delta.outages.values().map(move |outage| OutageRow::new(session, outage))
            })),
            Rows::of(each().flat_map(|(session, delta)| {
                delta.events.iter().map(move |event| EventRow::new(session, event))
            })),
        ];
        rows.retain(|rows| !rows.cells.is_empty());
        Self { sessions: each().map(|(session, _)| session).collect(), fenced, rows }
    }
}

impl Store {
    /// Stores an empty session, or returns the one that has its id.
    pub async fn create(&self, empty: Summary) -> Result<Accepted<Summary>> {
        if let Some(value) = self.reader().session(&empty.id).await? {
            return Ok(Accepted { value, is_new: false });
        }
        let mut link = self.transaction().await?;
        // The lock on this row also settles a race between replicas for the same id.
        let next = "UPDATE service SET last_incarnation = last_incarnation + 1";
        let next = link.column(Sql::new(next).then("RETURNING last_incarnation")).await?.pop();
        let incarnation = next.ok_or_else(|| damaged("service"))?;
        if let Some(value) = link.session(&empty.id).await? {
            return Ok(Accepted { value, is_new: false });
        }
        let summary = Summary { incarnation, ..empty };
        link.insert(Rows::of([SessionRow::new(&summary)])).await?;
        link.insert(Rows::of([ProgressRow::new(incarnation, &summary.progress)])).await?;
        link.insert(Rows::of(MeshRow::new(incarnation, &summary.progress))).await?;
        link.commit().await?;
        Ok(Accepted { value: summary, is_new: true })
    }

    /// Deletes a session at once, whatever its size, and returns its incarnation. Its contents
    /// are left to [`sweep`](Self::sweep).
    pub async fn delete(&self, id: &str) -> Result<Option<u64>> {
        let mut link = self.transaction().await?;
        let sql = Sql::new("DELETE FROM sessions").with("WHERE id = ?", Arc::from(id));
        let Some(session) = link.column(sql.then("RETURNING incarnation")).await?.pop() else {
            return Ok(None);
        };
        for statement in [
            "DELETE FROM progress WHERE session = ?",
            "DELETE FROM meshes WHERE session = ?",
            "INSERT INTO deleted_sessions (session) VALUES (?)",
        ] {
            link.execute(Sql::new("").with(statement, session)).await?;
        }
        link.commit().await?;
        Ok(Some(session))
    }

    /// Removes some rows of a deleted session. Returns whether there was any to work on.
    pub async fn sweep(&self) -> Result<bool> {
        let oldest = Sql::new("SELECT session FROM deleted_sessions").first_by("session", 1);
        let Some(session) = self.reader().column::<u64>(oldest).await?.pop() else {
            return Ok(false);
        };
        let mut link = self.transaction().await?;
        let mut is_empty = true;
        for Table { name, columns, .. } in CONTENTS {
            let number = columns[1];
            let newest = Sql::new(format!("SELECT max({number}) FROM {name}"));
            let newest = link.column::<Option<u64>>(newest.with("WHERE session = ?", session));
            let Some(newest) = newest.await?.pop().flatten() else { continue };
            let first = newest.saturating_sub(ROWS_PER_SWEEP);
            is_empty &= first == 0;
            let delete = Sql::new(format!("DELETE FROM {name}")).with("WHERE session = ?", session);
            link.execute(delete.with(&format!("AND {number} >= ?"), first)).await?;
        }
        if is_empty {
            let done = Sql::new("DELETE FROM deleted_sessions").with("WHERE session = ?", session);
            link.execute(done).await?;
        }
        link.commit().await?;
        Ok(true)
    }

    /// Moves a mesh's stored clock forward over a time in which nothing happened.
    pub async fn keep_time(&self, session: u64, now: Millis) -> Result<()> {
        let mut link = self.transaction().await?;
        let sql = Sql::new("UPDATE meshes")
            .with("SET now_ms = ? WHERE now_ms < ? AND (due_ms IS NULL OR due_ms > ?)", now)
            .with("AND session = ?", session);
        link.execute(sql).await?;
        link.commit().await
    }

    /// Succeeds if the database takes writes.
    pub async fn probe(&self) -> Result<()> {
        // Random, so that it is neither compressed nor found to be there already.
        let padding: String =
            std::iter::repeat_with(fastrand::alphanumeric).take(PROBE_BYTES).collect();
        for text in [padding.as_str(), ""] {
            let mut link = self.transaction().await?;
            link.execute(Sql::new("UPDATE service").with("SET probe = ?", Arc::from(text))).await?;
            link.commit().await?;
        }
        Ok(())
    }
}
