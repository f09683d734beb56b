//! Converts a stock from the user's units to the packer's, and back.

use std::sync::Arc;

use packline_api::exact::{Decimal, Grid};
use packline_api::{SessionRequest, StockRequest, StockView};
use packline_core::packing::{MAX_COST, PackerSettings, Sides, Stock};

use super::PackingSettings;
use super::container::to_steps;
use super::items::size_text;
use crate::numbers::{MAX_ID_CHARS, check_text, steps, whole, wrong_length};
use crate::{Cause, Mention, RequestRefusal};

/// A size's position in its stock, as a placement gives it.
pub type StockIndex = u8;

/// What the packer does not know of a stock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StockLabels {
    /// One for each size.
    pub ids: Arc<[Arc<str>]>,
    pub costs: Grid,
}

/// If the session has a stock, returns a packer's settings with that stock, the stock's labels and
/// the grid of its lengths.
pub fn read(
    request: &SessionRequest,
) -> Result<Option<(PackerSettings, StockLabels, Grid)>, RequestRefusal> {
    let Some(given) = &request.stock else { return Ok(None) };
    if !request.container.is_empty() {
        return Err(Cause::Invalid.with_detail("both stock and container are given: leave one out"));
    }
    let (sizes, lengths) = read_sizes(given, request.resolution)?;
    let (each_cost, costs) = read_costs(given, &sizes, lengths)?;
    let sizes =
        given.iter().zip(sizes).zip(each_cost).enumerate().map(|(n, ((each, size), cost))| {
            let count = each.count.map(|count| whole(format_args!("stock[{n}].count"), count));
            let stock = Stock::new(size).with_cost(cost);
            Ok(count.transpose()?.into_iter().fold(stock, Stock::with_count))
        });
    let settings = PackerSettings::with_stock(&sizes.collect::<Result<Vec<_>, RequestRefusal>>()?)?;
    Ok(Some((settings, StockLabels { ids: read_ids(given)?.into(), costs }, lengths)))
}

fn read_sizes(
    given: &[StockRequest],
    resolution: Option<Decimal>,
) -> Result<(Vec<Sides>, Grid), RequestRefusal> {
    let axes = given.first().map_or(1, |first| first.size.len());
    let mut sides = Vec::new();
    for (n, StockRequest { size, .. }) in given.iter().enumerate() {
        let field = format!("stock[{n}].size");
        if !(1..=3).contains(&size.len()) {
            return Err(wrong_length(&field, size, "1, 2 or 3 sides"));
        }
        if size.len() != axes {
            return Err(wrong_length(&field, size, format!("{axes}, as stock[0].size has")));
        }
        sides.extend(
            size.iter().enumerate().map(|(axis, &side)| (format!("{field}[{axis}]"), side)),
        );
    }
    let (fields, sides): (Vec<_>, Vec<_>) = sides.into_iter().unzip();
    let (sides, grid) = to_steps(&fields, &sides, resolution)?;
    Ok((sides.chunks(axes).filter_map(Sides::new).collect(), grid))
}

/// Each cost keeps the first 12 digits of the highest. The grid is no finer than they need, which
/// leaves the most room for their sum.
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
        given.iter().zip(sizes).map(|(each, size)| each.cost.unwrap_or(volume(size))).collect();
    let above_zero: Vec<_> = costs.iter().copied().filter(|cost| !cost.is_zero()).collect();
    let on = |grid| {
        let in_steps = |(n, &cost)| steps(format_args!("stock[{n}].cost"), cost, grid);
        costs.iter().enumerate().map(in_steps).collect::<Result<Vec<_>, _>>()
    };
    let finest = Grid::finest_for(&above_zero, MAX_COST);
    let grid = finest.coarsest_for(&on(finest)?);
    Ok((on(grid)?, grid))
}

/// A size without an id is named by its sides, and numbered if that name is taken.
fn read_ids(given: &[StockRequest]) -> Result<Vec<Arc<str>>, RequestRefusal> {
    let mut ids: Vec<Arc<str>> = Vec::new();
    for (n, StockRequest { id, size, .. }) in given.iter().enumerate() {
        let Some(id) = id else {
            let is_taken = |name: &str| {
                ids.iter().chain(given.iter().flat_map(|each| &each.id)).any(|id| **id == *name)
            };
            let numbered = (2..).map(|number| format!("{}-{number}", size_text(size)));
            let name =
                std::iter::once(size_text(size)).chain(numbered).find(|name| !is_taken(name));
            ids.extend(name.map(Arc::from));
            continue;
        };
        let field = format!("stock[{n}].id");
        check_text(&field, id, 1..=MAX_ID_CHARS)?;
        if let Some(first) = ids.iter().position(|earlier| earlier == id) {
            let other = format!("stock[{first}].id");
            return Err(Cause::Invalid
                .with_detail(format!("{field} is {id:?}, as is {other}: give each size its own"))
                .with_field(&field)
                .with_mentions([&field, &other].map(|name| Mention::Field(name))));
        }
        ids.push(id.clone());
    }
    Ok(ids)
}

impl PackingSettings {
    /// The id of the size that a placement names.
    pub fn stock_id(&self, stock: Option<StockIndex>) -> Option<&Arc<str>> {
        self.stock.as_ref()?.ids.get(usize::from(stock?))
    }

    /// The sides of a bin whose placements name this size, or of a strip's base.
    pub fn bin_size(&self, stock: Option<StockIndex>) -> Sides {
        let of_stock = || Some(self.model.stock().get(usize::from(stock?))?.size());
        of_stock().unwrap_or_else(|| self.model.container.bounded_sides())
    }

    pub fn stock_view(&self) -> Option<Vec<StockView>> {
        let StockLabels { ids, costs } = self.stock.as_ref()?;
        let view = |(each, id): (&Stock, &Arc<str>)| StockView {
            id: id.clone(),
            size: self.lengths.numbers(&each.size()),
            count: each.count(),
            cost: costs.number(each.cost()),
            _non_exhaustive: (),
        };
        Some(self.model.stock().iter().zip(ids.iter()).map(view).collect())
    }
}
