//! `packline compare`: every algorithm that suits, on the same items.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::Failure;
use super::console::{count, facts, percent, table, tell};
use super::item_args::{FileArgs, SettingsArgs};
use super::source::Source;
use crate::exact::Decimal;
use crate::formats::Row;
use crate::packing::Algorithm;
use crate::packing::model::Packer;
use crate::session::{PackingSettings, Refusal};
use crate::wire::{GuaranteeView, PackingStats, SessionRequest};

const EXAMPLES: &str = "\
Examples:
  packline compare parts.csv --container 2440x1220
  packline compare jobs.csv --container 25x16 --kind strip --json";

/// Run every algorithm that suits a file, and print how each does
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("container", |arg| arg.required(true)))]
pub struct Args {
    #[command(flatten)]
    settings: SettingsArgs,
    #[command(flatten)]
    file: FileArgs,
    /// Prints a JSON list in place of the table
    #[arg(long)]
    json: bool,
}

struct Candidate {
    settings: PackingSettings,
    packer: Packer,
    time: Duration,
    refused: u64,
}

#[derive(Serialize)]
struct Score {
    algorithm: &'static str,
    #[serde(flatten)]
    stats: PackingStats,
    refused: u64,
    /// `used / lower_bound − 1`.
    over_lower_bound: Decimal,
    guarantee: Option<GuaranteeView>,
    seconds: Decimal,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let (mut candidates, left_out) = candidates(&args.settings.request().unwrap_or_default())?;
    let (mut source, mut items) = args.file.open(candidates[0].settings.model.container.axes())?;
    // All pack side by side, since standard input can be read only once.
    let mut read = 0;
    while let Some(row) = items.next_row().transpose() {
        match row {
            Ok(row) => {
                offer(&row, &mut candidates, &mut source);
                read += row.quantity;
                source.bar.set_message(count(read, "item"));
            }
            Err(fault) => source.report(fault)?,
        }
    }
    source.bar.finish_and_clear();

    candidates.sort_by_key(|candidate| (candidate.refused, candidate.packer.stats().used));
    let scores: Vec<_> = candidates.iter().map(Candidate::score).collect();
    let text = match args.json {
        true => serde_json::to_string_pretty(&scores).map_err(Failure::failed)? + "\n",
        false => score_table(&scores),
    };
    io::stdout().write_all(text.as_bytes())?;
    let mut notes = items.notes();
    notes.push(("items", read.to_string()));
    notes.extend(left_out.into_iter().map(|reason| ("left out", reason)));
    tell(&source.bar, facts(&notes));
    source.result()
}

/// The algorithms that can honour the request, and the reasons why others cannot. The default always can.
fn candidates(request: &SessionRequest) -> Result<(Vec<Candidate>, Vec<String>), Failure> {
    let common = SessionRequest { p: None, classes: None, ..request.clone() };
    let default = PackingSettings::new(&common).map_err(Failure::usage)?;
    let container = default.model.container;
    let (mut candidates, mut left_out) = (Vec::new(), Vec::new());
    for &algorithm in Algorithm::ALL.iter().filter(|algorithm| algorithm.packs(&container)) {
        let plain =
            SessionRequest { algorithm: Some(algorithm.name().to_owned()), ..common.clone() };
        if let Err(refusal) = PackingSettings::new(&plain) {
            left_out.push(refusal.detail);
            continue;
        }
        let p = request.p.filter(|_| algorithm.has_level_ratio(&container));
        let classes = request.classes.filter(|_| algorithm.uses_classes());
        candidates
            .push(Candidate::new(&SessionRequest { p, classes, ..plain }).map_err(Failure::usage)?);
    }
    Ok((candidates, left_out))
}

/// Gives a row to every candidate, and reports it if any refuses.
fn offer(row: &Row, candidates: &mut [Candidate], source: &mut Source) {
    let refusals: Vec<_> =
        candidates.iter_mut().filter_map(|candidate| candidate.place(row)).collect();
    if let Some(refusal) = refusals.first() {
        source.reject(row.line, refusal);
    }
}

impl Candidate {
    fn new(request: &SessionRequest) -> Result<Self, Refusal> {
        let settings = PackingSettings::new(request)?;
        Ok(Self { packer: settings.packer()?, settings, time: Duration::ZERO, refused: 0 })
    }

    /// Places a row's items until one is refused. The rest are equal, so they count as refused too.
    fn place(&mut self, row: &Row) -> Option<Refusal> {
        let mut left = row.quantity;
        let placed = self.settings.item(&row.item).and_then(|item| {
            let began = Instant::now();
            let placed =
                (0..row.quantity).try_for_each(|_| self.packer.place(&item).map(|_| left -= 1));
            self.time += began.elapsed();
            placed.map_err(|refusal| self.settings.explain_refusal(&row.item, refusal))
        });
        self.refused += left;
        placed.err()
    }

    fn score(&self) -> Score {
        let stats = self.packer.stats();
        let excess =
            stats.used.saturating_sub(stats.lower_bound) as f64 / stats.lower_bound.max(1) as f64;
        Score {
            algorithm: self.settings.model.algorithm.name(),
            stats: self.settings.stats_view(stats),
            refused: self.refused,
            over_lower_bound: Decimal::from_share(excess),
            guarantee: self
                .packer
                .guarantee()
                .map(|guarantee| self.settings.guarantee_view(guarantee)),
            seconds: Decimal::from_share(self.time.as_secs_f64()),
        }
    }
}

fn score_table(scores: &[Score]) -> String {
    let head =
        ["algorithm", "items", "used", "fill", "lower bound", "over it", "guarantee", "time"];
    let rows = scores.iter().map(
        |Score { algorithm, stats, over_lower_bound, guarantee, seconds, .. }| {
            [
                (*algorithm).to_owned(),
                stats.items.to_string(),
                stats.used.to_string(),
                percent(stats.fill.to_float()),
                stats.lower_bound.to_string(),
                percent(over_lower_bound.to_float()),
                guarantee.as_ref().map_or("none".to_owned(), |bound| {
                    format!("{} × opt + {}", bound.ratio, bound.additive)
                }),
                format!("{:.2} ms", seconds.to_float() * 1e3),
            ]
        },
    );
    table(&[head.map(str::to_owned)].into_iter().chain(rows).collect::<Vec<_>>())
}
