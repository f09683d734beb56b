//! From the cells of a row to an item.

use super::marks::Marks;
use super::number::{TIMES, WrittenNumber};
use super::unit::Scale;
use super::{Fault, Reading, Record, Row, Unit, quoted};
use crate::exact::Decimal;
use crate::wire::{ItemRequest, Rotate};

const MAX_QUANTITY: u64 = 1_000_000;

pub struct Values {
    axes: usize,
    pub marks: Marks,
    lengths: Scale,
    weights: Scale,
}

impl Record {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled(&self, column: Option<usize>) -> Option<(usize, &str)> {
        column.map(|column| (column, self.cell(column))).filter(|(_, cell)| !cell.is_empty())
    }

    /// The text of each side, with its column.
    fn sides(&self, axes: usize) -> impl Iterator<Item = (usize, &str)> {
        let parts = if self.layout.sides.len() == axes { 1 } else { usize::MAX };
        self.layout.sides.iter().flat_map(move |&column| {
            let cell = self.cell(column).splitn(parts, TIMES);
            cell.map(move |side| (column, side.trim()))
        })
    }

    /// The text of every number that could have a decimal mark.
    pub fn numbers(&self, axes: usize) -> impl Iterator<Item = &str> {
        let others = [self.layout.weight, self.layout.quantity]
            .into_iter()
            .filter_map(|column| self.filled(column));
        self.sides(axes)
            .chain(others)
            .map(|(_, cell)| cell)
            .filter(|cell| cell.contains(['.', ',']))
    }

    fn bad_cell(&self, column: usize, advice: &str) -> Fault {
        let cell = self.filled(Some(column)).map_or("empty".to_owned(), |(_, cell)| quoted(cell));
        Fault::row(self.line, format!("{} is {cell}: {advice}", self.layout.headings[column].shown))
    }
}

impl Values {
    pub fn new(reading: &Reading, trusts_points: bool) -> Self {
        Self {
            axes: reading.axes,
            marks: Marks::new(reading.decimal, trusts_points),
            lengths: Scale::new("--unit", reading.unit),
            weights: Scale::new("--weight-unit", reading.weight_unit),
        }
    }

    pub fn row(&mut self, record: &Record) -> Result<Row, Fault> {
        let layout = &record.layout;
        let mixed = |column: usize, complaint| {
            Fault::file_at(record.line, format!("{} {complaint}", layout.headings[column].shown))
        };
        let mut item = ItemRequest {
            id: record.filled(layout.id).map(|(_, id)| id.into()),
            ..Default::default()
        };
        if record.sides(self.axes).count() != self.axes {
            return Err(record.bad_cell(layout.sides[0], &format!("give {} sides", self.axes)));
        }
        for (column, cell) in record.sides(self.axes) {
            let (side, unit) = self.number(record, column, cell)?;
            item.size.push(
                self.lengths.convert(side, unit).map_err(|complaint| mixed(column, complaint))?,
            );
        }
        if let Some((column, cell)) = record.filled(layout.weight) {
            let (weight, unit) = self.number(record, column, cell)?;
            item.weight = Some(
                self.weights.convert(weight, unit).map_err(|complaint| mixed(column, complaint))?,
            );
        }
        if let Some((column, cell)) = record.filled(layout.rotate) {
            item.rotate = Some(
                rotate(cell).ok_or_else(|| record.bad_cell(column, "give none, upright or any"))?,
            );
        }
        Ok(Row { line: record.line, item, quantity: self.quantity(record)? })
    }

    fn quantity(&mut self, record: &Record) -> Result<u64, Fault> {
        let Some((column, cell)) = record.filled(record.layout.quantity) else { return Ok(1) };
        let quantity =
            self.number(record, column, cell)?.0.whole().filter(|&count| count <= MAX_QUANTITY);
        quantity.ok_or_else(|| {
            record.bad_cell(column, &format!("give a whole number from 0 to {MAX_QUANTITY}"))
        })
    }

    fn number(
        &mut self,
        record: &Record,
        column: usize,
        cell: &str,
    ) -> Result<(Decimal, Option<Unit>), Fault> {
        let written = WrittenNumber::new(cell)
            .ok_or_else(|| record.bad_cell(column, "give a number, such as 12 or 0.5"))?;
        let number = self.marks.read(record.line, cell, &written)?;
        let number = number.ok_or_else(|| {
            record.bad_cell(column, "write it with the mark that --decimal names")
        })?;
        Ok((number, written.unit.or(record.layout.headings[column].unit)))
    }
}

fn rotate(cell: &str) -> Option<Rotate> {
    match cell.to_lowercase().as_str() {
        "yes" | "true" | "1" => Some(Rotate::Any),
        "no" | "false" | "0" => Some(Rotate::None),
        name => name.parse().ok(),
    }
}
