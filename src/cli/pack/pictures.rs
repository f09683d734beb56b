//! `--svg` and `--plan`: a picture of each bin or of the strip, and a plan to print.

use std::fs;
use std::path::Path;

use packline_api::Kind;
use packline_formats::Inches;
use packline_lists::{KeptBins, List, LocalPlacer, short_name};
use packline_picture::plan::{self, Chapter};
use packline_picture::{View, placed};
use packline_session::PackingSettings;

use crate::cli::Failure;
use crate::cli::console::count;

/// Only the first bins are drawn, so that the items of later bins need not be kept in memory.
pub const MAX_DRAWN_BINS: u64 = 1_000;

/// The bins of one material that are to be drawn.
pub struct Pictures<'a> {
    settings: &'a PackingSettings,
    bins: &'a KeptBins,
    /// The material's name, if the list names materials.
    material: Option<String>,
    shows_inches: bool,
}

impl<'a> Pictures<'a> {
    pub fn new(placer: &'a LocalPlacer, material: &str, list: &List) -> Self {
        Self {
            settings: placer.settings(),
            bins: placer.kept_bins(),
            material: list.names_materials.then(|| material.to_owned()),
            shows_inches: list.shows_inches(),
        }
    }

    fn view(&self) -> View {
        let format_inches: fn(_) -> _ = |length| Inches(length).to_string();
        View {
            notation: self.shows_inches.then_some(format_inches),
            ..View::new(self.settings.lengths.exponent)
        }
    }

    /// Writes an SVG file for each bin, and returns a line for the summary.
    pub fn write_files(&self, folder: &Path) -> Result<String, Failure> {
        let prefix =
            self.material.as_deref().map(|name| short_name(name) + "-").unwrap_or_default();
        let view = self.view();
        for (bin, items) in &self.bins.items_by_bin {
            let name = match self.settings.kind() {
                Kind::Strip => format!("{prefix}strip.svg"),
                _ => format!("{prefix}bin-{bin}.svg"),
            };
            let svg = placed::draw(self.settings, items[0].1.placement.stock, items, &view);
            let path = folder.join(name);
            fs::write(&path, svg).map_err(|error| Failure::writing(&path, &error))?;
        }
        let files = count(self.bins.items_by_bin.len() as u64, "file");
        let caveat = if self.bins.is_complete { "" } else { ", of the first bins only" };
        Ok(format!("{files} in {}{caveat}", folder.display()))
    }

    fn chapter(&self) -> Chapter<'_> {
        let bins = self.bins.items_by_bin.values();
        Chapter {
            material: self.material.as_deref(),
            bins: bins
                .map(|items| placed::bin(self.settings, items[0].1.placement.stock, items))
                .collect(),
            gap: self.settings.model.rules.gap,
            view: self.view(),
        }
    }
}

/// `bad_rows` is the number of rows of which some or all items were not placed.
pub fn write_plan(
    path: &Path,
    title: &str,
    materials: &[Pictures],
    bad_rows: u64,
) -> Result<(), Failure> {
    let mut warnings = Vec::new();
    if bad_rows > 0 {
        warnings.push(format!(
            "This plan lacks items from {} of the list, which could not be placed.",
            count(bad_rows, "row")
        ));
    }
    if materials.iter().any(|pictures| !pictures.bins.is_complete) {
        warnings
            .push(format!("This plan has only the first {MAX_DRAWN_BINS} bins of each material."));
    }
    let chapters: Vec<_> = materials.iter().map(Pictures::chapter).collect();
    let document = plan::document(title, &chapters, &warnings);
    fs::write(path, document).map_err(|error| Failure::writing(path, &error))
}
