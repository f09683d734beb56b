//! Converts the rules from the user's units to the packer's, and back.

use packline_api::exact::{Decimal, Grid, Rounding};
use packline_api::{SessionRequest, SettingsView};
use packline_core::packing::rules::{Gap, Guillotine, MaxBins, MaxWeight, RuleSet, Stock, Support};
use packline_core::packing::{MAX_SIDE, MAX_WEIGHT, Rotate};

use crate::numbers::{fraction, length, positive, share, steps, whole};
use crate::{Cause, Refusal};

/// Without a `max_weight`, weights are kept to the millionth.
const UNLIMITED_WEIGHTS: Grid = Grid { exponent: -6, rounding: Rounding::Down };

/// The finest grid of weights that can hold the session's `max_weight`.
pub fn weight_grid(request: &SessionRequest) -> Result<Grid, Refusal> {
    let Some(max_weight) = request.max_weight else { return Ok(UNLIMITED_WEIGHTS) };
    Ok(Grid::finest_for(&[positive("max_weight", max_weight)?], MAX_WEIGHT))
}

pub fn read(
    request: &SessionRequest,
    lengths: Grid,
    weights: Grid,
    stock: Option<Stock>,
) -> Result<RuleSet, Refusal> {
    let max_weight = |given| length("max_weight", given, weights).map(MaxWeight);
    let max_bins = |given| whole("max_bins", given).map(MaxBins);
    let support = |given| fraction("support", given).map(Support);
    Ok(RuleSet {
        rotate: request.rotate.map_or(Rotate::None, Rotate::from),
        gap: request.gap.map_or(Ok(Gap(0)), |given| gap(given, lengths))?,
        max_weight: request.max_weight.map(max_weight).transpose()?,
        max_bins: request.max_bins.map(max_bins).transpose()?,
        support: request.support.map(support).transpose()?,
        guillotine: (request.guillotine == Some(true)).then_some(Guillotine),
        stock,
    })
}

/// Adds the rules that are set to `view`.
#[deny(unused_variables)]
pub fn show(rules: &RuleSet, lengths: Grid, weights: Grid, view: SettingsView) -> SettingsView {
    // The stock is shown with its labels, which are not in the rules.
    let RuleSet { rotate, gap, max_weight, max_bins, support, guillotine, stock: _ } = *rules;
    SettingsView {
        rotate: (rotate != Rotate::None).then(|| rotate.into()),
        gap: (gap.0 > 0).then(|| lengths.number(gap.0)),
        max_weight: max_weight.map(|most| weights.number(most.0)),
        max_bins: max_bins.map(|most| most.0),
        support: support.map(|least| share(least.0)),
        guillotine: guillotine.map(|_| true),
        ..view
    }
}

/// Checks the limit here, where the message can give it in the user's units.
fn gap(gap: Decimal, lengths: Grid) -> Result<Gap, Refusal> {
    match steps("gap", gap, lengths)? {
        steps @ 0..=MAX_SIDE => Ok(Gap(steps)),
        _ => Err(Cause::Invalid
            .of_field("gap", format_args!("is {gap}: give at most {}", lengths.number(MAX_SIDE)))),
    }
}
