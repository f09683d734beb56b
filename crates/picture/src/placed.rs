//! Draws the items that a packing session has placed.

use packline_core::packing::Container;
use packline_session::{PackingSettings, PlacedItem, StockIndex, pad_to_3d};

use crate::{Bin, Item, View, strip};

/// Draws a bin or the strip with these items, each given with its index.
pub fn draw(
    settings: &PackingSettings,
    stock: Option<StockIndex>,
    placed: &[(u64, PlacedItem)],
    view: &View,
) -> String {
    let bin = bin(settings, stock, placed);
    match settings.model.container {
        Container::Strip { base, .. } => strip(base, &bin.items, view),
        _ => bin.draw(view),
    }
}

/// Describes a bin of the size `stock` with these items, each given with its index.
pub fn bin<'a>(
    settings: &'a PackingSettings,
    stock: Option<StockIndex>,
    placed: &'a [(u64, PlacedItem)],
) -> Bin<'a> {
    let items = placed.iter().map(|(index, PlacedItem { id, item, placement, .. })| Item {
        index: *index,
        id: id.as_deref(),
        position: pad_to_3d(&placement.position),
        size: pad_to_3d(&placement.size),
        is_fragile: item.max_load == Some(0),
    });
    Bin {
        sides: settings.bin_size(stock).to_vec(),
        stock: settings.stock_id(stock).map(|id| &**id),
        items: items.collect(),
        cutting: settings.cutting_plan(placed.iter().map(|(_, each)| each.placement)),
    }
}
