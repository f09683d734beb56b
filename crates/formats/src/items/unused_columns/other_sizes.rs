//! Finds unused columns that may be the sizes to pack, such as those before trimming.

use super::Unused;
use crate::columns::vocabulary::{FINISHED, HARMLESS, STOCK, Words};
use crate::items::finding::Finding;
use crate::items::layout::Layout;
use crate::items::record::Record;
use crate::items::suspect_columns::number;
use crate::{ColumnChoice, Doubt, MULTIPLICATION_SIGNS, Purpose, ReadOptions, Role, Unit};

/// A size before trimming, or with its packaging, is at most this many times the size that is read.
const MAX_OVERSIZE: f64 = 1.25;
/// The same for a column with the name of a side. An allowance may double a narrow part.
const MAX_NAMED_OVERSIZE: f64 = 2.2;
/// Words that mark the room that an item takes or a bin has. `ID` stands for inner dimensions.
const SIZE_TO_USE: Words = Words("over precut allowance gross packed packaged id usable");

/// Finds that each side has a column that is never far from it, and that would leave less room: larger
/// for items, and smaller for bins. One such column is enough if it has the name of a side.
pub(super) fn check_other_sizes(
    columns: &[Unused],
    layout: &Layout,
    options: &ReadOptions,
) -> Option<Finding> {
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
    let (column, row, side) = first.filter(|_| has_all || is_named)?;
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
    let is_strong = (has_all && layout.headings[side].has_any_word(FINISHED))
        || column.heading.has_any_word(SIZE_TO_USE);
    let side = layout.column(side);
    Some(column.finding(row, is_strong, |cell| Doubt::MayBeTheSize { cell, side, other, as_read }))
}

/// Finds a column called `Inches` that directly follows a side without a unit, and has what is left
/// over from whole feet.
pub(super) fn check_inches(
    columns: &[Unused],
    layout: &Layout,
    options: &ReadOptions,
) -> Option<Finding> {
    let inches_after = |side: usize| {
        let is_inches = |column: &&Unused| {
            column.position == side + 1 && column.heading.is_only_unit(Unit::INCH)
        };
        columns.iter().find(is_inches).filter(|_| layout.headings[side].unit.is_none())
    };
    let (side, column) = layout.sides.iter().find_map(|&side| {
        Some((side, inches_after(side).filter(|inches| inches.completes_feet_in(side))?))
    })?;
    let choices_for_side = |(&axis, &side): (&Role, &usize)| {
        let columns = [Some(side), inches_after(side).map(|inches| inches.position)];
        let choose = move |at: usize| ColumnChoice::Named(axis, layout.headings[at].key.clone());
        columns.into_iter().flatten().map(choose)
    };
    let sides = layout.side_roles(options.axes).iter().zip(&layout.sides);
    let (side, as_feet_and_inches) =
        (layout.column(side), sides.flat_map(choices_for_side).collect());
    Some(column.finding(0, true, |cell| Doubt::MayBeInches { cell, side, as_feet_and_inches }))
}

impl Unused<'_> {
    /// Whether the cells are less than a foot, and are not the lengths of `side` in inches.
    fn completes_feet_in(&self, side: usize) -> bool {
        let pair = |&(record, cell): &(&Record, &str)| {
            Some((number(record.cell(side))?.whole()? as f64, number(cell)?.to_float()))
        };
        let Some(pairs) = self.cells.iter().map(pair).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let converts_from = |unit: Unit| {
            let factor = unit.size() / Unit::INCH.size();
            pairs.iter().all(|(length, inches)| (length * factor - inches).abs() <= 0.5)
        };
        pairs.iter().all(|&(_, inches)| inches < 12.0) && !Unit::lengths().any(converts_from)
    }

    /// `Edge length` is not a side of the part. Nor is a `Stock length` that is the same in every row.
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
