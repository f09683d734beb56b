//! Converts the rules from the user's units to the packer's, and back.

use packline_api::exact::{Decimal, Grid, Rounding};
use packline_api::{SessionRequest, SettingsView};
use packline_core::packing::{MAX_SIDE, MAX_WEIGHT, Rotate, Rules};

use crate::numbers::{fraction, fraction_to_decimal, length, positive, steps, whole};
use crate::{Cause, RequestRefusal};

/// Without a `max_weight`, weights are kept to the millionth.
const DEFAULT_WEIGHT_GRID: Grid = Grid { exponent: -6, rounding: Rounding::Down };

/// The finest grid of weights that can hold the session's `max_weight`.
pub fn weight_grid(request: &SessionRequest) -> Result<Grid, RequestRefusal> {
    let Some(max_weight) = request.max_weight else { return Ok(DEFAULT_WEIGHT_GRID) };
    Ok(Grid::finest_for(&[positive("max_weight", max_weight)?], MAX_WEIGHT))
}

pub fn read(
    request: &SessionRequest,
    lengths: Grid,
    weights: Grid,
) -> Result<Rules, RequestRefusal> {
    let read_max_weight = |given| length("max_weight", given, weights);
    let mut rules = Rules::default();
    rules.rotate = request.rotate.map_or(Rotate::None, Rotate::from);
    rules.gap = request.gap.map_or(Ok(0), |given| gap(given, lengths))?;
    rules.max_weight = request.max_weight.map(read_max_weight).transpose()?;
    rules.max_bins = request.max_bins.map(|given| whole("max_bins", given)).transpose()?;
    rules.max_open_bins =
        request.max_open_bins.map(|given| whole("max_open_bins", given)).transpose()?;
    rules.support = request.support.map(|given| fraction("support", given)).transpose()?;
    rules.guillotine = request.guillotine == Some(true);
    Ok(rules)
}

/// Adds the rules that are set to `view`.
pub fn add_to_view(
    rules: &Rules,
    lengths: Grid,
    weights: Grid,
    view: SettingsView,
) -> SettingsView {
    let Rules { rotate, gap, max_weight, max_bins, max_open_bins, support, guillotine, .. } =
        *rules;
    SettingsView {
        rotate: (rotate != Rotate::None).then(|| rotate.into()),
        gap: (gap > 0).then(|| lengths.number(gap)),
        max_weight: max_weight.map(|limit| weights.number(limit)),
        max_bins,
        max_open_bins,
        support: support.map(fraction_to_decimal),
        guillotine: guillotine.then_some(true),
        ..view
    }
}

/// Converts the gap. Its limit is checked here, so that the message can use the user's units.
fn gap(gap: Decimal, lengths: Grid) -> Result<u64, RequestRefusal> {
    match steps("gap", gap, lengths)? {
        steps @ 0..=MAX_SIDE => Ok(steps),
        _ => Err(Cause::Invalid
            .of_field("gap", format_args!("is {gap}: give at most {}", lengths.number(MAX_SIDE)))),
    }
}
