//! What `pack` prints while it works: placements and refusals.

use packline_api::ItemView;
use packline_formats::{Columns, OutputFormat, Placed, PlacementWriter};

use super::Origin;
use super::summary::{self, Outcome, Tally};
use crate::cli::Failure;
use crate::cli::console::{Output, count, tell};
use crate::cli::list::List;
use crate::cli::source::Source;

pub struct Results {
    pub source: Source,
    writer: PlacementWriter<Output>,
    names_materials: bool,
    /// One for each material.
    tallies: Vec<Tally>,
    placed: u64,
    last_refused: Option<Origin>,
}

impl Results {
    pub fn new(source: Source, format: OutputFormat, columns: Columns) -> Result<Self, Failure> {
        let writer = PlacementWriter::new(Output::new(source.bar.clone()), format, columns)?;
        let names_materials = columns.material;
        Ok(Self {
            source,
            writer,
            names_materials,
            tallies: Vec::new(),
            placed: 0,
            last_refused: None,
        })
    }

    /// Makes ready for items of the list's first so many materials.
    pub fn know_materials(&mut self, list: &List, materials: usize) {
        let new = self.tallies.len()..materials;
        self.tallies.extend(new.map(|at| Tally {
            material: list.material(at),
            placed: 0,
            refused: 0,
        }));
    }

    pub fn material(&self, origin: Origin) -> &str {
        &self.tallies[origin.material].material
    }

    pub fn placed(&mut self, origin: Origin, item: &ItemView) -> Result<(), Failure> {
        self.placed += 1;
        if self.placed.is_multiple_of(256) {
            self.source.bar.set_message(count(self.placed, "item"));
        }
        let tally = &mut self.tallies[origin.material];
        tally.placed += 1;
        let material = self.names_materials.then_some(tally.material.as_str());
        self.writer.write(&Placed { item, material }).map_err(Failure::from)
    }

    /// Starts the bar again for a search, and returns what tells it the share that is done.
    pub fn search_progress(&self, items: usize) -> impl FnMut(f32) + use<> {
        const STEPS: u64 = 1000;
        let (bar, items) = (self.source.bar.clone(), count(items as u64, "item"));
        bar.reset();
        bar.set_length(STEPS);
        let mut shown = None;
        move |done| {
            let step = (done * STEPS as f32) as u64;
            if shown.replace(step) != Some(step) {
                bar.set_position(step);
                bar.set_message(format!("searching with {items}"));
            }
        }
    }

    /// A row is reported once, however many of its items are refused.
    pub fn refused(&mut self, origin: Origin, detail: &str) {
        self.tallies[origin.material].refused += 1;
        if self.last_refused.replace(origin) != Some(origin) {
            self.source.reject(origin.line, detail);
        }
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        self.writer.flush().map_err(Failure::from)
    }

    /// Prints the summary. `outcomes` has an entry for each material, and None for one with no stock.
    pub fn finish(
        mut self,
        list: &List,
        outcomes: Vec<Option<Outcome>>,
        is_reordered: bool,
    ) -> Result<(), Failure> {
        self.know_materials(list, outcomes.len());
        let parts: Vec<_> = self.tallies.into_iter().zip(outcomes).collect();
        self.source.bar.finish_and_clear();
        tell(&self.source.bar, summary::text(list.notes(), &parts, is_reordered));
        self.source.result()
    }
}
