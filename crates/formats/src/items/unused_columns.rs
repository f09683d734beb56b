//! Judges the columns that are not used by what the first rows have in them. A column that may change
//! the answer stops the reading with a doubt, whatever its name.

use std::collections::{HashMap, HashSet};

use packline_api::exact::Decimal;

use super::guess::{MAX_LIKELY_QUANTITY, material_in_text, may_be_material};
use super::layout::{AXIS_LETTERS, Layout};
use super::record::Record;
use super::row_parser::without_currency;
use super::suspect_columns::{number, unclear_header};
use crate::columns::Heading;
use crate::columns::vocabulary::{
    ABOUT_SOMETHING_ELSE, HARMLESS, LABELS_STOCK, STOCK, Words, yes_or_no,
};
use crate::numbers::WrittenNumber;
use crate::numbers::size_cell::{count_in_name, lengths};
use crate::{
    Cell, ColumnChoice, ColumnsProblem, Doubt, Grouping, Purpose, ReadError, ReadOptions, Role,
    Unit,
};

/// A size before trimming, or with its packaging, is at most this many times the size that is read.
const MAX_OVERSIZE: f64 = 1.25;
/// How many names or notes are searched for a material.
const MAX_TEXTS_READ: usize = 200;
const NOTES: Words = Words("note notes comment comments remark remarks");

/// A column that is not used, or only names the rows, with its cells that are not empty.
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
    let column = |position: usize| {
        let cells =
            records.iter().filter_map(|&row| Some((row, row.nonempty_cell(Some(position))?.1)));
        let column =
            Unused { position, heading: &layout.headings[position], cells: cells.collect() };
        (!column.heading.is_chosen && !column.cells.is_empty()).then_some(column)
    };
    let columns: Vec<_> =
        layout.unused(options.axes).filter_map(|(position, _)| column(position)).collect();
    // A column called `Units` may have been taken for the quantity.
    let amounts = layout.quantity.filter(|&at| layout.headings[at].role == Some(Role::Amount));
    for column in columns.iter().chain(&amounts.and_then(column)) {
        column.check_unit(layout, options)?;
    }
    if has_header && !options.chooses(Role::Size) {
        check_other_sizes(&columns, layout, options)?;
    }
    if options.purpose == Purpose::Stock {
        columns.iter().try_for_each(|column| column.check_in_stock(layout, options))?;
    }
    // A user who names the sides has seen the columns.
    if options.chooses(Role::Size) {
        return Ok(());
    }
    if has_header && options.purpose == Purpose::Items {
        for column in columns.iter().filter(|column| column.is_unknown() || column.may_count()) {
            column.check_side_or_quantity(records, options)?;
        }
    }
    columns.iter().try_for_each(|column| column.check_material(layout, options))?;
    let names = layout.id.filter(|_| has_header).and_then(column);
    if options.purpose == Purpose::Items && has_header {
        names.iter().try_for_each(|names| names.check_count_in_names(layout))?;
        for column in names.iter().chain(&columns) {
            column.check_material_in_text(records, options)?;
        }
    }
    Ok(())
}

impl Unused<'_> {
    fn is_unknown(&self) -> bool {
        let is_row_number = self.position == 0 && self.heading.words.is_empty();
        self.heading.role.is_none()
            && !self.heading.has_any_word(HARMLESS)
            && !self.heading.has_any_word(ABOUT_SOMETHING_ELSE)
            && !is_row_number
    }

    /// Whether a column such as `No.` has numbers that cannot be those of the rows.
    fn may_count(&self) -> bool {
        let numbers = || self.cells.iter().filter_map(|(_, cell)| number(cell)?.whole());
        let is_shuffled =
            || self.cells.len() > 4 && numbers().collect::<HashSet<_>>().len() == self.cells.len();
        self.heading.is_only_number() && !numbers().is_sorted_by(|a, b| a < b) && !is_shuffled()
    }

    /// Units of length matter if they differ from each other, or from that of the bins.
    fn check_unit(&self, layout: &Layout, options: &ReadOptions) -> Result<(), ReadError> {
        // One letter is more likely to be a code, such as M for medium.
        let unit = |cell: &str| Unit::named(cell).filter(|unit| !unit.is_weight() && cell != "M");
        let Some(units) = self.cells.iter().map(|(_, cell)| unit(cell)).collect::<Option<Vec<_>>>()
        else {
            return Ok(());
        };
        let (first, _) = self.cells[0];
        let has_own_unit = first.sides(options.axes).any(|(column, side)| {
            layout.headings[column].unit.or_else(|| WrittenNumber::new(side)?.unit).is_some()
        });
        let expected = options.unit.or(options.expected_unit).unwrap_or(units[0]);
        let other = units.iter().position(|&unit| unit != expected && !has_own_unit);
        let row = other.or((layout.quantity == Some(self.position)).then_some(0));
        row.map_or(Ok(()), |row| self.stop(row, Doubt::MayBeUnit))
    }

    fn check_count_in_names(&self, layout: &Layout) -> Result<(), ReadError> {
        let has_count =
            |(_, name): &(&Record, &str)| count_in_name(name).is_some_and(|count| count > 1);
        let row = layout.quantity.is_none().then(|| self.cells.iter().position(has_count));
        row.flatten().map_or(Ok(()), |row| self.stop(row, Doubt::MayBeQuantity))
    }

    /// Stops if nothing else gives the material, and most names or notes mention one, but not the same.
    fn check_material_in_text(
        &self,
        records: &[&Record],
        options: &ReadOptions,
    ) -> Result<(), ReadError> {
        let is_text = self.heading.role.is_some_and(|role| role.kind() == Role::Id)
            || self.heading.has_any_word(NOTES);
        if !is_text || !options.keeps_materials_apart() || records[0].has_material() {
            return Ok(());
        }
        let sample = self.cells.iter().take(MAX_TEXTS_READ).enumerate();
        let found: Vec<_> = sample
            .filter(|(_, (record, cell))| !repeats_the_size(record, cell, options.axes))
            .filter_map(|(row, (_, cell))| Some((row, material_in_text(cell, options.axes)?)))
            .collect();
        let other = found.iter().find(|(_, material)| *material != found[0].1);
        match other.filter(|_| 2 * found.len() > records.len().min(MAX_TEXTS_READ)) {
            Some(&(row, _)) => self.stop(row, Doubt::MayBeMaterial),
            None => Ok(()),
        }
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
        // Beside a column of names, one called `Board` is no second name.
        let names_stock = layout.id.is_some()
            && layout.material.is_empty()
            && matches!(&self.heading.words[..], [word] if STOCK.contains(word))
            && !cells.iter().any(|cell| number(cell).is_some() || yes_or_no(cell).is_some());
        if !options.keeps_materials_apart()
            || !(names_stock || may_be_material(self.heading, &cells, !layout.material.is_empty()))
            || self.cells.iter().all(|(record, cell)| repeats_the_size(record, cell, options.axes))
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
                (heading.has_any_word(LABELS_STOCK)
                    && !mentions("price cost")
                    && !heading.mentions_a_side())
                    || (self.position == 0 && heading.words.is_empty())
            }
        };
        // More letters than a currency's code has make a cell a label, such as `Rack 1`.
        let amount = |&(_, cell): &(&Record, &str)| {
            let has_few_letters = cell.matches(char::is_alphabetic).count() <= 3;
            number(cell).or_else(|| number(without_currency(cell)).filter(|_| has_few_letters))
        };
        let numbers: Vec<_> = self.cells.iter().filter_map(amount).collect();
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
        let is_number =
            !is_yes_or_no && !is_weight && heading.unit.is_none() && !heading.mentions_a_side();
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

fn repeats_the_size(record: &Record, cell: &str, axes: usize) -> bool {
    let numbers = || cell.split(|c: char| !c.is_ascii_digit() && c != '.').filter_map(number);
    let lengths = lengths(cell).unwrap_or_default();
    record.sides(axes).filter_map(|(_, side)| number(side)).all(|side| {
        lengths.iter().any(|length| number(&length.text) == Some(side))
            || (axes > 1 && numbers().any(|own| own == side))
    })
}

/// Stops if each side has a column that is never far from it, and that would leave less room: larger
/// for items, and smaller for bins. One such column is enough if it has the name of a side.
fn check_other_sizes(
    columns: &[Unused],
    layout: &Layout,
    options: &ReadOptions,
) -> Result<(), ReadError> {
    let is_stock = options.purpose == Purpose::Stock;
    let ratios = |column: &Unused, side: usize| -> Option<Vec<f64>> {
        let ratio = |&(record, cell): &(&Record, &str)| {
            let ratio = number(cell)?.to_float() / number(record.cell(side))?.to_float();
            Some(if is_stock { ratio.recip() } else { ratio })
        };
        column
            .cells
            .iter()
            .map(|cell| ratio(cell).filter(|ratio| (1.0..=MAX_OVERSIZE).contains(ratio)))
            .collect()
    };
    let (mut others, mut first, mut is_named) = (layout.sides.clone(), None, false);
    for (axis, &side) in layout.sides.iter().enumerate() {
        let is_free = |column: &&Unused| {
            let is_a_side = column.heading.role.is_none()
                && column.heading.mentions_a_side()
                && !column.heading.has_any_word(ABOUT_SOMETHING_ELSE)
                && !column.heading.has_any_word(STOCK);
            (column.is_unknown() || is_a_side) && !others.contains(&column.position)
        };
        let found =
            columns.iter().filter(is_free).find_map(|column| Some((column, ratios(column, side)?)));
        let Some((column, ratios)) = found else { continue };
        if let Some(row) = ratios.iter().position(|&ratio| ratio > 1.0) {
            first.get_or_insert((column, row, side));
            is_named |= column.heading.mentions_a_side();
        }
        others[axis] = column.position;
    }
    let has_all = others.iter().zip(&layout.sides).all(|(other, side)| other != side);
    let Some((column, row, side)) =
        first.filter(|_| others.len() == options.axes && (has_all || is_named))
    else {
        return Ok(());
    };
    let as_sides = |columns: &[usize]| {
        let keys = columns.iter().map(|&column| layout.headings[column].key.clone());
        AXIS_LETTERS
            .into_iter()
            .zip(keys)
            .map(|(axis, key)| ColumnChoice::Named(axis, key))
            .collect()
    };
    let (other, as_read) = (as_sides(&others), as_sides(&layout.sides));
    column.stop(row, |cell| Doubt::MayBeTheSize { cell, side: layout.column(side), other, as_read })
}
