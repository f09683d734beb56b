//! Placed items, as rows of `placements`.

use std::sync::Arc;

use packline_api::Actor;
use packline_core::packing::{Item, PlacedBy, Placement, Rotate, Sides};
use packline_session::{PlacedItem, SessionKey, StockIndex};

use super::session::{join, split};
use crate::store::error::{Error, Result};
use crate::store::table::{Cell, Field, Type, row};

/// The values of the column `turn`.
const ORIENTATIONS: [&str; 6] = ["yx", "yxz", "xzy", "yzx", "zxy", "zyx"];

row!(PlacementRow in "placements", key 2, upsert false {
    session: SessionKey,
    item: u64,
    id: Option<Arc<str>>,
    bin: u64,
    x: u64,
    y: Option<u64>,
    z: Option<u64>,
    size_x: u64,
    size_y: Option<u64>,
    size_z: Option<u64>,
    turn: Option<Arc<str>>,
    rotate: Option<Rotate>,
    weight: Option<u64>,
    placed_by: PlacedBy,
    sent_by: Actor,
    stock: Option<u32>,
    max_load: Option<u64>,
});

impl PlacementRow {
    pub fn new(session: SessionKey, index: u64, placed: &PlacedItem, sent_by: Actor) -> Self {
        let PlacedItem { id, item, placement, .. } = placed;
        let Item { size: sent_size, weight, rotate, max_load, .. } = *item;
        let ((x, y, z), (size_x, size_y, size_z)) =
            (split(&placement.position), split(&placement.size));
        let gives_sent_size = |axes: &&str| as_sent(placement.size, axes) == Some(sent_size);
        let turn =
            (sent_size != placement.size).then(|| ORIENTATIONS.into_iter().find(gives_sent_size));
        Self {
            session,
            item: index,
            id: id.clone(),
            bin: placement.bin,
            x,
            y,
            z,
            size_x,
            size_y,
            size_z,
            turn: turn.flatten().map(Arc::from),
            rotate,
            weight,
            placed_by: placement.placed_by,
            sent_by,
            stock: stock_cell(placement.stock_index()),
            max_load,
        }
    }

    pub fn into_item(self) -> Result<(PlacedItem, Actor)> {
        let (position, size) =
            (join(self.x, self.y, self.z), join(self.size_x, self.size_y, self.size_z));
        let sent_size = self.turn.map_or(Some(size), |axes| as_sent(size, &axes));
        let sent_size = sent_size.ok_or_else(|| Error::bad_value("placements.turn"))?;
        let stock = stock_index(self.stock, "placements.stock")?;
        let mut item = Item::new(sent_size);
        (item.weight, item.rotate, item.max_load) = (self.weight, self.rotate, self.max_load);
        let placed = PlacedItem {
            id: self.id,
            group: None,
            item,
            placement: Placement::new(self.bin, position, size, self.placed_by)
                .with_stock_index(stock),
        };
        Ok((placed, self.sent_by))
    }
}

pub fn stock_cell(index: Option<StockIndex>) -> Option<u32> {
    index.and_then(|index| index.try_into().ok())
}

pub fn stock_index(stored: Option<u32>, column: &str) -> Result<Option<StockIndex>> {
    stored.map(StockIndex::try_from).transpose().map_err(|_| Error::bad_value(column))
}

/// Returns an item's size as it was sent, given its placed size. `axes` is the value of the column
/// `turn`.
fn as_sent(placed: Sides, axes: &str) -> Option<Sides> {
    let sides = axes.chars().map(|axis| placed.get("xyz".find(axis)?).copied());
    Sides::new(&sides.collect::<Option<Vec<u64>>>()?)
}

impl Field for PlacedBy {
    const TYPE: Type = Type::Text;

    fn into_cell(self) -> Cell {
        Cell::Text(match self {
            Self::Heuristic => "heuristic".into(),
            Self::Classic => "classic".into(),
        })
    }

    fn from_cell(cell: Cell) -> Option<Self> {
        match &*Arc::<str>::from_cell(cell)? {
            "heuristic" => Some(Self::Heuristic),
            "classic" => Some(Self::Classic),
            _ => None,
        }
    }
}
