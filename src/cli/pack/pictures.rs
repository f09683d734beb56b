//! `--svg` and `--plan`: a picture of each bin or of the strip, and a plan to print.

use std::fs;
use std::path::Path;

use packline_api::Decimal;
use packline_core::packing::Container;
use packline_formats::Inches;
use packline_lists::{KeptBins, List, LocalPlacer, short_name};
use packline_picture::plan::{self, Chapter, MAX_DRAWN_BINS};
use packline_picture::{View, placed};
use packline_session::{PackingSettings, PlacedItem};

use crate::cli::Failure;
use crate::cli::console::count;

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
        for (bin, items) in self.drawn_bins() {
            let name = match self.settings.model.container {
                Container::Strip { .. } => format!("{prefix}strip.svg"),
                Container::Roll { .. } => format!("{prefix}roll.svg"),
                _ => format!("{prefix}bin-{bin}.svg"),
            };
            let svg = placed::draw(self.settings, items[0].1.placement.stock_index(), items, &view);
            let path = folder.join(name);
            fs::write(&path, svg).map_err(|error| Failure::writing(&path, &error))?;
        }
        let files = count(self.drawn_bins().count() as u64, "file");
        let caveat = if self.has_every_bin() { "" } else { ", of the first bins only" };
        Ok(format!("{files} in {}{caveat}", folder.display()))
    }

    fn chapter(&self, min_offcut: Option<&[Decimal]>) -> Chapter<'_> {
        let items_by_bin = &self.bins.items_by_bin;
        let chapter = placed::chapter(self.settings, items_by_bin, min_offcut, self.view());
        Chapter { material: self.material.as_deref(), ..chapter }
    }

    fn drawn_bins(&self) -> impl Iterator<Item = (&u64, &Vec<(u64, PlacedItem)>)> {
        self.bins.items_by_bin.range(..MAX_DRAWN_BINS)
    }

    fn has_every_bin(&self) -> bool {
        self.bins.is_complete && self.drawn_bins().count() == self.bins.items_by_bin.len()
    }
}

/// `bad_rows` is the number of rows of which some or all items were not placed.
pub fn write_plan(
    path: &Path,
    title: &str,
    materials: &[Pictures],
    min_offcut: Option<&[Decimal]>,
    bad_rows: u64,
) -> Result<(), Failure> {
    let warnings = plan::warnings(bad_rows, materials.iter().all(Pictures::has_every_bin));
    let chapters: Vec<_> = materials.iter().map(|pictures| pictures.chapter(min_offcut)).collect();
    let document = plan::document(title, &chapters, &warnings);
    fs::write(path, document).map_err(|error| Failure::writing(path, &error))
}
