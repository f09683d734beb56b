//! Packs each material of a list, and makes the pictures and the files.

use packline_api::{PlanLayout, PlanMaterial, PlanView, UnplacedRow};
use packline_formats::Inches;
use packline_lists::{PackedMaterial, Unplaced, short_name};
use packline_picture::plan::{self, Chapter, MAX_DRAWN_BINS};
use packline_picture::{View, placed};

use super::request::Order;
use crate::http::{Problem, Result};

const MAX_UNPLACED_LISTED: usize = 100;

/// Returns `None` if `must_stop` becomes true first.
pub fn pack(order: &Order, must_stop: &dyn Fn() -> bool) -> Result<Option<PlanView>> {
    let (list, min_offcut) = (&order.list, order.min_offcut.as_deref());
    // The settings of every material are checked before any is packed.
    let mut materials = Vec::new();
    for position in 0..list.materials.len() {
        if must_stop() {
            return Ok(None);
        }
        materials.extend(list.of_material(position)?);
    }
    for material in materials.iter().filter(|_| min_offcut.is_some()) {
        material.settings.min_offcut("min_offcut", min_offcut)?;
    }
    let packed = materials.iter().map(|material| material.pack(must_stop));
    let Some(packed) = packed.collect::<std::result::Result<Option<Vec<_>>, _>>()? else {
        return Ok(None);
    };
    let draw = |material| {
        let chapter = (!must_stop()).then(|| chapter(order, material))?;
        let view = describe_material(material, &chapter, order.picture_width);
        Some((chapter, view))
    };
    let Some((chapters, materials)) = packed.iter().map(draw).collect::<Option<(Vec<_>, _)>>()
    else {
        return Ok(None);
    };

    let unplaced = list.unplaced(&packed);
    let bad_rows = order.reading.bad_row_count + unplaced.len() as u64;
    let has_every_bin =
        packed.iter().all(|(_, packed)| packed.items_by_bin.len() as u64 <= MAX_DRAWN_BINS);
    let mut warnings = plan::warnings(bad_rows, has_every_bin);
    let html = plan::document(&list.name, &chapters, &warnings);
    if list.supply.mixes_prices_and_volumes() {
        warnings
            .push("Some stock has no cost, and so costs its length, area or volume.".to_owned());
    }
    let offcuts = (list.supply.axes() < 3).then(|| list.offcuts(&packed, min_offcut)).transpose();
    let offcuts = offcuts.unwrap_or_else(|error| {
        warnings.push(format!("There is no file of offcuts: {error}."));
        None
    });
    let placements = list.placements(&packed).map_err(|error| Problem::internal(error.to_string()));
    Ok(Some(PlanView {
        reading: order.reading.clone(),
        materials,
        unplaced: unplaced.iter().take(MAX_UNPLACED_LISTED).map(describe_unplaced).collect(),
        unplaced_count: unplaced.iter().map(|(_, count, _)| count).sum(),
        warnings,
        html: Some(html),
        placements: Some(placements?),
        offcuts: offcuts.map(|offcuts| offcuts.to_csv()),
        _non_exhaustive: (),
    }))
}

fn chapter<'a>(order: &Order, (list, packed): &'a PackedMaterial) -> Chapter<'a> {
    let format_inches: fn(_) -> _ = |length| Inches(length).to_string();
    let view = View {
        notation: order.list.shows_inches.then_some(format_inches),
        ..View::new(list.settings.lengths.exponent)
    };
    let min_offcut = order.min_offcut.as_deref();
    let chapter = placed::chapter(&list.settings, &packed.items_by_bin, min_offcut, view);
    Chapter { material: list.name.as_deref(), ..chapter }
}

fn describe_material(
    (list, packed): &PackedMaterial,
    chapter: &Chapter,
    width: u32,
) -> PlanMaterial {
    let fills = Vec::from_iter(packed.bins(None).map(|bin| bin.fill));
    let describe_layout = |layout: plan::Layout| {
        let bin = &chapter.bins[layout.numbers[0]];
        PlanLayout {
            bins: layout.numbers.iter().map(|&number| number as u64).collect(),
            stock: chapter.stock_name(bin),
            items: bin.items.len() as u64,
            fill: fills[layout.numbers[0]],
            picture: bin.draw(&View { width, ..chapter.view }),
            heading: layout.heading,
            _non_exhaustive: (),
        }
    };
    PlanMaterial {
        name: list.name.clone(),
        short_name: list.name.as_deref().map(short_name),
        stats: packed.stats(),
        layouts: chapter.layouts().into_iter().map(describe_layout).collect(),
        settings: list.request.clone(),
        items: list.items_with_ids(),
        _non_exhaustive: (),
    }
}

fn describe_unplaced((row, count, rejection): &Unplaced) -> UnplacedRow {
    UnplacedRow {
        line: row.line,
        id: row.item.id.clone(),
        count: *count,
        detail: rejection.to_string(),
        _non_exhaustive: (),
    }
}
