//! Converts placed items to the plain data that pictures are drawn from.

use super::item_list::padded;
use super::{PackingSettings, PlacedItem};
use crate::packing::model::Container;
use crate::packing::rules::StockIndex;
use crate::picture::{self, View};

impl PackingSettings {
    /// A picture of a bin, or of the strip, with these items, each given with its index.
    pub fn draw(
        &self,
        stock: Option<StockIndex>,
        placed: &[(u64, PlacedItem)],
        view: &View,
    ) -> String {
        let bin = self.to_draw(stock, placed);
        match self.model.container {
            Container::Bins(_) => bin.draw(view),
            Container::Strip { base, .. } => picture::strip(base, &bin.items, view),
        }
    }

    /// A bin of the size `stock` with these items, each given with its index.
    pub fn to_draw<'a>(
        &'a self,
        stock: Option<StockIndex>,
        placed: &'a [(u64, PlacedItem)],
    ) -> picture::Bin<'a> {
        let items =
            placed.iter().map(|(index, PlacedItem { id, item, placement })| picture::Item {
                index: *index,
                id: id.as_deref(),
                position: padded(&placement.position),
                size: padded(&placement.size),
                is_fragile: item.max_load == Some(0),
            });
        picture::Bin {
            sides: self.bin_size(stock).to_vec(),
            stock: self.stock_id(stock).map(|id| &**id),
            items: items.collect(),
            cutting: self.cutting_plan(placed.iter().map(|(_, each)| each.placement)),
        }
    }
}
