//! The writes other than commits: creating and deleting sessions, and housekeeping.

use std::sync::Arc;

use packline_api::Actor;
use packline_core::scheduling::Millis;
use packline_session::{Accepted, Position, SessionKey, SessionSettings, Summary};

use super::Store;
use super::error::{Error, Result};
use super::rows::{
    CONTENT_TABLES, DeletedRow, HostListRow, MeshRow, PlacementRow, ProgressRow, SMALL_TABLES,
    SessionRow, ShareListRow, WriterRow,
};
use super::sql::Sql;
use super::table::{Row, Rows};

/// The most rows of a table that one sweep deletes, so that commits do not wait long behind it. The
/// limit for placements is higher, because other rows can be a hundred times as large.
const PLACEMENTS_PER_SWEEP: u64 = 5_000;
const ROWS_PER_SWEEP: u64 = 200;
/// A probe is a test write. It is larger than a usual commit, so that it does not succeed while
/// commits still fail.
const PROBE_BYTES: usize = 256 * 1024;

impl Store {
    /// Stores an empty session. If a session with its id exists, it returns that session instead.
    pub async fn create(&self, empty: Summary) -> Result<Accepted<Summary>> {
        if let Some(value) = self.reader().session(&empty.id).await? {
            return Ok(Accepted { value, is_new: false });
        }
        let mut transaction = self.transaction().await?;
        // `last_incarnation` is the last session key that was given out. The lock on its row also
        // settles a race between replicas for the same id.
        let next = Sql::new("UPDATE service SET last_incarnation = last_incarnation + 1")
            .then("RETURNING last_incarnation, rewound_at_us");
        let (key, last_rewind) =
            transaction.pair(next).await?.ok_or_else(|| Error::bad_value("service"))?;
        if let Some(value) = transaction.session(&empty.id).await? {
            return Ok(Accepted { value, is_new: false });
        }
        let summary = Summary { key, last_rewind, ..empty };
        let Position { event: first_event, writer } = summary.progress.position;
        transaction.insert(Rows::of([SessionRow::new(&summary)])).await?;
        transaction.insert(Rows::of([ProgressRow::new(key, &summary.progress)])).await?;
        if let SessionSettings::Mesh(mesh) = &summary.settings {
            transaction.insert(Rows::of(MeshRow::new(key, summary.progress.stats, mesh))).await?;
            if let Some(hosts) = HostListRow::new(key, &mesh.topology) {
                transaction.insert(Rows::of([hosts])).await?;
            }
            if !mesh.scheduling.shares.is_empty() {
                let shares = ShareListRow::new(key, &mesh.scheduling.shares);
                transaction.insert(Rows::of([shares])).await?;
            }
        }
        transaction.insert(Rows::of([WriterRow { session: key, first_event, writer }])).await?;
        transaction.commit().await?;
        Ok(Accepted { value: summary, is_new: true })
    }

    /// Deletes a session quickly, whatever its size, and returns its key. [`sweep`](Self::sweep)
    /// removes its items, jobs and events later.
    pub async fn delete(&self, id: &str, by: Actor, now: Millis) -> Result<Option<SessionKey>> {
        let mut transaction = self.transaction().await?;
        let sql = Sql::new("DELETE FROM sessions").with("WHERE id = ?", Arc::from(id));
        let Some(session) = transaction.column(sql.then("RETURNING incarnation")).await?.pop()
        else {
            return Ok(None);
        };
        for table in SMALL_TABLES {
            let delete = Sql::new(format!("DELETE FROM {}", table.name));
            transaction.execute(delete.with("WHERE session = ?", session)).await?;
        }
        let deleted = DeletedRow { session, deleted_by: by, deleted_at_ms: now };
        transaction.insert(Rows::of([deleted])).await?;
        transaction.commit().await?;
        Ok(Some(session))
    }

    /// Removes some rows of a session that was deleted no later than `until`. Returns whether there
    /// was such a session.
    pub async fn sweep(&self, until: Millis) -> Result<bool> {
        let select_oldest = || {
            let sql = Sql::new("SELECT session FROM deleted_sessions");
            sql.with("WHERE deleted_at_ms <= ?", until).order_and_limit("session", 1)
        };
        if self.reader().column::<SessionKey>(select_oldest()).await?.is_empty() {
            return Ok(false);
        }
        // The query is repeated in the transaction, because after a rewind (a loss of commits) the
        // same key could belong to a live session.
        let mut transaction = self.transaction().await?;
        let Some(session) = transaction.column::<SessionKey>(select_oldest()).await?.pop() else {
            return Ok(false);
        };
        let mut removes_all_rows = true;
        for table in CONTENT_TABLES {
            let (name, number_column) =
                (transaction.prepare_to_delete(table).await?, table.columns[1]);
            let newest = Sql::new(format!("SELECT max({number_column}) FROM {name}"));
            let newest =
                transaction.column::<Option<u64>>(newest.with("WHERE session = ?", session));
            let Some(newest) = newest.await?.pop().flatten() else { continue };
            let is_placements = table.name == PlacementRow::TABLE.name;
            let max_rows = if is_placements { PLACEMENTS_PER_SWEEP } else { ROWS_PER_SWEEP };
            let first = newest.saturating_sub(max_rows);
            removes_all_rows &= first == 0;
            let delete = Sql::new(format!("DELETE FROM {name}")).with("WHERE session = ?", session);
            transaction.execute(delete.with(&format!("AND {number_column} >= ?"), first)).await?;
        }
        if removes_all_rows {
            let heartbeats = self.is_shared().then_some("heartbeats");
            for table in heartbeats.into_iter().chain(["pruned", "deleted_sessions"]) {
                let delete = Sql::new(format!("DELETE FROM {table}"));
                transaction.execute(delete.with("WHERE session = ?", session)).await?;
            }
        }
        transaction.commit().await?;
        Ok(true)
    }

    /// Moves a mesh's stored clock forward to `now`, if the mesh is still at `position` and no job
    /// starts or ends before then.
    pub async fn persist_clock(
        &self,
        session: SessionKey,
        position: Position,
        now: Millis,
    ) -> Result<()> {
        let mut transaction = self.transaction().await?;
        let sql = Sql::new("UPDATE meshes")
            .with("SET now_ms = ? WHERE now_ms < ? AND (due_ms IS NULL OR due_ms > ?)", now)
            .with("AND session IN (SELECT session FROM progress WHERE session = ?", session)
            .with("AND last_event = ?", position.event)
            .with("AND writer = ?)", position.writer);
        transaction.execute(sql).await?;
        transaction.commit().await
    }

    /// Succeeds if the database takes writes.
    pub async fn probe(&self) -> Result<()> {
        // The text is random, so that the database can neither compress it nor skip the write.
        let padding: String =
            std::iter::repeat_with(fastrand::alphanumeric).take(PROBE_BYTES).collect();
        for text in [padding.as_str(), ""] {
            let mut transaction = self.transaction().await?;
            transaction
                .execute(Sql::new("UPDATE service").with("SET probe = ?", Arc::from(text)))
                .await?;
            transaction.commit().await?;
        }
        Ok(())
    }
}
