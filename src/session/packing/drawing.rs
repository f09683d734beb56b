//! Converts placed items to the plain data that pictures are drawn from.

use super::{PackingSettings, PlacedItem};
use crate::packing::model::Container;
use crate::picture::{self, View};

impl PackingSettings {
    /// A picture of a bin, or of the strip, with these items, each given with its index.
    pub fn draw(&self, placed: &[(u64, PlacedItem)], view: &View) -> String {
        let padded = |sides: &[u64]| [0, 1, 2].map(|axis| sides.get(axis).copied().unwrap_or(0));
        let items = placed.iter().map(|(index, PlacedItem { id, placement, .. })| picture::Item {
            index: *index,
            id: id.as_deref(),
            position: padded(&placement.position),
            size: padded(&placement.size),
        });
        let items: Vec<_> = items.collect();
        match self.model.container {
            Container::Bins(sides) => picture::bin(&sides, &items, view),
            Container::Strip { base, .. } => picture::strip(base, &items, view),
        }
    }
}
