//! Deletes a session's old history, in steps so short that commits hardly wait for them.
//!
//! Each step is one transaction, which deletes an entry together with its events and counts both in
//! `pruned`. So the database is sound after every step, and a kill loses nothing but that step.
//! A step needs no fence and no session in memory, because history does not change. [`packing`] has
//! the one exception.
//!
//! A number below the session's count that has no row is 410. Since `pruned` counts what was
//! deleted, `verify` can still tell a lost row from a pruned one. Its count of steps tells the feed
//! which cached pages are out of date.

mod mesh;
mod packing;

use std::sync::Arc;

use packline_api::PrunedView;
use packline_core::scheduling::Millis;
use packline_session::{EventNumber, MAX_RETRY_KEYS, Pruned, SessionKey, SessionSettings, Summary};

use super::Store;
use super::error::Result;
use super::executor::Executor;
use super::rows::PrunedRow;
use super::sql::Sql;
use super::table::{Row, Rows, Type, read_field};
use super::value_lists::json_array;

/// The most entries of one kind that a step deletes.
const ENTRIES_PER_STEP: usize = 256;

/// A kind of entry that becomes history at some time.
struct Expiring {
    table: &'static str,
    key: &'static str,
    /// The indexed column that holds that time.
    time: &'static str,
    /// A further condition that an entry must meet to be deleted.
    condition: &'static str,
}

impl Expiring {
    /// Returns a query for the oldest entries. `session` and `cutoff` are SQL expressions.
    fn select_oldest(&self, columns: &str, session: &str, cutoff: &str, limit: usize) -> String {
        let Self { table, time, condition, .. } = self;
        format!(
            "SELECT {columns} FROM {table} WHERE {table}.session = {session} \
             AND {time} < {cutoff} AND {condition} ORDER BY {time} LIMIT {limit}"
        )
    }
}

/// What one step has deleted.
#[derive(Default)]
pub struct PruneStep {
    pub deleted: PrunedView,
    /// Whether the step reached one of its limits.
    pub has_more: bool,
}

impl Executor<'_> {
    pub async fn pruned(&mut self, session: SessionKey) -> Result<Pruned> {
        let row = self.rows(Sql::select::<PrunedRow>(session)).await?.pop();
        Ok(row.map(PrunedRow::into_pruned).unwrap_or_default())
    }

    /// Returns the ids of the sessions that have history older than their `keep_for`.
    pub async fn sessions_to_prune(&mut self, wall_time: Millis) -> Result<Vec<Arc<str>>> {
        let cutoff = "(CASE clock WHEN 'manual' THEN now_ms ELSE $1 END) - keep_for_ms";
        let has_old = mesh::EXPIRING.iter().chain(&packing::EXPIRING).map(|kind| {
            format!("({}) IS NOT NULL", kind.select_oldest(kind.time, "incarnation", cutoff, 1))
        });
        let sql =
            Sql::new("SELECT id FROM progress JOIN sessions ON incarnation = progress.session")
                .then("LEFT JOIN meshes ON meshes.session = incarnation")
                .with("WHERE keep_for_ms IS NOT NULL AND", wall_time)
                .then(&format!("({})", Vec::from_iter(has_old).join(" OR ")));
        self.column(sql).await
    }
}

impl Store {
    /// Deletes some of what became history before `cutoff`, a time on the session's clock.
    pub async fn prune(&self, summary: &Summary, cutoff: Millis) -> Result<PruneStep> {
        let mut transaction = self.transaction().await?;
        // The lock on this row makes replicas take turns. The session is found by more than its
        // key, because after a rewind (a loss of commits) the key could belong to another session.
        let lock = Sql::new("INSERT INTO pruned (session) SELECT incarnation FROM sessions")
            .with("WHERE incarnation = ?", summary.key)
            .with("AND id = ?", summary.id.clone())
            .with("AND created_at_ms = ?", summary.created_at)
            .then("ON CONFLICT (session) DO UPDATE SET steps = pruned.steps")
            .then(&format!("RETURNING {}", PrunedRow::TABLE.column_list()));
        let Some(before) = transaction.rows(lock).await?.pop().map(PrunedRow::into_pruned) else {
            return Ok(PruneStep::default());
        };
        let (session, step) = (summary.key, PruneStep::default());
        let mut pruning = Pruning { transaction, session, cutoff, totals: before, step };
        if let SessionSettings::Mesh(_) = summary.settings {
            pruning.prune_mesh().await?;
        } else {
            pruning.prune_packing().await?;
        }
        pruning.delete_unused_rows().await?;
        let Pruning { mut transaction, mut totals, step, .. } = pruning;
        if totals != before || step.deleted != PrunedView::default() {
            totals.steps += 1;
            transaction.insert(Rows::of([PrunedRow::new(session, totals)])).await?;
        }
        transaction.commit().await?;
        Ok(step)
    }
}

/// A step that is under way.
struct Pruning<'a> {
    transaction: Executor<'a>,
    session: SessionKey,
    cutoff: Millis,
    totals: Pruned,
    step: PruneStep,
}

impl Pruning<'_> {
    /// Deletes the retry keys that the session has forgotten, and the writers of deleted history.
    async fn delete_unused_rows(&mut self) -> Result<()> {
        let last_event = self.totals.last_event;
        let forgotten_keys = Sql::new("SELECT event FROM retry_keys")
            .with("WHERE session = ? AND event <= (SELECT event FROM retry_keys", self.session)
            .with(
                "WHERE session = $1 ORDER BY event DESC LIMIT 1 OFFSET ?)",
                MAX_RETRY_KEYS as u64,
            );
        let past_writers = Sql::new("SELECT first_event FROM writers")
            .with("WHERE session = ? AND first_event < (SELECT max(first_event)", self.session)
            .with("FROM writers WHERE session = $1 AND first_event <= ?)", last_event);
        for (table, key, sql) in
            [("retry_keys", "event", forgotten_keys), ("writers", "first_event", past_writers)]
        {
            let keys = self.select::<1>(sql.order_and_limit(key, ENTRIES_PER_STEP)).await?;
            self.delete(table, key, keys.as_flattened()).await?;
        }
        Ok(())
    }

    /// Returns `N` columns of the oldest entries that became history before the cutoff.
    async fn oldest<const N: usize>(
        &mut self,
        kind: &Expiring,
        columns: &str,
    ) -> Result<Vec<[u64; N]>> {
        let text = kind.select_oldest(columns, "$1", "$2", ENTRIES_PER_STEP);
        self.select(Sql::new(text).with("", self.session).with("", self.cutoff)).await
    }

    /// Runs a query for up to [`ENTRIES_PER_STEP`] rows of `N` numbers.
    async fn select<const N: usize>(&mut self, sql: Sql) -> Result<Vec<[u64; N]>> {
        let cells = self.transaction.cells(sql, &[Type::Int; N]).await?;
        let numbers = cells.into_iter().map(|cell| read_field(Some(cell), "a key"));
        let rows = numbers.collect::<Result<Vec<u64>>>()?.as_chunks().0.to_vec();
        self.step.has_more |= rows.len() == ENTRIES_PER_STEP;
        Ok(rows)
    }

    async fn delete(&mut self, table: &str, column: &str, keys: &[u64]) -> Result<()> {
        if keys.is_empty() {
            return Ok(());
        }
        self.transaction
            .execute(self.where_among(&format!("DELETE FROM {table}"), column, keys))
            .await
    }

    async fn delete_events(&mut self, numbers: &[u64]) -> Result<()> {
        let Some(&newest) = numbers.iter().max() else { return Ok(()) };
        let delete = self.where_among("DELETE FROM events", "number", numbers);
        let deleted = self.transaction.column::<u64>(delete.then("RETURNING number")).await?;
        self.totals.events += deleted.len() as u64;
        self.totals.last_event = self.totals.last_event.max(EventNumber(newest));
        Ok(())
    }

    /// Restricts a statement to the session's rows whose `column` is one of `keys`.
    fn where_among(&self, statement: &str, column: &str, keys: &[u64]) -> Sql {
        Sql::new(statement)
            .with("WHERE session = ? AND", self.session)
            .with(&self.transaction.is_among(column), json_array(&keys))
    }
}
