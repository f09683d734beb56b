//! Checks the cells of columns that are not used. The first cell that may change the answer stops
//! the reading with a doubt.

use std::collections::HashMap;

use packline_api::exact::Decimal;

use super::guess;
use super::layout::Suspicion;
use super::record::Record;
use crate::columns::vocabulary::{ABOUT_SOMETHING_ELSE, HARMLESS, yes_or_no};
use crate::numbers::WrittenNumber;
use crate::{ColumnChoice, ColumnsProblem, Doubt, ReadError, ReadOptions, Role};

/// In a column of unknown meaning, a larger number than this is not suspected of being a quantity.
const MAX_LIKELY_QUANTITY: u64 = 999;
/// Bounds the memory for comparing the rows of each material.
const MAX_REMEMBERED_CELLS: usize = 10_000;
/// How many rows a guess at the columns is based on.
const MAX_SAMPLE_ROWS: usize = 20;

/// Checks each row's cells in the columns that the layout suspects by their names.
#[derive(Default)]
pub struct SuspectChecker {
    /// The first cell of each suspected material column, by the column's key and the row's material.
    first_cells: HashMap<(String, usize), String>,
}

impl SuspectChecker {
    pub fn check(
        &mut self,
        record: &Record,
        material: usize,
        options: &ReadOptions,
    ) -> Result<(), ReadError> {
        for &(suspicion, column) in &record.layout.suspects {
            let Some((_, text)) = record.nonempty_cell(Some(column)) else { continue };
            let cell = || record.cell_for_doubt(column);
            let doubt = match suspicion {
                Suspicion::Quantity if is_another_quantity(text, record) => {
                    Doubt::MayBeQuantity(cell())
                }
                // A cell such as `#c08040` is only a colour for a picture.
                Suspicion::Material
                    if !text.starts_with('#')
                        && self.differs_from_first_cell(record, column, material) =>
                {
                    Doubt::MayBeMaterial(cell())
                }
                Suspicion::Rotation => Doubt::MayRestrictRotation {
                    cell: cell(),
                    is_yes_or_no: yes_or_no(text).is_some(),
                },
                Suspicion::LoadLimit => Doubt::UnusableLoadLimit(cell()),
                Suspicion::Side if exceeds_a_side(text, record, options.axes) => {
                    unclear_header(ColumnsProblem::TooThick(cell()), &[record], options)
                }
                Suspicion::Quantity | Suspicion::Material | Suspicion::Side => continue,
            };
            return Err(record.fatal_error(doubt));
        }
        Ok(())
    }

    /// Whether the cell differs from the first one that this material had in this column.
    fn differs_from_first_cell(&mut self, record: &Record, column: usize, material: usize) -> bool {
        let key = (record.layout.headings[column].key.clone(), material);
        let cell = record.cell(column).to_lowercase();
        if let Some(first) = self.first_cells.get(&key) {
            return *first != cell;
        }
        if self.first_cells.len() < MAX_REMEMBERED_CELLS {
            self.first_cells.insert(key, cell);
        }
        false
    }
}

fn number(cell: &str) -> Option<Decimal> {
    WrittenNumber::new(cell)?.any_value()
}

/// Whether the cell is a whole number other than 1 and other than the row's quantity.
fn is_another_quantity(cell: &str, record: &Record) -> bool {
    let quantity = record.nonempty_cell(record.layout.quantity).and_then(|(_, text)| number(text));
    number(cell).is_some_and(|count| {
        count.whole().is_some_and(|count| count != 1) && Some(count) != quantity
    })
}

fn exceeds_a_side(cell: &str, record: &Record, axes: usize) -> bool {
    let length = |cell| number(cell).map(Decimal::to_float);
    let mut sides = record.sides(axes).filter_map(|(_, side)| length(side));
    length(cell).is_some_and(|thickness| sides.any(|side| thickness > side))
}

/// Builds the doubt about the header of `records`, which must not be empty.
fn unclear_header(problem: ColumnsProblem, records: &[&Record], options: &ReadOptions) -> Doubt {
    let names: Vec<_> =
        records[0].layout.headings.iter().map(|heading| heading.key.clone()).collect();
    let rows: Vec<_> = records.iter().take(MAX_SAMPLE_ROWS).map(|row| row.cells.clone()).collect();
    guess::unclear_header(problem, &names, &rows, options)
}

/// Checks the columns whose names are not in the vocabulary. A column of small whole numbers may be
/// the quantity. If the thickness stands in for a side, any column of numbers may be that side.
pub fn check_unknown_columns(records: &[&Record], options: &ReadOptions) -> Result<(), ReadError> {
    let Some(first) = records.first() else { return Ok(()) };
    let layout = &first.layout;
    let names_a_side =
        |choice: &_| matches!(choice, ColumnChoice::Named(role, _) if role.is_side());
    if options.columns.iter().any(names_a_side) {
        return Ok(());
    }
    let is_thickness = |&side: &usize| layout.headings[side].role == Some(Role::Thickness);
    let lacks_a_side = options.axes < 3 && layout.sides.iter().any(is_thickness);
    for (column, heading) in layout.unused(options.axes) {
        let is_row_number = column == 0 && heading.words.is_empty();
        if heading.role.is_some()
            || heading.is_chosen
            || heading.has_any_word(HARMLESS)
            || heading.has_any_word(ABOUT_SOMETHING_ELSE)
            || is_row_number
        {
            continue;
        }
        let cells =
            records.iter().filter_map(|&row| Some((row, row.nonempty_cell(Some(column))?.1)));
        let numbers = cells.map(|(row, cell)| Some((row, number(cell)?)));
        let Some(numbers) = numbers.collect::<Option<Vec<_>>>() else { continue };
        if lacks_a_side && !numbers.is_empty() {
            let problem = ColumnsProblem::MayBeASide(layout.column(column));
            return Err(first.fatal_error(unclear_header(problem, records, options)));
        }
        let as_count =
            |number: Decimal| number.whole().filter(|&count| count <= MAX_LIKELY_QUANTITY);
        let counts =
            numbers.iter().map(|(_, number)| as_count(*number)).collect::<Option<Vec<_>>>();
        let Some(counts) = counts.filter(|_| layout.quantity.is_none()) else { continue };
        let are_consecutive =
            counts.len() > 2 && counts.windows(2).all(|pair| pair[1] == pair[0] + 1);
        if !are_consecutive && let Some(index) = counts.iter().position(|&count| count > 1) {
            let (record, _) = numbers[index];
            return Err(record.fatal_error(Doubt::MayBeQuantity(record.cell_for_doubt(column))));
        }
    }
    Ok(())
}
