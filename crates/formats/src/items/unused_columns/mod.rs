//! Judges the columns that are not used by what the first rows have in them. A column that may change
//! the answer raises a doubt, whatever its name.

mod other_sizes;
mod stock;

use std::collections::{HashMap, HashSet};

use packline_api::exact::Decimal;

use self::other_sizes::{check_inches, check_other_sizes};
use super::finding::Finding;
use super::guess::MAX_LIKELY_QUANTITY;
use super::layout::Layout;
use super::material_hints::{Known, is_surely_material, material_in_text, may_be_material};
use super::record::Record;
use super::row_parser::number_of_pieces;
use super::suspect_columns::{number, unclear_header};
use crate::columns::Heading;
use crate::columns::vocabulary::{ABOUT_SOMETHING_ELSE, HARMLESS, OTHER_SUBJECTS, STOCK, Words};
use crate::numbers::WrittenNumber;
use crate::numbers::size_cell::{count_in_name, lengths};
use crate::{Cell, ColumnsProblem, Doubt, MULTIPLICATION_SIGNS, Purpose, ReadOptions, Role, Unit};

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
pub fn check(records: &[&Record], has_header: bool, options: &ReadOptions) -> Vec<Finding> {
    let mut found = Vec::new();
    let Some(first) = records.first().filter(|_| !options.has_columns_by_position()) else {
        return found;
    };
    let layout = &first.layout;
    let cells_of = |position: usize| {
        let cells =
            records.iter().filter_map(|&row| Some((row, row.nonempty_cell(Some(position))?.1)));
        Unused { position, heading: &layout.headings[position], cells: cells.collect() }
    };
    let column = |position| {
        Some(cells_of(position))
            .filter(|column| !column.heading.is_chosen && !column.cells.is_empty())
    };
    let columns: Vec<_> =
        layout.unused(options.axes).filter_map(|(position, _)| column(position)).collect();
    // A column called `Units` may have been taken for the quantity.
    let amounts = layout.quantity.filter(|&at| layout.headings[at].role == Some(Role::Amount));
    for column in columns.iter().chain(&amounts.and_then(column)) {
        found.extend(column.check_unit(layout, options));
    }
    if has_header && !options.chooses(Role::Size) {
        found.extend(check_inches(&columns, layout, options));
        // A plain `Length` was preferred to a `Stock length`, which may still be the size to cut.
        let was_replaced = |(_, heading): &(usize, &Heading)| {
            heading.has_any_word(OTHER_SUBJECTS) && !options.ignored_columns.contains(&heading.key)
        };
        let others =
            layout.unused(options.axes).filter(|other| !other.1.is_chosen || was_replaced(other));
        let others: Vec<_> = others
            .map(|(position, _)| cells_of(position))
            .filter(|column| !column.cells.is_empty())
            .collect();
        found.extend(check_other_sizes(&others, layout, options));
    }
    if options.purpose == Purpose::Stock {
        found.extend(columns.iter().filter_map(|column| column.check_in_stock(layout, options)));
    }
    // A user who names the sides has seen the columns.
    if options.chooses(Role::Size) {
        return found;
    }
    if has_header && options.purpose == Purpose::Items {
        for column in columns.iter().filter(|column| column.is_unknown() || column.may_count()) {
            found.extend(column.check_side_or_quantity(records, options));
        }
        found.extend(columns.iter().filter_map(|column| column.check_pieces(layout, options)));
    }
    found.extend(columns.iter().filter_map(|column| column.check_material(layout, options)));
    let names = layout.id.filter(|_| has_header).and_then(column);
    if options.purpose == Purpose::Items && has_header {
        found.extend(names.iter().filter_map(|names| names.check_count_in_names(layout)));
        for column in names.iter().chain(&columns) {
            found.extend(column.check_material_in_text(records, options));
        }
    }
    found
}

impl Unused<'_> {
    fn is_unknown(&self) -> bool {
        let is_row_number = self.position == 0 && self.heading.words.is_empty();
        self.heading.role.is_none()
            && !self.heading.has_any_word(HARMLESS)
            && !self.heading.has_any_word(ABOUT_SOMETHING_ELSE)
            && !is_row_number
    }

    /// Whether a column such as `No.` has numbers that are unlike row numbers.
    fn may_count(&self) -> bool {
        let numbers = || self.cells.iter().filter_map(|(_, cell)| number(cell)?.whole());
        let is_shuffled =
            || self.cells.len() > 4 && numbers().collect::<HashSet<_>>().len() == self.cells.len();
        let may_number_rows = || numbers().is_sorted_by(|a, b| a < b) || is_shuffled();
        self.heading.may_count_things() && (self.heading.words.len() > 1 || !may_number_rows())
    }

    /// Units of length matter if they differ from each other, or from the unit of the bins.
    fn check_unit(&self, layout: &Layout, options: &ReadOptions) -> Option<Finding> {
        // One letter is more likely to be a code, such as M for medium.
        let unit = |cell: &str| Unit::named(cell).filter(|unit| !unit.is_weight() && cell != "M");
        let units = self.cells.iter().map(|(_, cell)| unit(cell)).collect::<Option<Vec<_>>>()?;
        let (first, _) = self.cells[0];
        let has_own_unit = first.sides(options.axes).any(|(column, side)| {
            layout.headings[column].unit.or_else(|| WrittenNumber::new(side)?.unit).is_some()
        });
        let expected = options.unit.or(options.expected_unit).unwrap_or(units[0]);
        let other = units.iter().position(|&unit| unit != expected && !has_own_unit);
        let row = other.or((layout.quantity == Some(self.position)).then_some(0))?;
        // Goods are also sold by the metre or the foot, whatever the unit of their sides.
        let is_strong = units.iter().any(|unit| unit.size() < Unit::FOOT.size());
        Some(self.finding(row, is_strong, Doubt::MayBeUnit))
    }

    /// Cells such as `2 pcs` may be counts, unless they count screws or scale a picture.
    fn check_pieces(&self, layout: &Layout, options: &ReadOptions) -> Option<Finding> {
        let counts = self.cells.iter().map(|(_, cell)| number(number_of_pieces(cell)?)?.whole());
        let counts = counts.collect::<Option<Vec<_>>>().filter(|_| {
            layout.quantity.is_none()
                && !self.heading.has_any_word(ABOUT_SOMETHING_ELSE)
                && !self.heading.has_any_word(Words("scale"))
        })?;
        let row = counts.iter().position(|&count| count > 1)?;
        // `12 pcs` may be what a box holds, and `2x` the density of a picture.
        let is_strong = options.axes < 3 && !self.cells[row].1.contains(MULTIPLICATION_SIGNS);
        Some(self.finding(row, is_strong, Doubt::MayBeQuantity))
    }

    /// The doubt is weak, because a name such as `Cola (x24)` may count something else.
    fn check_count_in_names(&self, layout: &Layout) -> Option<Finding> {
        let has_count =
            |(_, name): &(&Record, &str)| count_in_name(name).is_some_and(|count| count > 1);
        let row = layout.quantity.is_none().then(|| self.cells.iter().position(has_count))??;
        Some(self.finding(row, false, Doubt::MayBeQuantity))
    }

    /// Finds that no column gives the material, and most names or notes mention differing materials.
    /// The doubt is weak, because free text mentions materials for many reasons.
    fn check_material_in_text(
        &self,
        records: &[&Record],
        options: &ReadOptions,
    ) -> Option<Finding> {
        let is_text = self.heading.role.is_some_and(|role| role.kind() == Role::Id)
            || self.heading.has_any_word(NOTES);
        if !is_text || !options.keeps_materials_apart() || records[0].has_material() {
            return None;
        }
        let sample = self.cells.iter().take(MAX_TEXTS_READ).enumerate();
        let found: Vec<_> = sample
            .filter(|(_, (record, cell))| !repeats_the_size(record, cell, options.axes))
            .filter_map(|(row, (_, cell))| Some((row, material_in_text(cell, options.axes)?)))
            .collect();
        let other = found.iter().find(|(_, material)| *material != found[0].1);
        let &(row, _) = other.filter(|_| 2 * found.len() > records.len().min(MAX_TEXTS_READ))?;
        Some(self.finding(row, false, Doubt::MayBeMaterial))
    }

    fn finding(&self, row: usize, is_strong: bool, doubt: impl FnOnce(Cell) -> Doubt) -> Finding {
        let (record, _) = self.cells[row];
        let error = record.fatal_error(doubt(record.cell_for_doubt(self.position)));
        Finding { error, is_strong }
    }

    /// A column of small whole numbers may be the quantity. If the thickness stands in for a side, any
    /// unknown column of numbers may be that side.
    fn check_side_or_quantity(
        &self,
        records: &[&Record],
        options: &ReadOptions,
    ) -> Option<Finding> {
        let numbers =
            self.cells.iter().map(|(_, cell)| number(cell)).collect::<Option<Vec<_>>>()?;
        let layout = &records[0].layout;
        let is_thickness = |&side: &usize| layout.headings[side].role == Some(Role::Thickness);
        if options.axes < 3 && self.is_unknown() && layout.sides.iter().any(is_thickness) {
            let problem = ColumnsProblem::MayBeASide(layout.column(self.position));
            let error = records[0].fatal_error(unclear_header(problem, records, options));
            return Some(Finding { error, is_strong: true });
        }
        let as_count =
            |number: &Decimal| number.whole().filter(|&count| count <= MAX_LIKELY_QUANTITY);
        let counts = numbers.iter().map(as_count).collect::<Option<Vec<_>>>();
        let counts = counts.filter(|_| layout.quantity.is_none())?;
        let are_consecutive =
            counts.len() > 2 && counts.windows(2).all(|pair| pair[1] == pair[0] + 1);
        let row = counts.iter().position(|&count| count > 1).filter(|_| !are_consecutive)?;
        // `No. of bars` counts the items, but `No.` may number drawings, and `No. of coats` is neither.
        let counts_stock =
            self.heading.words.iter().any(|word| STOCK.contains(word.trim_end_matches('s')));
        Some(self.finding(row, self.is_unknown() || counts_stock, Doubt::MayBeQuantity))
    }

    /// Finds the first cell that differs from an earlier cell of the same material.
    fn check_material(&self, layout: &Layout, options: &ReadOptions) -> Option<Finding> {
        let cells: Vec<_> = self.cells.iter().map(|&(_, cell)| cell).collect();
        let known = Known { name: layout.id.is_some(), material: !layout.material.is_empty() };
        if !options.keeps_materials_apart()
            || !may_be_material(self.heading, &cells, known)
            || self.cells.iter().all(|(record, cell)| repeats_the_size(record, cell, options.axes))
        {
            return None;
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
        let row = self.cells.iter().position(differs)?;
        let is_strong = is_surely_material(self.heading, &cells, options.axes);
        Some(self.finding(row, is_strong, Doubt::MayBeMaterial))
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
