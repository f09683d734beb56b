//! A record: one row of any format, as cells of text.

use std::rc::Rc;

use super::layout::Layout;
use crate::csv::trim;
use crate::numbers::{MULTIPLICATION_SIGNS, is_number};
use crate::{Cell, Doubt, ReadError, quoted};

/// The text of a cell whose formula has no saved value and cannot be calculated here. The cell must
/// not stay empty, because an empty quantity would count as 1.
pub const UNCALCULATED: &str = "a formula with no saved value";

pub struct Record {
    pub line: u64,
    pub cells: Vec<String>,
    pub layout: Rc<Layout>,
    /// The caption of the row's table, if it is part of the material.
    pub caption: Option<Rc<str>>,
    /// The thickness or the cross-section that was written with the sides, if any.
    pub thickness: String,
}

impl Record {
    pub fn new(line: u64, cells: Vec<String>, layout: Rc<Layout>) -> Self {
        Self { line, cells, layout, caption: None, thickness: String::new() }
    }

    pub fn has_material(&self) -> bool {
        self.layout.has_materials() || self.caption.is_some() || !self.thickness.is_empty()
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn nonempty_cell(&self, column: Option<usize>) -> Option<(usize, &str)> {
        column.map(|column| (column, self.cell(column))).filter(|(_, cell)| !cell.is_empty())
    }

    /// The text of each side, with its column.
    pub fn sides(&self, axes: usize) -> impl Iterator<Item = (usize, &str)> {
        let is_one_cell = self.layout.sides.len() != axes;
        let (mut columns, mut rest) = (self.layout.sides.iter(), None);
        std::iter::from_fn(move || {
            let (column, text) = rest
                .take()
                .or_else(|| columns.next().map(|&column| (column, self.cell(column))))?;
            let parts = if is_one_cell { text.split_once(MULTIPLICATION_SIGNS) } else { None };
            rest = parts.map(|(_, rest)| (column, rest));
            Some((column, trim(parts.map_or(text, |(side, _)| side))))
        })
    }

    /// Whether the row is meant as an item, even a damaged one, and not as a title or a remark.
    pub fn has_numeric_side(&self, axes: usize) -> bool {
        self.sides(axes).any(|(_, side)| is_number(side))
    }

    /// A quick test, which spares most rows the search for [`Self::numbers_with_marks`].
    pub fn has_marks(&self) -> bool {
        self.cells.iter().any(|cell| has_a_mark(cell))
    }

    /// The numeric cells that contain a point or a comma.
    pub fn numbers_with_marks(&self, axes: usize) -> impl Iterator<Item = &str> {
        let Layout { weight, quantity, cost, max_weight, tare, trim, .. } = *self.layout;
        let others = [weight, quantity, cost, max_weight, tare, trim]
            .into_iter()
            .filter_map(|column| self.nonempty_cell(column));
        self.sides(axes).chain(others).map(|(_, cell)| cell).filter(|cell| has_a_mark(cell))
    }

    /// Fails if a cell that is used has a formula in place of its value.
    pub fn check_calculated(&self, axes: usize) -> Result<(), ReadError> {
        let mut formulas =
            (0..self.cells.len()).filter(|&column| self.cells[column] == UNCALCULATED);
        let is_used =
            |column: &usize| self.layout.used(axes).iter().any(|(_, used)| used == column);
        let Some(column) = formulas.find(is_used) else { return Ok(()) };
        let advice = "open the workbook in a spreadsheet program, and save it again";
        Err(ReadError::fatal_at(
            self.line,
            format!("{} is {UNCALCULATED}: {advice}", self.layout.column(column)),
        ))
    }

    pub fn bad_cell_error(&self, column: usize, advice: &str) -> ReadError {
        let cell =
            self.nonempty_cell(Some(column)).map_or("empty".to_owned(), |(_, cell)| quoted(cell));
        ReadError::row(
            self.line,
            format!("{} is {cell}: {advice}", self.layout.headings[column].label),
        )
    }

    /// The error for a bad cell in an optional column, which the user may choose to ignore.
    pub fn bad_rule_error(&self, column: usize, expected: &'static str) -> ReadError {
        ReadError::row(
            self.line,
            Doubt::BadRuleCell { cell: self.cell_for_doubt(column), expected },
        )
    }

    pub fn fatal_error(&self, doubt: Doubt) -> ReadError {
        ReadError::fatal_at(self.line, doubt)
    }

    pub fn cell_for_doubt(&self, column: usize) -> Cell {
        Cell { column: self.layout.column(column), text: self.cell(column).to_owned() }
    }
}

fn has_a_mark(cell: &str) -> bool {
    cell.bytes().any(|byte| matches!(byte, b'.' | b','))
}
