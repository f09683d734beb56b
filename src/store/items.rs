//! The reads of a dynamic packing, which is one whose items and bins can leave.

use std::collections::BTreeSet;

use packline_api::ItemRef;
use packline_session::{
    EventNumber, ItemCounts, ItemRecord, ListOrder, SessionKey, StoredBin, StoredPacking,
};

use super::error::Result;
use super::executor::Executor;
use super::part::{Part, ReadLimit};
use super::rows::{BinRow, ClosedTotalsRow, HistoryPointRow, ItemRow, PlacementRow};
use super::sql::Sql;
use super::table::Row;
use super::value_lists::json_array;

/// Short reads need little memory.
const ITEMS_PER_READ: usize = 2_000;

/// A partial index, and the condition that a query must have to use it.
struct Index(&'static str, &'static str);

const IN_A_CLOSED_BIN: &str = "AND left_at_ms IS NOT NULL AND removed_event IS NULL";
/// A deleted bin can have a row again, as `prune/packing.rs` explains.
const IS_CLOSED_AND_KEPT: &str =
    "AND closed_event > coalesce((SELECT bins_until FROM pruned WHERE session = $1), 0)";
const OPEN_ITEMS: Index = Index("items_in_open_bins", "AND left_at_ms IS NULL");
const CLOSED_ITEMS: Index = Index("items_in_closed_bins", IN_A_CLOSED_BIN);
const CLOSED_ITEMS_BY_BIN: Index = Index("items_by_closed_bin", IN_A_CLOSED_BIN);
const OPEN_BINS: Index = Index("open_bins", "AND closed_at_ms IS NULL");

impl Executor<'_> {
    /// Selects a session's rows that are in `index`. SQLite must be told to use the index, or it
    /// would read all of the session's rows by their key.
    fn select_in<R: Row>(&self, session: SessionKey, Index(name, condition): Index) -> Sql {
        let hint = if self.is_sqlite() { format!("INDEXED BY {name}") } else { String::new() };
        Sql::new(format!("SELECT {} FROM {} {hint}", R::TABLE.column_list(), R::TABLE.name))
            .with("WHERE session = ?", session)
            .then(condition)
    }

    pub async fn stored_packing(
        &mut self,
        session: SessionKey,
        counts: ItemCounts,
    ) -> Result<StoredPacking> {
        let totals: Vec<ClosedTotalsRow> =
            self.rows(Sql::select::<ClosedTotalsRow>(session)).await?;
        let bins = self.bins_of(self.select_in::<BinRow>(session, OPEN_BINS)).await?;
        let points =
            self.rows(Sql::select::<HistoryPointRow>(session).then("ORDER BY point")).await?;
        Ok(StoredPacking {
            counts,
            closed_totals: totals.into_iter().next().map(|row| row.totals).unwrap_or_default(),
            open_bins: bins.into_iter().map(|stored| stored.bin).collect(),
            history: points.into_iter().map(HistoryPointRow::into_stats).collect(),
        })
    }

    /// Passes each item of the open bins to `visit`, in the order of their indexes. The executor
    /// must be a snapshot.
    pub async fn visit_open_items(
        &mut self,
        session: SessionKey,
        ItemCounts { early, copied, placed }: ItemCounts,
        mut visit: impl FnMut(ItemRecord),
    ) -> Result<()> {
        self.visit_open_records(session, (0, copied), &mut visit).await?;
        for first in (copied..early).step_by(ITEMS_PER_READ) {
            let sql = Sql::select::<PlacementRow>(session)
                .with("AND item >= ?", first)
                .with("AND item < ?", early.min(first + ITEMS_PER_READ as u64))
                .then("AND NOT EXISTS (SELECT 1 FROM items")
                .then("WHERE items.session = $1 AND items.item = placements.item) ORDER BY item");
            for row in self.rows::<PlacementRow>(sql).await? {
                let (index, (placed, _)) = (row.item, row.into_item()?);
                visit(ItemRecord::in_open_bin(index, placed, EventNumber(index + 1)));
            }
        }
        self.visit_open_records(session, (early, placed), &mut visit).await
    }

    async fn visit_open_records(
        &mut self,
        session: SessionKey,
        (mut first, end): (u64, u64),
        visit: &mut impl FnMut(ItemRecord),
    ) -> Result<()> {
        while first < end {
            let sql = self.select_in::<ItemRow>(session, OPEN_ITEMS);
            let sql = sql.with("AND item >= ?", first).with("AND item < ?", end);
            let records = self.items_of(sql.order_and_limit("item", ITEMS_PER_READ)).await?;
            first = records.get(ITEMS_PER_READ - 1).map_or(end, |last| last.index + 1);
            records.into_iter().for_each(&mut *visit);
        }
        Ok(())
    }

    /// Returns the items with these indexes, and for each id the newest item that had it. Only
    /// items that were removed or are in closed bins are found.
    pub async fn departed_items(
        &mut self,
        session: SessionKey,
        names: impl IntoIterator<Item = ItemRef>,
    ) -> Result<Vec<ItemRecord>> {
        let (mut indexes, mut ids, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for name in names {
            match name {
                ItemRef::Index(index) => indexes.push(index),
                ItemRef::Id(id) => ids.push(id),
            }
        }
        let select_items = |subquery: &str, values| {
            Sql::select::<ItemRow>(session).with(&format!("AND item IN ({subquery})"), values)
        };
        if !indexes.is_empty() {
            let sql = select_items(&self.select_each("BIGINT"), json_array(&indexes));
            found.extend(self.items_of(sql).await?);
        }
        if !ids.is_empty() {
            let hint = if self.is_sqlite() { "INDEXED BY departed_items_by_id" } else { "" };
            let newest = format!(
                "SELECT (SELECT item FROM items AS named {hint} WHERE session = $1 AND id = wanted.value \
                 AND left_at_ms IS NOT NULL ORDER BY item DESC LIMIT 1) FROM ({}) AS wanted",
                self.select_each("TEXT")
            );
            found.extend(self.items_of(select_items(&newest, json_array(&ids))).await?);
        }
        found.retain(|record| record.left_at.is_some());
        Ok(found)
    }

    /// Lists the items of one closed bin, or of all closed bins.
    pub async fn closed_items(
        &mut self,
        session: SessionKey,
        bin: Option<u64>,
        order: ListOrder,
        read_limit: ReadLimit,
    ) -> Result<Part<ItemRecord>> {
        let index = if bin.is_some() { CLOSED_ITEMS_BY_BIN } else { CLOSED_ITEMS };
        let sql = self.select_in::<ItemRow>(session, index).with_some("AND bin = ?", bin);
        let (sql, order) = in_order(sql, "item", order);
        self.part(sql, &order, read_limit, ItemRow::into_record).await
    }

    pub async fn closed_bins(
        &mut self,
        session: SessionKey,
        order: ListOrder,
        read_limit: ReadLimit,
    ) -> Result<Part<StoredBin>> {
        let sql = Sql::select::<BinRow>(session).then(IS_CLOSED_AND_KEPT);
        let (sql, order) = in_order(sql, "bin", order);
        self.part(sql, &order, read_limit, BinRow::into_bin).await
    }

    /// Returns each of these bins that is closed and has not been deleted.
    pub async fn closed_bins_numbered(
        &mut self,
        session: SessionKey,
        numbers: &BTreeSet<u64>,
    ) -> Result<Vec<StoredBin>> {
        if numbers.is_empty() {
            return Ok(Vec::new());
        }
        let sql = Sql::select::<BinRow>(session).then(IS_CLOSED_AND_KEPT);
        let is_wanted = format!("AND {}", self.is_among("bin"));
        self.bins_of(sql.with(&is_wanted, json_array(numbers))).await
    }

    async fn items_of(&mut self, sql: Sql) -> Result<Vec<ItemRecord>> {
        self.rows(sql).await?.into_iter().map(ItemRow::into_record).collect()
    }

    async fn bins_of(&mut self, sql: Sql) -> Result<Vec<StoredBin>> {
        self.rows(sql).await?.into_iter().map(BinRow::into_bin).collect()
    }
}

/// Adds the list's cursor to the query, and returns the query with the text of its `ORDER BY`.
fn in_order(sql: Sql, column: &str, order: ListOrder) -> (Sql, String) {
    let (comparison, direction) = if order.newest_first { ("<", "DESC") } else { (">", "ASC") };
    let sql = sql.with_some(&format!("AND {column} {comparison} ?"), order.after);
    (sql, format!("{column} {direction}"))
}
