//! One row of any format, as cells of text.

use std::rc::Rc;

use super::layout::Layout;
use super::number::{TIMES, is_number};
use super::{Fault, advice, quoted};

pub struct Record {
    pub line: u64,
    pub cells: Vec<String>,
    pub layout: Rc<Layout>,
}

impl Record {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn filled(&self, column: Option<usize>) -> Option<(usize, &str)> {
        column.map(|column| (column, self.cell(column))).filter(|(_, cell)| !cell.is_empty())
    }

    /// The text of each side, with its column.
    pub fn sides(&self, axes: usize) -> impl Iterator<Item = (usize, &str)> {
        let parts = if self.layout.sides.len() == axes { 1 } else { usize::MAX };
        self.layout.sides.iter().flat_map(move |&column| {
            let cell = self.cell(column).splitn(parts, TIMES);
            cell.map(move |side| (column, side.trim()))
        })
    }

    /// Whether it is meant as an item, even if a damaged one, and not as a title or a remark.
    pub fn has_a_side(&self, axes: usize) -> bool {
        self.sides(axes).any(|(_, side)| is_number(side))
    }

    /// The text of every number that could have a decimal mark.
    pub fn numbers(&self, axes: usize) -> impl Iterator<Item = &str> {
        let others = [self.layout.weight, self.layout.quantity, self.layout.cost]
            .into_iter()
            .filter_map(|column| self.filled(column));
        self.sides(axes)
            .chain(others)
            .map(|(_, cell)| cell)
            .filter(|cell| cell.contains(['.', ',']))
    }

    pub fn bad_cell(&self, column: usize, advice: &str) -> Fault {
        let cell = self.filled(Some(column)).map_or("empty".to_owned(), |(_, cell)| quoted(cell));
        Fault::row(self.line, format!("{} is {cell}: {advice}", self.layout.headings[column].shown))
    }

    /// A bad cell in a column that an item can do without.
    pub fn bad_rule(&self, column: usize, expected: &str) -> Fault {
        let ignore = advice::ignore(&self.layout.headings[column]);
        self.bad_cell(column, &format!("write {expected}, or give {ignore}"))
    }
}
