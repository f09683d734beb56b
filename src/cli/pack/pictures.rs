//! `--svg`: a picture of each bin, or of the strip.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::Failure;
use crate::cli::console::count;
use crate::picture::View;
use crate::session::{PackingSettings, PlacedItem};
use crate::wire::Kind;

/// Only the first bins are drawn, so that the items of later ones need not be kept in memory.
const MAX_PICTURES: u64 = 1_000;

pub struct Pictures {
    folder: PathBuf,
    bins: BTreeMap<u64, Vec<(u64, PlacedItem)>>,
    is_complete: bool,
}

impl Pictures {
    /// Makes the folder at once, so that a bad one is known before any work is done.
    pub fn new(folder: &Path) -> Result<Self, Failure> {
        fs::create_dir_all(folder).map_err(|error| Failure::writing(folder, &error))?;
        Ok(Self { folder: folder.to_owned(), bins: BTreeMap::new(), is_complete: true })
    }

    pub fn add(&mut self, index: u64, item: PlacedItem) {
        match item.placement.bin {
            bin if bin < MAX_PICTURES => self.bins.entry(bin).or_default().push((index, item)),
            _ => self.is_complete = false,
        }
    }

    /// Returns a line for the summary.
    pub fn write(self, settings: &PackingSettings) -> Result<String, Failure> {
        let view = View::new(settings.lengths.exponent);
        for (bin, items) in &self.bins {
            let name = match settings.kind() {
                Kind::Strip => "strip.svg".to_owned(),
                _ => format!("bin-{bin}.svg"),
            };
            let svg = settings.draw(items[0].1.placement.stock, items, &view);
            let path = self.folder.join(name);
            fs::write(&path, svg).map_err(|error| Failure::writing(&path, &error))?;
        }
        let which = if self.is_complete { "" } else { ", of the first bins only" };
        Ok(format!("{} in {}{which}", count(self.bins.len() as u64, "file"), self.folder.display()))
    }
}
