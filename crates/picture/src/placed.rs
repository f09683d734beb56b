//! Draws the items that a packing session has placed.

use std::collections::BTreeMap;

use packline_api::Decimal;
use packline_core::packing::{Container, Offcut, Piece};
use packline_session::{PackingSettings, PlacedItem, StockIndex, pad_to_3d};

use crate::plan::{Chapter, MAX_DRAWN_BINS};
use crate::{Bin, Item, View, strip};

/// The items of one bin, each with its index.
type Items = [(u64, PlacedItem)];

/// Draws a bin, the strip or the roll with these items.
pub fn draw(
    settings: &PackingSettings,
    stock: Option<StockIndex>,
    placed: &Items,
    view: &View,
) -> String {
    let bin = bin(settings, stock, placed);
    match settings.model.container {
        Container::Strip { base, .. } => strip(base, &bin.items, view),
        _ => bin.draw(view),
    }
}

/// Describes the first bins for a [plan](crate::plan::document), which names only the offcuts that
/// are at least `min_offcut`. The settings must not describe a strip of boxes.
pub fn chapter<'a>(
    settings: &'a PackingSettings,
    items_by_bin: &'a BTreeMap<u64, Vec<(u64, PlacedItem)>>,
    min_offcut: Option<&[Decimal]>,
    view: View,
) -> Chapter<'a> {
    // Boxes have no offcuts, and the caller has checked a size that the user gave.
    let min_offcut = settings.min_offcut("min_offcut", min_offcut).ok();
    let mut parts_by_size = BTreeMap::new();
    let describe = |placed: &'a Items| {
        let placements = placed.iter().map(|(_, each)| each.placement);
        let stock = placements.clone().next().and_then(|first| first.stock_index());
        let offcuts =
            min_offcut.and_then(|min| settings.model.offcuts(stock, placements, min).ok());
        let to_piece = |Offcut { position, size, .. }: &Offcut| {
            let ([x, y, _], [length, width, _]) = (pad_to_3d(position), pad_to_3d(size));
            Piece::new([x, y], [length, width])
        };
        let mut bin = bin(settings, stock, placed);
        bin.offcuts = offcuts.iter().flatten().map(to_piece).collect();
        for item in &mut bin.items {
            // A part is the same part when it is rotated.
            let (mut size, next) = (item.size, parts_by_size.len());
            size.sort_unstable();
            item.part = Some(*parts_by_size.entry(size).or_insert(next));
        }
        bin
    };
    let bins =
        items_by_bin.range(..MAX_DRAWN_BINS).map(|(_, items)| &items[..]).map(describe).collect();
    Chapter { material: None, bins, gap: settings.model.rules.gap, view }
}

fn bin<'a>(settings: &'a PackingSettings, stock: Option<StockIndex>, placed: &'a Items) -> Bin<'a> {
    let items = placed.iter().map(|(index, PlacedItem { id, item, placement, .. })| Item {
        index: *index,
        part: None,
        id: id.as_deref(),
        position: pad_to_3d(&placement.position),
        size: pad_to_3d(&placement.size),
        is_fragile: item.max_load == Some(0),
    });
    let (items, mut sides) = (Vec::from_iter(items), settings.bin_size(stock).to_vec());
    let is_roll = matches!(settings.model.container, Container::Roll { .. });
    sides.extend(is_roll.then(|| items.iter().map(|item| item.end(1)).max().unwrap_or(0)));
    let cutting = settings.cutting_plan(placed.iter().map(|(_, each)| each.placement));
    let (cuts, offcuts) = cutting.map(|plan| (plan.cuts, plan.offcuts)).unzip();
    Bin {
        sides,
        is_roll,
        trim: settings.trim(stock),
        stock: settings.stock_id(stock).map(|id| &**id),
        items,
        cuts,
        offcuts: offcuts.unwrap_or_default(),
    }
}
