//! The items, bins, totals and history of a dynamic packing, as rows.

use std::sync::Arc;

use packline_core::packing::{ClosedTotals, Stats};
use packline_core::scheduling::Millis;
use packline_session::{BinRecord, EventNumber, ItemRecord, SessionKey, StoredBin, group_number};

use super::placement::{PlacementRow, stock_cell, stock_index};
use crate::store::error::Result;
use crate::store::table::{Cell, Row, Table, row};

/// A row of `items`, which has the columns of `placements` and some more.
pub struct ItemRow(PlacementRow, MoreColumns);

row!(MoreColumns in "items", key 0, upsert true {
    item_group: Option<Arc<str>>,
    is_place_given: bool,
    closed_bin: Option<u64>,
    placed_event: EventNumber,
    removed_event: Option<EventNumber>,
    left_at_ms: Option<Millis>,
});

row!(BinRow in "bins", key 2, upsert true {
    session: SessionKey,
    bin: u64,
    stock: Option<u32>,
    item_group: Option<Arc<str>>,
    items: u64,
    volume: u128,
    weighed_items: u64,
    weight: u128,
    closed_event: Option<EventNumber>,
    closed_at_ms: Option<Millis>,
});

row!(ClosedTotalsRow in "closed_totals", key 1, upsert true {
    session: SessionKey,
    totals: ClosedTotals,
});

row!(HistoryPointRow in "history_points", key 2, upsert true {
    session: SessionKey,
    point: u64,
    items: u64,
    used: u64,
    cost: Option<u64>,
    lower_bound: u64,
});

const ITEM_COLUMNS: usize = PlacementRow::TABLE.columns.len() + MoreColumns::TABLE.columns.len();

const fn concat<T: Copy>(first: &[T], second: &[T]) -> [T; ITEM_COLUMNS] {
    let mut all = [first[0]; ITEM_COLUMNS];
    let (start, end) = all.split_at_mut(first.len());
    start.copy_from_slice(first);
    end.copy_from_slice(second);
    all
}

impl Row for ItemRow {
    const TABLE: &'static Table = &Table {
        columns: &concat(PlacementRow::TABLE.columns, MoreColumns::TABLE.columns),
        types: &concat(PlacementRow::TABLE.types, MoreColumns::TABLE.types),
        key: PlacementRow::TABLE.key,
        fixed: PlacementRow::TABLE.columns,
        ..*MoreColumns::TABLE
    };

    fn write(self, cells: &mut Vec<Cell>) {
        self.0.write(cells);
        self.1.write(cells);
    }

    fn read(cells: &mut impl Iterator<Item = Cell>) -> Result<Self> {
        Ok(Self(Row::read(cells)?, Row::read(cells)?))
    }
}

impl ItemRow {
    pub fn new(session: SessionKey, record: &ItemRecord) -> Self {
        let &ItemRecord { index, ref placed, placed_event, removed_event, left_at } = record;
        let more = MoreColumns {
            item_group: placed.group.clone(),
            is_place_given: placed.item.place.is_some(),
            closed_bin: placed.placement.closed_bin,
            placed_event,
            removed_event,
            left_at_ms: left_at,
        };
        // The item's event names its sender.
        Self(PlacementRow::new(session, index, placed, None), more)
    }

    pub fn into_record(self) -> Result<ItemRecord> {
        let Self(placement, more) = self;
        let (index, (mut placed, _)) = (placement.item, placement.into_item()?);
        if more.is_place_given {
            placed.item = placed.item.at(placed.placement.bin, placed.placement.position);
        }
        placed.item.group = more.item_group.as_deref().map_or(0, group_number);
        (placed.group, placed.placement.closed_bin) = (more.item_group, more.closed_bin);
        let MoreColumns { placed_event, removed_event, left_at_ms: left_at, .. } = more;
        Ok(ItemRecord { index, placed, placed_event, removed_event, left_at })
    }
}

impl BinRow {
    pub fn new(session: SessionKey, StoredBin { bin, closed }: &StoredBin) -> Self {
        let BinRecord { number, stock, group, items, volume, weighed_items, weight } = bin.clone();
        let (closed_event, closed_at_ms) = closed.unzip();
        Self {
            session,
            bin: number,
            stock: stock_cell(stock),
            item_group: group,
            items,
            volume,
            weighed_items,
            weight,
            closed_event,
            closed_at_ms,
        }
    }

    pub fn into_bin(self) -> Result<StoredBin> {
        let Self { bin: number, item_group: group, items, volume, weighed_items, weight, .. } =
            self;
        let stock = stock_index(self.stock, "bins.stock")?;
        let bin = BinRecord { number, stock, group, items, volume, weighed_items, weight };
        Ok(StoredBin { bin, closed: self.closed_event.zip(self.closed_at_ms) })
    }
}

impl HistoryPointRow {
    pub fn new(session: SessionKey, point: u64, stats: &Stats) -> Self {
        let &Stats { items, used, cost, lower_bound, .. } = stats;
        Self { session, point, items, used, cost, lower_bound }
    }

    pub fn into_stats(self) -> Stats {
        Stats::new(self.items, self.used, self.cost, self.lower_bound, 0.0)
    }
}
