//! How well an algorithm did, over all the materials of the list.

use packline_api::exact::Decimal;
use packline_api::{GuaranteeView, PackingStats};
use serde::Serialize;

use super::candidate::Candidate;
use crate::totals::{GrandTotals, rounded_sum};

#[derive(Serialize)]
pub struct Score {
    pub algorithm: &'static str,
    #[serde(flatten)]
    pub stats: PackingStats,
    pub refused: u64,
    /// `used / lower_bound − 1`, with the cost for `used` if there is a stock.
    pub over_lower_bound: Decimal,
    pub guarantee: Option<GuaranteeView>,
    pub seconds: Decimal,
}

impl Score {
    /// Adds up one algorithm's candidates, of which there is one for each material.
    pub(super) fn new(candidates: &[&Candidate]) -> Self {
        let parts: Vec<_> = candidates
            .iter()
            .map(|candidate| candidate.settings.stats_view(candidate.packer.stats()))
            .collect();
        let GrandTotals { used, cost, lower_bound } =
            GrandTotals::of(&parts.iter().collect::<Vec<_>>());
        let filled: f64 =
            parts.iter().map(|part| part.fill.to_float() * part.used.to_float()).sum();
        let (spent, bound) = (cost.unwrap_or(used).to_float(), lower_bound.to_float());
        let guarantees = candidates.iter().map(|candidate| {
            Some(candidate.settings.guarantee_view(candidate.packer.guarantee()?))
        });
        let guarantee = guarantees.collect::<Option<Vec<_>>>().map(|guarantees| GuaranteeView {
            ratio: Decimal::from_float(
                guarantees.iter().map(|guarantee| guarantee.ratio.to_float()).fold(1.0, f64::max),
            ),
            additive: rounded_sum(guarantees.iter().map(|guarantee| guarantee.additive)),
            _non_exhaustive: (),
        });
        Self {
            algorithm: candidates[0].settings.model.algorithm.name(),
            stats: PackingStats {
                items: parts.iter().map(|part| part.items).sum(),
                used,
                cost,
                lower_bound,
                // If nothing is used, the quotient is NaN, which becomes 0.
                fill: Decimal::from_share(filled / used.to_float()),
                _non_exhaustive: (),
            },
            refused: candidates.iter().map(|candidate| candidate.refused).sum(),
            over_lower_bound: Decimal::from_share((spent - bound) / bound),
            guarantee,
            seconds: Decimal::from_share(
                candidates.iter().map(|candidate| candidate.time.as_secs_f64()).sum(),
            ),
        }
    }
}
