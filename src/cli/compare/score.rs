//! How an algorithm did, over all the materials of the list.

use packline_api::exact::Decimal;
use packline_api::{GuaranteeView, PackingStats};
use serde::Serialize;

use super::field::Candidate;
use crate::cli::console::{percent, table, total};

#[derive(Serialize)]
pub struct Score {
    algorithm: &'static str,
    #[serde(flatten)]
    pub stats: PackingStats,
    pub refused: u64,
    /// `used / lower_bound − 1`, with the cost for `used` if there is a stock.
    over_lower_bound: Decimal,
    guarantee: Option<GuaranteeView>,
    seconds: Decimal,
}

impl Score {
    /// Of one algorithm, from its candidate for each material.
    pub fn of(candidates: &[&Candidate]) -> Self {
        let parts: Vec<_> =
            candidates.iter().map(|one| one.settings.stats_view(one.packer.stats())).collect();
        let sum = |figure: fn(&PackingStats) -> Decimal| total(parts.iter().map(figure));
        let (used, lower_bound) = (sum(|part| part.used), sum(|part| part.lower_bound));
        let cost = parts[0].cost.map(|_| sum(|part| part.cost.unwrap_or_default()));
        let filled: f64 =
            parts.iter().map(|part| part.fill.to_float() * part.used.to_float()).sum();
        let (spent, least) = (cost.unwrap_or(used).to_float(), lower_bound.to_float());
        let guarantees =
            candidates.iter().map(|one| Some(one.settings.guarantee_view(one.packer.guarantee()?)));
        let guarantee = guarantees.collect::<Option<Vec<_>>>().map(|all| GuaranteeView {
            ratio: Decimal::from_float(
                all.iter().map(|one| one.ratio.to_float()).fold(1.0, f64::max),
            ),
            additive: total(all.iter().map(|one| one.additive)),
            _non_exhaustive: (),
        });
        Self {
            algorithm: candidates[0].settings.model.algorithm.name(),
            stats: PackingStats {
                items: parts.iter().map(|part| part.items).sum(),
                used,
                cost,
                lower_bound,
                // With nothing used, a share is not a number, which gives 0.
                fill: Decimal::from_share(filled / used.to_float()),
                _non_exhaustive: (),
            },
            refused: candidates.iter().map(|one| one.refused).sum(),
            over_lower_bound: Decimal::from_share((spent - least) / least),
            guarantee,
            seconds: Decimal::from_share(candidates.iter().map(|one| one.time.as_secs_f64()).sum()),
        }
    }
}

pub fn score_table(scores: &[Score]) -> String {
    let used = if scores.iter().any(|score| score.stats.cost.is_some()) { "cost" } else { "used" };
    let head = ["algorithm", "items", used, "fill", "lower bound", "over it", "guarantee", "time"];
    let rows = scores.iter().map(
        |Score { algorithm, stats, over_lower_bound, guarantee, seconds, .. }| {
            [
                (*algorithm).to_owned(),
                stats.items.to_string(),
                stats.cost.unwrap_or(stats.used).to_string(),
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
