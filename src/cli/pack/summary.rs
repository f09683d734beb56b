//! The summary that `pack` ends with: the totals, and then each material's part in them.

use packline_api::{Kind, PackingStats};
use packline_lists::{GrandTotals, MaterialSummary, Order, Totals};

use crate::cli::console::{Facts, count, facts, percent, printable};

/// One material's results, and a fact about where they went: its pictures or its session.
pub type Part = (MaterialSummary, Option<(&'static str, String)>);

/// Formats the summary. It begins with `lines`, which say how the list was read.
pub fn summary_text(mut lines: Facts, parts: &[Part], order: Order, is_roll: bool) -> String {
    if let [only] = parts {
        lines.extend(material_facts(only, order, is_roll));
        return facts(&lines);
    }
    let summaries = || parts.iter().map(|(summary, _)| summary);
    let packings = || summaries().filter_map(|summary| summary.totals.as_ref());
    lines.push(("materials", format!("{}, each packed apart", parts.len())));
    lines.push(item_counts(
        summaries().map(|summary| summary.placed).sum(),
        summaries().map(|summary| summary.rejected).sum(),
    ));
    if let Some(first) = packings().next() {
        let sums = GrandTotals::of(&packings().map(|totals| &totals.stats).collect::<Vec<_>>());
        lines.push((used_label(first.kind, is_roll), sums.used.to_string()));
        lines.extend(sums.cost.map(|cost| ("cost", cost.to_string())));
    }
    let format_section = |part: &Part| {
        let heading = vec![("material", printable(&part.0.name))];
        facts(&[heading, material_facts(part, order, is_roll)].concat())
    };
    [facts(&lines)]
        .into_iter()
        .chain(parts.iter().map(format_section))
        .collect::<Vec<_>>()
        .join("\n\n")
}

fn material_facts((summary, destination): &Part, order: Order, is_roll: bool) -> Facts {
    let mut lines = vec![item_counts(summary.placed, summary.rejected)];
    let Some(totals @ Totals { kind, stats, guarantee, .. }) = &summary.totals else {
        lines.push(("stock used", "none suits it".to_owned()));
        return lines;
    };
    lines.extend(destination.clone());
    lines.push((used_label(*kind, is_roll), stats.used.to_string()));
    let describe_stock = |(id, bins)| format!("{bins} × {}", printable(id));
    let stock: Vec<_> = totals.stock_counts().into_iter().map(describe_stock).collect();
    lines.extend((!stock.is_empty()).then(|| ("stock used", stock.join(", "))));
    lines.extend(stats.cost.map(|cost| ("cost", cost.to_string())));
    let bound_suffix = if stats.cost.is_some() { ", on the cost" } else { "" };
    let guarantee = guarantee
        .as_ref()
        .map(|bound| format!("used ≤ {} × optimum + {}", bound.ratio, bound.additive));
    lines.extend([
        ("fill", percent(stats.fill.to_float())),
        ("lower bound", format!("{}{bound_suffix}", stats.lower_bound)),
        ("guarantee", guarantee.unwrap_or_else(|| "none is proved for these settings".to_owned())),
    ]);
    // The hint would be wrong for a session that also holds other items.
    if order == Order::AsListed && stats.items == summary.placed {
        lines.extend(reorder_hint(*kind, is_roll, stats).map(|hint| ("hint", hint)));
    }
    lines
}

fn item_counts(placed: u64, refused: u64) -> (&'static str, String) {
    let refused = if refused > 0 { format!(", {refused} refused") } else { String::new() };
    ("items", format!("{placed} placed{refused}"))
}

fn used_label(kind: Kind, is_roll: bool) -> &'static str {
    match kind {
        Kind::Strip if is_roll => "length used",
        Kind::Strip => "height used",
        _ => "bins used",
    }
}

/// Says what `--reorder` could save at most, if anything.
fn reorder_hint(kind: Kind, is_roll: bool, stats: &PackingStats) -> Option<String> {
    let saving = match (kind, stats.used.whole(), stats.lower_bound.whole()) {
        _ if stats.cost.unwrap_or(stats.used) == stats.lower_bound => return None,
        _ if stats.cost.is_some() => "some cost".to_owned(),
        (Kind::Bins, Some(used), Some(bound)) => format!("up to {}", count(used - bound, "bin")),
        _ if is_roll => "some length".to_owned(),
        _ => "some height".to_owned(),
    };
    Some(format!("if the order is free, --reorder may save {saving}"))
}
