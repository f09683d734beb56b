//! The summary that `pack` ends with: the totals, and then each material's part in them.

use std::sync::Arc;

use packline_api::{GuaranteeView, Kind, PackingStats};

use super::pictures::Pictures;
use crate::cli::console::{count, facts, percent, printable, total};

type Lines = Vec<(&'static str, String)>;

/// What became of the file's items of one material.
pub struct Tally {
    pub material: String,
    pub placed: u64,
    pub refused: u64,
}

/// The totals of a packing at the end.
pub struct Outcome {
    pub kind: Kind,
    pub stats: PackingStats,
    pub guarantee: Option<GuaranteeView>,
    /// The stock of each bin, if there is a stock.
    pub stock: Vec<Arc<str>>,
    pub pictures: Option<Pictures>,
    /// Further lines for the summary.
    pub notes: Lines,
}

pub fn text(mut lines: Lines, parts: &[(Tally, Option<Outcome>)], is_reordered: bool) -> String {
    if let [only] = parts {
        lines.extend(of_one(only, is_reordered));
        return facts(&lines);
    }
    let sum = |of: fn(&Tally) -> u64| parts.iter().map(|(tally, _)| of(tally)).sum();
    let outcomes = || parts.iter().filter_map(|(_, outcome)| outcome.as_ref());
    lines.push(("materials", format!("{}, each packed apart", parts.len())));
    lines.push(items(sum(|tally| tally.placed), sum(|tally| tally.refused)));
    if let Some(Outcome { kind, stats, .. }) = outcomes().next() {
        lines.push((used(*kind), total(outcomes().map(|outcome| outcome.stats.used)).to_string()));
        let cost = total(outcomes().filter_map(|outcome| outcome.stats.cost));
        lines.extend(stats.cost.map(|_| ("cost", cost.to_string())));
    }
    let part = |part: &(Tally, _)| {
        let heading = vec![("material", printable(&part.0.material))];
        facts(&[heading, of_one(part, is_reordered)].concat())
    };
    [facts(&lines)].into_iter().chain(parts.iter().map(part)).collect::<Vec<_>>().join("\n\n")
}

fn of_one((tally, outcome): &(Tally, Option<Outcome>), is_reordered: bool) -> Lines {
    let mut lines = vec![items(tally.placed, tally.refused)];
    let Some(Outcome { kind, stats, guarantee, stock, notes, .. }) = outcome else {
        lines.push(("stock used", "none suits it".to_owned()));
        return lines;
    };
    lines.extend(notes.iter().cloned());
    lines.push((used(*kind), stats.used.to_string()));
    lines.extend((!stock.is_empty()).then(|| ("stock used", stock_used(stock))));
    lines.extend(stats.cost.map(|cost| ("cost", cost.to_string())));
    let bound = if stats.cost.is_some() { ", on the cost" } else { "" };
    let guarantee = guarantee
        .as_ref()
        .map(|bound| format!("used ≤ {} × optimum + {}", bound.ratio, bound.additive));
    lines.extend([
        ("fill", percent(stats.fill.to_float())),
        ("lower bound", format!("{}{bound}", stats.lower_bound)),
        ("guarantee", guarantee.unwrap_or_else(|| "none is proved for these settings".to_owned())),
    ]);
    // On a server, the totals may be of other items too.
    if !is_reordered && stats.items == tally.placed {
        lines.extend(saving(*kind, stats).map(|saving| ("hint", saving)));
    }
    lines
}

fn items(placed: u64, refused: u64) -> (&'static str, String) {
    let refused = if refused > 0 { format!(", {refused} refused") } else { String::new() };
    ("items", format!("{placed} placed{refused}"))
}

fn used(kind: Kind) -> &'static str {
    if kind == Kind::Strip { "height used" } else { "bins used" }
}

/// As in `2 × full sheet, 1 × offcut`.
fn stock_used(bins: &[Arc<str>]) -> String {
    let mut counts: Vec<(&str, u64)> = Vec::new();
    for bin in bins {
        match counts.iter_mut().find(|(stock, _)| *stock == &**bin) {
            Some((_, count)) => *count += 1,
            None => counts.push((bin, 1)),
        }
    }
    let parts: Vec<_> =
        counts.iter().map(|(stock, count)| format!("{count} × {}", printable(stock))).collect();
    parts.join(", ")
}

/// What `--reorder` could save at most, if anything.
fn saving(kind: Kind, stats: &PackingStats) -> Option<String> {
    let most = match (kind, stats.used.whole(), stats.lower_bound.whole()) {
        _ if stats.cost.unwrap_or(stats.used) == stats.lower_bound => return None,
        _ if stats.cost.is_some() => "some cost".to_owned(),
        (Kind::Bins, Some(used), Some(least)) => format!("up to {}", count(used - least, "bin")),
        _ => "some height".to_owned(),
    };
    Some(format!("if the order is free, --reorder may save {most}"))
}
