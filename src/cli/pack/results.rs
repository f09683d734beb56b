//! What `pack` prints: placements, refusals and the summary.

use super::Origin;
use crate::cli::Failure;
use crate::cli::console::{Output, count, facts, percent, tell};
use crate::cli::source::Source;
use crate::formats::{OutputFormat, PlacementWriter};
use crate::wire::{GuaranteeView, ItemView, Kind, PackingStats};

/// The totals of a packing at the end.
pub struct Outcome {
    pub kind: Kind,
    pub stats: PackingStats,
    pub guarantee: Option<GuaranteeView>,
    /// Further lines for the summary.
    pub notes: Vec<(&'static str, String)>,
}

pub struct Results {
    pub source: Source,
    writer: PlacementWriter<Output>,
    placed: u64,
    refused: u64,
    last_refused: Option<Origin>,
}

impl Results {
    pub fn new(
        source: Source,
        format: OutputFormat,
        axes: usize,
        weights: bool,
    ) -> Result<Self, Failure> {
        let writer = PlacementWriter::new(Output::new(source.bar.clone()), format, axes, weights);
        Ok(Self { source, writer: writer?, placed: 0, refused: 0, last_refused: None })
    }

    pub fn placed(&mut self, item: &ItemView) -> Result<(), Failure> {
        self.placed += 1;
        if self.placed.is_multiple_of(256) {
            self.source.bar.set_message(count(self.placed, "item"));
        }
        self.writer.write(item).map_err(Failure::from)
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
        self.refused += 1;
        if self.last_refused.replace(origin) != Some(origin) {
            self.source.reject(origin.line, detail);
        }
    }

    pub fn flush(&mut self) -> Result<(), Failure> {
        self.writer.flush().map_err(Failure::from)
    }

    pub fn finish(
        self,
        mut lines: Vec<(&'static str, String)>,
        outcome: Outcome,
        is_reordered: bool,
    ) -> Result<(), Failure> {
        let Outcome { kind, stats, guarantee, notes } = outcome;
        let refused =
            if self.refused > 0 { format!(", {} refused", self.refused) } else { String::new() };
        let guarantee =
            guarantee.map(|bound| format!("used ≤ {} × optimum + {}", bound.ratio, bound.additive));
        lines.push(("items", format!("{} placed{refused}", self.placed)));
        lines.extend(notes);
        lines.extend([
            (if kind == Kind::Strip { "height used" } else { "bins used" }, stats.used.to_string()),
            ("fill", percent(stats.fill.to_float())),
            ("lower bound", stats.lower_bound.to_string()),
            (
                "guarantee",
                guarantee.unwrap_or_else(|| "none is proved for these settings".to_owned()),
            ),
        ]);
        // On a server, the totals may be of other items too.
        if !is_reordered && stats.items == self.placed {
            lines.extend(saving(kind, &stats).map(|saving| ("hint", saving)));
        }
        self.source.bar.finish_and_clear();
        tell(&self.source.bar, facts(&lines));
        self.source.result()
    }
}

/// What `--reorder` could save at most, if anything.
fn saving(kind: Kind, stats: &PackingStats) -> Option<String> {
    let most = match (kind, stats.used.whole(), stats.lower_bound.whole()) {
        _ if stats.used == stats.lower_bound => return None,
        (Kind::Bins, Some(used), Some(least)) => format!("up to {}", count(used - least, "bin")),
        _ => "some height".to_owned(),
    };
    Some(format!("if the order is free, --reorder may save {most}"))
}
