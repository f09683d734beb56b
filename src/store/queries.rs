//! The reads of sessions, items and outages.

use std::ops::Range;
use std::sync::Arc;

use packline_api::{Actor, Kind};
use packline_core::scheduling::{Millis, Outage};
use packline_session::{MAX_RETRY_KEYS, PlacedItem, RetryKey, SessionKey, Summary};

use super::error::{Error, Result};
use super::executor::Executor;
use super::part::{Part, ReadLimit};
use super::rows::{
    HostListRow, MeshRow, OutageRow, PlacementRow, ProgressRow, PrunedRow, RetryKeyRow, SessionRow,
    ShareListRow,
};
use super::sql::Sql;
use super::sqlite;
use super::table::{Cell, Row, Type, read_field};
use crate::token::SessionList;

#[derive(Clone, Debug, Default)]
pub struct SessionFilter {
    pub after: Option<Arc<str>>,
    pub kind: Option<Kind>,
    pub closed: Option<bool>,
    /// A part of the id, in any letter case.
    pub search: Option<Arc<str>>,
    pub within: Option<SessionList>,
}

impl Executor<'_> {
    pub async fn session(&mut self, id: &str) -> Result<Option<Summary>> {
        let (sql, types) = select_summaries();
        let cells = self.cells(sql.with("AND id = ?", Arc::from(id)), &types).await?;
        cells.chunks(types.len()).next().map(read_summary).transpose()
    }

    /// Lists sessions in the order of their ids.
    pub async fn sessions(
        &mut self,
        filter: SessionFilter,
        read_limit: ReadLimit,
    ) -> Result<Part<Summary>> {
        let SessionFilter { after, kind, closed, search, within } = filter;
        let (mut sql, types) = select_summaries();
        if let Some(list) = within {
            sql = with_id_in(sql, &list, self.is_sqlite());
        }
        let sql = sql
            .with_some("AND id > ?", after)
            .with_some("AND kind = ?", kind)
            .with_some("AND closed = ?", closed)
            // This is a search for a substring. LIKE would treat `%` and `_` in the user's text as
            // wildcards.
            .with_some("AND replace(lower(id), lower(?), '') <> lower(id)", search);
        self.part_of_cells(sql, &types, "id", read_limit, read_summary).await
    }

    pub async fn session_ids(&mut self) -> Result<Vec<Arc<str>>> {
        self.column(Sql::new("SELECT id FROM sessions ORDER BY id")).await
    }

    /// Returns the ids of the meshes in which a job starts or ends by the wall clock no later than
    /// `deadline`.
    pub async fn due_meshes(&mut self, deadline: Millis) -> Result<Vec<Arc<str>>> {
        let sql = Sql::new("SELECT id FROM meshes JOIN sessions ON incarnation = session");
        self.column(sql.with("WHERE due_ms <= ? ORDER BY due_ms", deadline)).await
    }

    /// Returns who deleted a session. This is known until [`Store::sweep`](super::Store::sweep) has
    /// removed the session's rows.
    pub async fn deleter(&mut self, session: SessionKey) -> Result<Actor> {
        let sql = Sql::new("SELECT deleted_by FROM deleted_sessions");
        Ok(self.column(sql.with("WHERE session = ?", session)).await?.pop().flatten())
    }

    /// Returns the items with these indexes, and who sent each item. A missing item is an error.
    pub async fn placements(
        &mut self,
        session: SessionKey,
        items: Range<u64>,
    ) -> Result<Vec<(PlacedItem, Actor)>> {
        let rows = self.placement_rows(session, &items).await?;
        let mut stored = rows.iter().map(|row| row.item);
        if let Some(missing) = items.into_iter().find(|&index| stored.next() != Some(index)) {
            return Err(Error::Damaged(format!("item {missing} is missing")));
        }
        rows.into_iter().map(PlacementRow::into_item).collect()
    }

    /// Returns the rows that exist for these indexes, in order.
    pub(super) async fn placement_rows(
        &mut self,
        session: SessionKey,
        items: &Range<u64>,
    ) -> Result<Vec<PlacementRow>> {
        if self.is_sqlite() {
            let texts = self.column(sqlite::placements::select_as_json(session, items)).await?;
            return sqlite::placements::parse(&texts);
        }
        let sql = Sql::select::<PlacementRow>(session).with("AND item >= ?", items.start);
        self.rows(sql.with("AND item < ? ORDER BY item", items.end)).await
    }

    /// Returns the retry keys that the session had when `summary` was stored, oldest first.
    pub async fn retry_keys(&mut self, summary: &Summary) -> Result<Vec<RetryKey>> {
        let sql =
            Sql::select::<RetryKeyRow>(summary.key).with("AND event <= ?", summary.last_event());
        let rows = self.rows(sql.order_and_limit("event DESC", MAX_RETRY_KEYS)).await?;
        Ok(rows.into_iter().rev().map(RetryKeyRow::into_key).collect())
    }

    /// Counts the stored placements, without relying on the session's `progress`.
    pub async fn count_placements(&mut self, session: SessionKey) -> Result<u64> {
        let sql = Sql::new("SELECT count(*) FROM placements").with("WHERE session = ?", session);
        Ok(self.column(sql).await?.pop().unwrap_or(0))
    }

    /// Lists outages in the order of their indexes.
    pub async fn outages(
        &mut self,
        session: SessionKey,
        after: Option<u64>,
        read_limit: ReadLimit,
    ) -> Result<Part<Outage>> {
        let sql = Sql::select::<OutageRow>(session).with_some("AND outage > ?", after);
        self.part(sql, "outage", read_limit, OutageRow::into_outage).await
    }

    /// The outages that hold processors at some time in `window`, in the order of their indexes.
    pub async fn outages_during(
        &mut self,
        session: SessionKey,
        window: Range<Millis>,
        limit: usize,
    ) -> Result<Vec<Outage>> {
        let sql = Sql::select::<OutageRow>(session)
            .with("AND start_ms < ?", window.end)
            .with("AND (end_ms IS NULL OR end_ms > ?)", window.start);
        let rows = self.rows(sql.order_and_limit("outage", limit)).await?;
        rows.into_iter().map(OutageRow::into_outage).collect()
    }

    /// The outages that end after `time`, or never.
    pub async fn outages_after(
        &mut self,
        session: SessionKey,
        time: Millis,
    ) -> Result<Vec<Outage>> {
        let select = || Sql::select::<OutageRow>(session);
        let mut rows: Vec<OutageRow> = self.rows(select().with("AND end_ms > ?", time)).await?;
        rows.extend(self.rows(select().then("AND end_ms IS NULL")).await?);
        rows.into_iter().map(OutageRow::into_outage).collect()
    }
}

/// A query for every session's summary, to which conditions can be added, and its columns' types.
fn select_summaries() -> (Sql, Vec<Type>) {
    let tables = [
        SessionRow::TABLE,
        ProgressRow::TABLE,
        MeshRow::TABLE,
        HostListRow::TABLE,
        ShareListRow::TABLE,
        PrunedRow::TABLE,
    ];
    let columns = tables
        .iter()
        .flat_map(|table| table.columns.iter().map(|column| format!("{}.{column}", table.name)));
    let select = Sql::new("SELECT (SELECT rewound_at_us FROM service),")
        .then(&columns.collect::<Vec<_>>().join(", "))
        .then("FROM sessions JOIN progress ON progress.session = incarnation")
        .then("LEFT JOIN meshes ON meshes.session = incarnation")
        .then("LEFT JOIN host_lists ON host_lists.session = incarnation")
        .then("LEFT JOIN share_lists ON share_lists.session = incarnation")
        .then("LEFT JOIN pruned ON pruned.session = incarnation WHERE true");
    (select, [&[Type::Int], &tables.map(|table| table.types).concat()[..]].concat())
}

fn read_summary(row: &[Cell]) -> Result<Summary> {
    let mut cells = row.iter().cloned();
    let last_rewind = read_field(cells.next(), "service.rewound_at_us")?;
    let (session, progress) = (SessionRow::read(&mut cells)?, ProgressRow::read(&mut cells)?);
    let mesh = read_joined(&mut cells)?;
    let lists = (read_joined(&mut cells)?, read_joined(&mut cells)?);
    session.into_summary(progress, mesh, lists, read_joined(&mut cells)?, last_rewind)
}

/// Reads the columns of a `LEFT JOIN`, which are all null if it found no row.
fn read_joined<R: Row>(cells: &mut impl Iterator<Item = Cell>) -> Result<Option<R>> {
    let own: Vec<Cell> = cells.take(R::TABLE.columns.len()).collect();
    (own.first() != Some(&Cell::Null)).then(|| R::read(&mut own.into_iter())).transpose()
}

/// Adds the condition that the id matches a pattern of `list`. SQLite needs `GLOB`, because its
/// `LIKE` ignores letter case, and PostgreSQL has only `LIKE`. The only special characters that a
/// pattern can hold are `*` and, for `LIKE`, `_`.
fn with_id_in(sql: Sql, list: &SessionList, is_sqlite: bool) -> Sql {
    let any = list.patterns().fold(sql.then("AND (false"), |sql, pattern| {
        if is_sqlite {
            return sql.with("OR id GLOB ?", Arc::from(pattern));
        }
        sql.with("OR id LIKE ?", Arc::from(pattern.replace('_', "\\_").replace('*', "%")))
    });
    any.then(")")
}
