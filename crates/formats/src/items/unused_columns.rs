//! Judges the columns that are not used by what the first rows have in them. A column that may change
//! the answer stops the reading with a doubt, whatever its name.

use std::collections::HashMap;

use packline_api::exact::Decimal;

use super::guess::{MAX_LIKELY_QUANTITY, may_be_material};
use super::layout::{AXIS_LETTERS, Layout};
use super::record::Record;
use super::row_parser::without_currency;
use super::suspect_columns::{number, unclear_header};
use crate::columns::Heading;
use crate::columns::vocabulary::{ABOUT_SOMETHING_ELSE, HARMLESS, LABELS_STOCK, Words, yes_or_no};
use crate::numbers::size_cell::lengths;
use crate::{
    Cell, ColumnChoice, ColumnsProblem, Doubt, Grouping, Purpose, ReadError, ReadOptions, Role,
};

/// A size before trimming, or with its packaging, is at most this many times the size that is read.
const MAX_OVERSIZE: f64 = 1.25;

/// An unused column, with its cells that are not empty.
struct Unused<'a> {
    position: usize,
    heading: &'a Heading,
    cells: Vec<(&'a Record, &'a str)>,
}

/// Checks rows that have one layout.
pub fn check(
    records: &[&Record],
    has_header: bool,
    options: &ReadOptions,
) -> Result<(), ReadError> {
    let Some(first) = records.first().filter(|_| !options.has_columns_by_position()) else {
        return Ok(());
    };
    let layout = &first.layout;
    let columns = layout.unused(options.axes).filter(|(_, heading)| !heading.is_chosen).map(
        |(position, heading)| {
            let cells =
                records.iter().filter_map(|&row| Some((row, row.nonempty_cell(Some(position))?.1)));
            Unused { position, heading, cells: cells.collect() }
        },
    );
    let columns: Vec<_> = columns.filter(|column| !column.cells.is_empty()).collect();
    if options.purpose == Purpose::Stock {
        columns.iter().try_for_each(|column| column.check_in_stock(layout, options))?;
    }
    // A user who names the sides has seen the columns.
    if options.chooses(Role::Size) {
        return Ok(());
    }
    if has_header && options.purpose == Purpose::Items {
        check_larger_sizes(&columns, layout, options)?;
        for column in columns.iter().filter(|column| column.is_unknown()) {
            column.check_side_or_quantity(records, options)?;
        }
    }
    columns.iter().try_for_each(|column| column.check_material(layout, options))
}

impl Unused<'_> {
    fn is_unknown(&self) -> bool {
        let is_row_number = self.position == 0 && self.heading.words.is_empty();
        self.heading.role.is_none()
            && !self.heading.has_any_word(HARMLESS)
            && !self.heading.has_any_word(ABOUT_SOMETHING_ELSE)
            && !is_row_number
    }

    fn stop(&self, row: usize, doubt: impl FnOnce(Cell) -> Doubt) -> Result<(), ReadError> {
        let (record, _) = self.cells[row];
        Err(record.fatal_error(doubt(record.cell_for_doubt(self.position))))
    }

    /// A column of small whole numbers may be the quantity. If the thickness stands in for a side, any
    /// column of numbers may be that side.
    fn check_side_or_quantity(
        &self,
        records: &[&Record],
        options: &ReadOptions,
    ) -> Result<(), ReadError> {
        let Some(numbers) =
            self.cells.iter().map(|(_, cell)| number(cell)).collect::<Option<Vec<_>>>()
        else {
            return Ok(());
        };
        let layout = &records[0].layout;
        let is_thickness = |&side: &usize| layout.headings[side].role == Some(Role::Thickness);
        if options.axes < 3 && layout.sides.iter().any(is_thickness) {
            let problem = ColumnsProblem::MayBeASide(layout.column(self.position));
            return Err(records[0].fatal_error(unclear_header(problem, records, options)));
        }
        let as_count =
            |number: &Decimal| number.whole().filter(|&count| count <= MAX_LIKELY_QUANTITY);
        let counts = numbers.iter().map(as_count).collect::<Option<Vec<_>>>();
        let Some(counts) = counts.filter(|_| layout.quantity.is_none()) else { return Ok(()) };
        let are_consecutive =
            counts.len() > 2 && counts.windows(2).all(|pair| pair[1] == pair[0] + 1);
        match counts.iter().position(|&count| count > 1) {
            Some(row) if !are_consecutive => self.stop(row, Doubt::MayBeQuantity),
            _ => Ok(()),
        }
    }

    /// Stops at the first cell that differs from an earlier one of the same material.
    fn check_material(&self, layout: &Layout, options: &ReadOptions) -> Result<(), ReadError> {
        let cells: Vec<_> = self.cells.iter().map(|&(_, cell)| cell).collect();
        let repeats_the_size = |&(record, cell): &(&Record, &str)| {
            let has_side = |side: &str| {
                lengths(cell).iter().flatten().any(|length| number(&length.text) == number(side))
            };
            record.sides(options.axes).all(|(_, side)| has_side(side))
        };
        if !options.keeps_materials_apart()
            || !may_be_material(self.heading, &cells, !layout.material.is_empty())
            || self.cells.iter().all(repeats_the_size)
        {
            return Ok(());
        }
        let mut first_cells = HashMap::new();
        let differs = |&(record, cell): &(&'_ Record, &'_ str)| {
            let material = layout
                .material
                .iter()
                .chain(&layout.thickness)
                .map(|&column| record.cell(column).to_lowercase());
            let material =
                (material.collect::<Vec<_>>(), record.thickness.clone(), record.caption.clone());
            *first_cells.entry(material).or_insert_with(|| cell.to_lowercase())
                != cell.to_lowercase()
        };
        self.cells
            .iter()
            .position(differs)
            .map_or(Ok(()), |row| self.stop(row, Doubt::MayBeMaterial))
    }

    /// Any number may be a price, a count or a limit, and a yes or no may say what is in stock. Only
    /// words and labels are sure to change nothing.
    fn check_in_stock(&self, layout: &Layout, options: &ReadOptions) -> Result<(), ReadError> {
        let heading = self.heading;
        let mentions = |words| heading.has_any_word(Words(words));
        let is_label = match heading.role.map(Role::kind) {
            Some(Role::Id) => true,
            Some(Role::Material | Role::Thickness) => options.materials == Some(Grouping::Together),
            _ => {
                (heading.has_any_word(LABELS_STOCK) && !mentions("price cost"))
                    || (self.position == 0 && heading.words.is_empty())
            }
        };
        let numbers: Vec<_> =
            self.cells.iter().filter_map(|(_, cell)| number(without_currency(cell))).collect();
        let answers: Vec<_> = self.cells.iter().filter_map(|(_, cell)| yes_or_no(cell)).collect();
        let is_yes_or_no = answers.len() == self.cells.len() && answers.contains(&false);
        if is_label || !(is_yes_or_no || 2 * numbers.len() > self.cells.len()) {
            return Ok(());
        }
        let is_weight = heading.unit.is_some_and(|unit| unit.is_weight())
            || matches!(heading.role.map(Role::kind), Some(Role::Weight | Role::MaxLoad))
            || mentions("weight load payload");
        let is_count =
            numbers.iter().all(|number| number.whole().is_some()) && !mentions("price cost");
        let is_number = !is_yes_or_no && !is_weight && heading.unit.is_none();
        let roles = [
            (Role::Enabled, is_yes_or_no),
            (Role::MaxWeight, is_weight && layout.max_weight.is_none()),
            (Role::Tare, is_weight && layout.tare.is_none()),
            (Role::Cost, is_number && layout.cost.is_none()),
            (Role::Quantity, is_number && is_count && layout.quantity.is_none()),
        ];
        let likely_roles =
            roles.into_iter().filter_map(|(role, is_likely)| is_likely.then_some(role)).collect();
        self.stop(0, |cell| Doubt::UnusedStockColumn { cell, likely_roles })
    }
}

/// Stops if each side has a column that is at least as large in every row, and never by much.
fn check_larger_sizes(
    columns: &[Unused],
    layout: &Layout,
    options: &ReadOptions,
) -> Result<(), ReadError> {
    let ratios = |column: &Unused, side: usize| -> Option<Vec<f64>> {
        let ratio = |&(record, cell): &(&Record, &str)| {
            Some(number(cell)?.to_float() / number(record.cell(side))?.to_float())
        };
        column
            .cells
            .iter()
            .map(|cell| ratio(cell).filter(|ratio| (1.0..=MAX_OVERSIZE).contains(ratio)))
            .collect()
    };
    let (mut larger, mut first) = (Vec::<&Unused>::new(), None);
    for &side in &layout.sides {
        let is_free = |column: &&Unused| {
            column.is_unknown() && larger.iter().all(|taken| taken.position != column.position)
        };
        let Some((column, ratios)) =
            columns.iter().filter(is_free).find_map(|column| Some((column, ratios(column, side)?)))
        else {
            return Ok(());
        };
        first =
            first.or(ratios.iter().position(|&ratio| ratio > 1.0).map(|row| (column, row, side)));
        larger.push(column);
    }
    let Some((column, row, side)) = first.filter(|_| larger.len() == options.axes) else {
        return Ok(());
    };
    let as_sides = |headings: Vec<&Heading>| {
        AXIS_LETTERS
            .into_iter()
            .zip(headings)
            .map(|(axis, heading)| ColumnChoice::Named(axis, heading.key.clone()))
            .collect()
    };
    let larger = as_sides(larger.iter().map(|column| column.heading).collect());
    let as_read = as_sides(layout.sides.iter().map(|&side| &layout.headings[side]).collect());
    column.stop(row, |cell| Doubt::MayBeTheSize {
        cell,
        side: layout.column(side),
        larger,
        as_read,
    })
}
