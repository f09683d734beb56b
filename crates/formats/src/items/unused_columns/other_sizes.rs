//! Finds unused columns that may be the sizes to pack, such as those before trimming.

use super::Unused;
use crate::columns::vocabulary::{HARMLESS, STOCK};
use crate::items::layout::Layout;
use crate::items::record::Record;
use crate::items::suspect_columns::number;
use crate::{ColumnChoice, Doubt, MULTIPLICATION_SIGNS, Purpose, ReadError, ReadOptions};

/// A size before trimming, or with its packaging, is at most this many times the size that is read.
const MAX_OVERSIZE: f64 = 1.25;
/// The same for a column with the name of a side. An allowance may double a narrow part.
const MAX_NAMED_OVERSIZE: f64 = 2.2;

/// Stops if each side has a column that is never far from it, and that would leave less room: larger
/// for items, and smaller for bins. One such column is enough if it has the name of a side.
pub(super) fn check_other_sizes(
    columns: &[Unused],
    layout: &Layout,
    options: &ReadOptions,
) -> Result<(), ReadError> {
    let is_stock = options.purpose == Purpose::Stock;
    let ratios = |column: &Unused, side: usize| -> Option<Vec<f64>> {
        let most = if column.names_a_side() { MAX_NAMED_OVERSIZE } else { MAX_OVERSIZE };
        // A cell may hold all the sides. Its ratio is then the largest of theirs.
        let ratio = |&(record, cell): &(&Record, &str)| {
            let mut cell = cell.split(MULTIPLICATION_SIGNS).map(str::trim);
            let mut sides = record.sides(options.axes).filter(|&(column, _)| column == side);
            sides.try_fold(1.0, |largest: f64, (_, side)| {
                let ratio = number(cell.next()?)?.to_float() / number(side)?.to_float();
                let ratio = if is_stock { ratio.recip() } else { ratio };
                (1.0..=most).contains(&ratio).then_some(largest.max(ratio))
            })
        };
        column.cells.iter().map(ratio).collect()
    };
    let (mut others, mut first, mut is_named) = (layout.sides.clone(), None, false);
    for (axis, &side) in layout.sides.iter().enumerate() {
        let is_free = |column: &&Unused| {
            ((column.is_unknown() && !column.heading.is_chosen) || column.names_a_side())
                && !others.contains(&column.position)
        };
        let found =
            columns.iter().filter(is_free).find_map(|column| Some((column, ratios(column, side)?)));
        let Some((column, ratios)) = found else { continue };
        if let Some(row) = ratios.iter().position(|&ratio| ratio > 1.0) {
            first.get_or_insert((column, row, side));
            is_named |= column.names_a_side();
        }
        others[axis] = column.position;
    }
    let has_all = others.iter().zip(&layout.sides).all(|(other, side)| other != side);
    let Some((column, row, side)) = first.filter(|_| has_all || is_named) else {
        return Ok(());
    };
    let as_sides = |columns: &[usize]| {
        let keys = columns.iter().map(|&column| layout.headings[column].key.clone());
        layout
            .side_roles(options.axes)
            .iter()
            .copied()
            .zip(keys)
            .map(|(axis, key)| ColumnChoice::Named(axis, key))
            .collect()
    };
    let (other, as_read) = (as_sides(&others), as_sides(&layout.sides));
    column.stop(row, |cell| Doubt::MayBeTheSize { cell, side: layout.column(side), other, as_read })
}

impl Unused<'_> {
    /// `Edge length` is no side of the part. Nor is a `Stock length` that is the same in every row.
    fn names_a_side(&self) -> bool {
        let varies = self.cells.iter().any(|(_, cell)| *cell != self.cells[0].1);
        let is_of_the_part = |word: &String| match word.as_str() {
            "id" | "order" => true,
            word if STOCK.contains(word) => varies,
            word => !HARMLESS.contains(word),
        };
        self.heading.role.is_none()
            && self.heading.mentions_a_side()
            && self.heading.words.iter().all(is_of_the_part)
    }
}
