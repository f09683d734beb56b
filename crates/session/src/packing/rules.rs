//! Converts the rules from the user's units to the packer's, and back.

use packline_api::exact::{Decimal, Grid, Rounding};
use packline_api::{SessionRequest, SettingsView};
use packline_core::packing::{MAX_SIDE, MAX_WEIGHT, Rotate, Rules};

use crate::numbers::{fraction, fraction_to_decimal, length, positive, steps, whole};
use crate::{Cause, RequestRefusal};

/// Without a `max_weight`, weights are kept to the millionth.
const DEFAULT_WEIGHT_GRID: Grid = Grid { exponent: -6, rounding: Rounding::Down };

/// The finest grid of weights that can hold every `max_weight` and `tare`. If some bin has no limit,
/// the grid is no finer than the default, so that it can hold any item's weight.
pub fn weight_grid(request: &SessionRequest) -> Result<Grid, RequestRefusal> {
    let max_weight = request.max_weight.map(|limit| positive("max_weight", limit)).transpose()?;
    let sizes = || request.stock.iter().flatten();
    let of_sizes = sizes().flat_map(|size| [size.max_weight, size.tare]);
    let is_above_zero = |weight: &Decimal| !weight.is_zero() && !weight.is_negative();
    let weights: Vec<_> = of_sizes.chain([max_weight]).flatten().filter(is_above_zero).collect();
    if weights.is_empty() {
        return Ok(DEFAULT_WEIGHT_GRID);
    }
    let finest = Grid::finest_for(&weights, MAX_WEIGHT);
    let limits_every_bin = max_weight.is_some() || sizes().all(|size| size.max_weight.is_some());
    let is_suitable = limits_every_bin || finest.exponent > DEFAULT_WEIGHT_GRID.exponent;
    Ok(if is_suitable { finest } else { DEFAULT_WEIGHT_GRID })
}

pub fn read(
    request: &SessionRequest,
    lengths: Grid,
    weights: Grid,
) -> Result<Rules, RequestRefusal> {
    let read_max_weight = |given| length("max_weight", given, weights);
    let mut rules = Rules::default();
    rules.rotate = request.rotate.map_or(Rotate::None, Rotate::from);
    rules.gap = request.gap.map_or(Ok(0), |given| distance("gap", given, lengths))?;
    rules.trim = request.trim.map_or(Ok(0), |given| distance("trim", given, lengths))?;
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
    let Rules {
        rotate, gap, trim, max_weight, max_bins, max_open_bins, support, guillotine, ..
    } = *rules;
    SettingsView {
        rotate: (rotate != Rotate::None).then(|| rotate.into()),
        gap: (gap > 0).then(|| lengths.number(gap)),
        trim: (trim > 0).then(|| lengths.number(trim)),
        max_weight: max_weight.map(|limit| weights.number(limit)),
        max_bins,
        max_open_bins,
        support: support.map(fraction_to_decimal),
        guillotine: guillotine.then_some(true),
        ..view
    }
}

/// Converts the gap or the trim. Its limit is checked here, so that the message can use the user's units.
fn distance(field: &str, given: Decimal, lengths: Grid) -> Result<u64, RequestRefusal> {
    match steps(field, given, lengths)? {
        steps @ 0..=MAX_SIDE => Ok(steps),
        _ => Err(Cause::Invalid.of_field(
            field,
            format_args!("is {given}: give at most {}", lengths.number(MAX_SIDE)),
        )),
    }
}
