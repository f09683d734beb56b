//! Checks the cells of the columns that are suspect by their names. The first cell that may change
//! the answer stops the reading with a doubt.

use std::collections::HashMap;

use packline_api::exact::Decimal;

use super::finding::Finding;
use super::guess;
use super::layout::Suspicion;
use super::record::Record;
use crate::columns::vocabulary::{means_as_above, yes_or_no};
use crate::numbers::WrittenNumber;
use crate::{ColumnsProblem, Doubt, Purpose, ReadError, ReadOptions};

/// Bounds the memory for comparing the rows of each material.
const MAX_REMEMBERED_CELLS: usize = 10_000;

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

/// Finds that each material is named only in the first of its rows, as it is in the CSV of a sheet
/// with merged cells. `records` have one layout, and must not be empty.
pub fn check_empty_materials(records: &[&Record], options: &ReadOptions) -> Option<Finding> {
    let layout = &records[0].layout;
    let (&[column], None, Purpose::Items) =
        (&layout.material[..], options.materials, options.purpose)
    else {
        return None;
    };
    let is_empty = |record: &Record| means_as_above(record.cell(column));
    let empty = records.iter().find(|record| is_empty(record)).filter(|_| !is_empty(records[0]))?;
    let named = records.iter().filter(|record| !is_empty(record));
    let named: Vec<_> = named.map(|record| record.cell(column)).collect();
    if named.windows(2).any(|pair| pair[0] == pair[1]) {
        return None;
    }
    Some(Finding {
        error: empty.fatal_error(Doubt::MayBeAsAbove(layout.column(column))),
        // A list may also name only its exceptions, and leave the usual material out. A ditto mark
        // is not ambiguous.
        is_strong: !empty.cell(column).is_empty(),
    })
}

pub fn number(cell: &str) -> Option<Decimal> {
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
pub fn unclear_header(
    problem: ColumnsProblem,
    records: &[&Record],
    options: &ReadOptions,
) -> Doubt {
    let names: Vec<_> =
        records[0].layout.headings.iter().map(|heading| heading.key.clone()).collect();
    let rows: Vec<_> =
        records.iter().take(guess::MAX_SAMPLE_ROWS).map(|row| row.cells.clone()).collect();
    guess::unclear_header(problem, &names, &rows, options)
}
