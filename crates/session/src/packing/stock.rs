//! Converts a stock from the user's units to the packer's.

use std::collections::HashMap;
use std::sync::Arc;

use packline_api::exact::{Decimal, Grid};
use packline_api::{SessionRequest, StockRequest};
use packline_core::packing::{MAX_COST, PackerSettings, Sides, Stock};

use super::container::to_steps;

use crate::numbers::{
    MAX_ID_CHARS, check_text, length, size_text, steps, whole, wrong_length_error,
};
use crate::{Cause, Mention, RequestRefusal};

/// A size's position in its stock, as a placement gives it.
pub type StockIndex = usize;

/// The details of a stock that are needed only to write answers, and not by the packer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StockLabels {
    /// The id of each size.
    pub ids: Arc<[Arc<str>]>,
    /// The grid that converts costs.
    pub costs: Grid,
}

/// If the session has a stock, returns a packer's settings with that stock, the stock's labels and
/// the grid of its lengths.
pub fn read(
    request: &SessionRequest,
    weights: Grid,
) -> Result<Option<(PackerSettings, StockLabels, Grid)>, RequestRefusal> {
    let Some(given) = &request.stock else { return Ok(None) };
    if !request.container.is_empty() {
        return Err(Cause::Invalid.with_detail("both stock and container are given: leave one out"));
    }
    let (sizes, lengths) = read_sizes(given, request.resolution)?;
    let (cost_steps, costs) = read_costs(given, &sizes, lengths)?;
    let sizes = given.iter().zip(sizes).zip(cost_steps).enumerate().map(
        |(index, ((entry, size), cost))| {
            read_limits(Stock::new(size).with_cost(cost), (index, entry), lengths, weights)
        },
    );
    let settings = PackerSettings::with_stock(&sizes.collect::<Result<Vec<_>, RequestRefusal>>()?)?;
    Ok(Some((settings, StockLabels { ids: read_ids(given)?.into(), costs }, lengths)))
}

/// Adds to `stock` what limits the use of the size with this index.
fn read_limits(
    mut stock: Stock,
    (index, entry): (usize, &StockRequest),
    lengths: Grid,
    weights: Grid,
) -> Result<Stock, RequestRefusal> {
    let StockRequest {
        id: _,
        size: _,
        cost: _,
        count,
        max_weight,
        tare,
        trim,
        _non_exhaustive: (),
    } = *entry;
    let field = |name| format!("stock[{index}].{name}");
    if let Some(count) = count {
        stock = stock.with_count(whole(field("count"), count)?);
    }
    if let Some(limit) = max_weight {
        stock = stock.with_max_weight(length(field("max_weight"), limit, weights)?);
    }
    if let Some(tare) = tare {
        stock = stock.with_tare(steps(field("tare"), tare, weights)?);
    }
    if let Some(trim) = trim {
        stock = stock.with_trim(steps(field("trim"), trim, lengths)?);
    }
    Ok(stock)
}

fn read_sizes(
    given: &[StockRequest],
    resolution: Option<Decimal>,
) -> Result<(Vec<Sides>, Grid), RequestRefusal> {
    let axes = given.first().map_or(1, |first| first.size.len());
    let mut sides = Vec::new();
    for (index, StockRequest { size, .. }) in given.iter().enumerate() {
        let field = format!("stock[{index}].size");
        if !(1..=3).contains(&size.len()) {
            return Err(wrong_length_error(&field, size, "1, 2 or 3 sides"));
        }
        if size.len() != axes {
            return Err(wrong_length_error(&field, size, format!("{axes}, as stock[0].size has")));
        }
        sides.extend(
            size.iter().enumerate().map(|(axis, &side)| (format!("{field}[{axis}]"), side)),
        );
    }
    let (fields, sides): (Vec<_>, Vec<_>) = sides.into_iter().unzip();
    let (sides, grid) = to_steps(&fields, &sides, resolution)?;
    Ok((sides.chunks(axes).filter_map(Sides::new).collect(), grid))
}

/// Converts the costs to a grid on which the highest cost has at most 12 digits. The grid is no
/// finer than the costs need, which leaves the most room for their sum.
fn read_costs(
    given: &[StockRequest],
    sizes: &[Sides],
    lengths: Grid,
) -> Result<(Vec<u64>, Grid), RequestRefusal> {
    let volume = |size: &Sides| {
        let steps = size.iter().copied().map(u128::from).product();
        Decimal::new(steps, lengths.exponent * size.len() as i32)
    };
    let costs: Vec<_> =
        given.iter().zip(sizes).map(|(entry, size)| entry.cost.unwrap_or(volume(size))).collect();
    let above_zero: Vec<_> = costs.iter().copied().filter(|cost| !cost.is_zero()).collect();
    let costs_on_grid = |grid| {
        let in_steps = |(index, &cost)| steps(format_args!("stock[{index}].cost"), cost, grid);
        costs.iter().enumerate().map(in_steps).collect::<Result<Vec<_>, _>>()
    };
    let finest = Grid::finest_for(&above_zero, MAX_COST);
    let grid = finest.coarsest_for(&costs_on_grid(finest)?);
    Ok((costs_on_grid(grid)?, grid))
}

/// Returns the id of each size. A size without an id is named after its sides, with a number added
/// if that name is taken.
fn read_ids(given: &[StockRequest]) -> Result<Vec<Arc<str>>, RequestRefusal> {
    let mut index_by_id = HashMap::new();
    for (index, id) in
        given.iter().enumerate().filter_map(|(at, size)| Some((at, size.id.as_ref()?)))
    {
        let field = format!("stock[{index}].id");
        check_text(&field, id, 1..=MAX_ID_CHARS)?;
        if let Some(first) = index_by_id.insert(&**id, index) {
            let other = format!("stock[{first}].id");
            return Err(Cause::Invalid
                .with_detail(format!("{field} is {id:?}, as is {other}: give each size its own"))
                .with_field(&field)
                .with_mentions([&field, &other].map(|name| Mention::Field(name))));
        }
    }
    let mut uses_by_sides = HashMap::<String, u32>::new();
    let mut unused_name = |sides: String| loop {
        let uses = *uses_by_sides.entry(sides.clone()).and_modify(|uses| *uses += 1).or_insert(1);
        let name = if uses == 1 { sides.clone() } else { format!("{sides}-{uses}") };
        if !index_by_id.contains_key(name.as_str()) {
            return name.into();
        }
    };
    let id_of = |entry: &StockRequest| {
        entry.id.clone().unwrap_or_else(|| unused_name(size_text(&entry.size)))
    };
    Ok(given.iter().map(id_of).collect())
}
