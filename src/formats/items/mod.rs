//! Lists of items: CSV, TSV, JSON and JSON Lines.
//!
//! [`table`] and [`json`] both yield records of text cells with a [`layout`], and [`values`] makes
//! an item of each, so every format has the same names, numbers and units.

mod cells;
mod header;
mod heading;
mod json;
mod layout;
mod marks;
mod number;
mod table;
#[cfg(test)]
mod tests;
mod unit;
mod values;

use std::collections::VecDeque;
use std::rc::Rc;

pub use heading::ColumnChoice;
pub use number::DecimalMark;
pub use unit::Unit;

use self::json::Json;
use self::layout::Layout;
use self::table::Table;
use self::values::Values;
use super::{Fault, Text, quoted};
use crate::wire::ItemRequest;

/// How many rows are read ahead for a number that shows how the file writes decimals.
const MAX_ROWS_AHEAD: usize = 10_000;

/// How to read a file. Every field but `axes` decides something that a file may leave ambiguous.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The sides of an item: 1, 2 or 3.
    pub axes: usize,
    pub columns: Vec<ColumnChoice>,
    pub separator: Option<char>,
    pub decimal: Option<DecimalMark>,
    pub unit: Option<Unit>,
    pub weight_unit: Option<Unit>,
}

/// One row of a file: `quantity` equal items.
#[derive(Debug)]
pub struct Row {
    pub line: u64,
    pub item: ItemRequest,
    pub quantity: u64,
}

struct Record {
    line: u64,
    cells: Vec<String>,
    layout: Rc<Layout>,
}

enum Source {
    Table(Table),
    Json(Json),
}

pub struct Items {
    text: Text,
    reading: Reading,
    source: Source,
    values: Values,
    ahead: VecDeque<Result<Record, Fault>>,
    first_layout: Option<Rc<Layout>>,
}

impl Items {
    /// The format is detected from the content, not from a file's name.
    pub fn open(mut text: Text, reading: Reading) -> Result<Self, Fault> {
        let (source, trusts_points) = if reading.separator.is_none() && json::is_json(text.fill()?)
        {
            (Source::Json(Json::default()), true)
        } else {
            let table = Table::open(&mut text, &reading)?;
            let trusts_points = table.separator != ';';
            (Source::Table(table), trusts_points)
        };
        let values = Values::new(&reading, trusts_points);
        Ok(Self { text, reading, source, values, ahead: VecDeque::new(), first_layout: None })
    }

    /// The next row. After a [`Fault::Row`], reading can go on.
    pub fn next_row(&mut self) -> Result<Option<Row>, Fault> {
        let Some(record) = self.ahead.pop_front().or_else(|| self.read_record()).transpose()?
        else {
            return Ok(None);
        };
        self.first_layout.get_or_insert_with(|| record.layout.clone());
        while self.ahead.len() < MAX_ROWS_AHEAD
            && record.numbers(self.reading.axes).any(|cell| self.values.marks.needs_proof(cell))
            && let Some(next) = self.read_record()
        {
            self.ahead.push_back(next);
        }
        self.values.row(&record).map(Some)
    }

    fn read_record(&mut self) -> Option<Result<Record, Fault>> {
        let record = match &mut self.source {
            Source::Table(table) => table.next_record(&mut self.text),
            Source::Json(json) => json.next_record(&mut self.text, &self.reading),
        };
        if let Ok(Some(record)) = &record {
            record
                .numbers(self.reading.axes)
                .for_each(|cell| self.values.marks.observe(record.line, cell));
        }
        record.transpose()
    }

    /// Whether the next row may have to be waited for. The earlier rows should then be answered now.
    pub fn may_wait(&self) -> bool {
        let has_lines = matches!(&self.source, Source::Table(table) if table.has_pending_lines());
        self.ahead.is_empty() && !has_lines && self.text.is_drained()
    }

    /// How the file was read, as labels and texts for a summary.
    pub fn notes(&self) -> Vec<(&'static str, String)> {
        let columns = self.first_layout.as_ref().map(|layout| layout.describe(self.reading.axes));
        let title = match self.source {
            Source::Table(Table { title: Some((first, last)), .. }) if first == last => {
                Some(format!("line {first}"))
            }
            Source::Table(Table { title: Some((first, last)), .. }) => {
                Some(format!("lines {first} to {last}"))
            }
            _ => None,
        };
        let title = title.map(|lines| format!("{lines}, above the table, held no items"));
        let notes = [("columns", columns), ("title", title), ("encoding", self.text.note())];
        notes.into_iter().filter_map(|(label, note)| Some((label, note?))).collect()
    }
}
