//! `--svg` and `--plan`: a picture of each bin or of the strip, and a plan to print.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use packline_api::Kind;
use packline_formats::Inches;
use packline_picture::plan::{self, Chapter};
use packline_picture::{View, placed};
use packline_session::{PackingSettings, PlacedItem};

use super::materials::short_name;
use crate::cli::Failure;
use crate::cli::console::count;
use crate::cli::list::List;

/// Only the first bins are drawn, so that the items of later ones need not be kept in memory.
const MAX_BINS: u64 = 1_000;

/// The bins of one material that are to be drawn.
pub struct Pictures {
    settings: PackingSettings,
    /// A position in the list's materials.
    material: usize,
    bins: BTreeMap<u64, Vec<(u64, PlacedItem)>>,
    is_complete: bool,
}

impl Pictures {
    pub fn new(settings: PackingSettings, material: usize) -> Self {
        Self { settings, material, bins: BTreeMap::new(), is_complete: true }
    }

    pub fn add(&mut self, index: u64, item: PlacedItem) {
        match item.placement.bin {
            bin if bin < MAX_BINS => self.bins.entry(bin).or_default().push((index, item)),
            _ => self.is_complete = false,
        }
    }

    fn view(&self, list: &List) -> View {
        let inches: fn(_) -> _ = |length| Inches(length).to_string();
        View {
            notation: list.shows_inches().then_some(inches),
            ..View::new(self.settings.lengths.exponent)
        }
    }

    fn material(&self, list: &List) -> Option<String> {
        list.names_materials.then(|| list.material(self.material))
    }

    /// Returns a line for the summary.
    pub fn write(&self, folder: &Path, list: &List) -> Result<String, Failure> {
        let prefix = self.material(list).map(|name| short_name(&name) + "-").unwrap_or_default();
        let view = self.view(list);
        for (bin, items) in &self.bins {
            let name = match self.settings.kind() {
                Kind::Strip => format!("{prefix}strip.svg"),
                _ => format!("{prefix}bin-{bin}.svg"),
            };
            let svg = placed::draw(&self.settings, items[0].1.placement.stock, items, &view);
            let path = folder.join(name);
            fs::write(&path, svg).map_err(|error| Failure::writing(&path, &error))?;
        }
        let which = if self.is_complete { "" } else { ", of the first bins only" };
        Ok(format!("{} in {}{which}", count(self.bins.len() as u64, "file"), folder.display()))
    }
}

/// `bad_rows` are the rows of the list that were not placed, or not in full.
pub fn write_plan(
    path: &Path,
    title: &str,
    all: &[&Pictures],
    list: &List,
    bad_rows: u64,
) -> Result<(), Failure> {
    let materials: Vec<_> = all.iter().map(|pictures| pictures.material(list)).collect();
    let chapters = all.iter().zip(&materials).map(|(pictures, material)| {
        let Pictures { settings, bins, .. } = pictures;
        Chapter {
            material: material.as_deref(),
            bins: bins
                .values()
                .map(|items| placed::bin(settings, items[0].1.placement.stock, items))
                .collect(),
            gap: settings.model.rules.gap,
            view: pictures.view(list),
        }
    });
    let mut warnings = Vec::new();
    if bad_rows > 0 {
        warnings.push(format!(
            "This plan lacks items from {} of the list, which could not be placed.",
            count(bad_rows, "row")
        ));
    }
    if all.iter().any(|pictures| !pictures.is_complete) {
        warnings.push(format!("This plan has only the first {MAX_BINS} bins of each material."));
    }
    let document = plan::document(title, &chapters.collect::<Vec<_>>(), &warnings);
    fs::write(path, document).map_err(|error| Failure::writing(path, &error))
}
