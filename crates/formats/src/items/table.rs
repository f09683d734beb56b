//! The rows of a CSV or TSV file.

use std::rc::Rc;

use super::cells::{BadQuote, split};
use super::layout::Layout;
use super::number::is_number;
use super::top::{self, Lines, Start, is_blank};
use super::{Fault, Reading, Record, Text, Unit, advice, inches, quoted};

/// How many lines one quoted cell may span.
const MAX_CELL_LINES: usize = 50;
const TOTALS: [&str; 6] = ["total", "totals", "subtotal", "grand total", "sum", "summe"];

pub struct Table {
    /// Lines that were read ahead.
    pending: Lines,
    pub separator: char,
    pub layout: Rc<Layout>,
    pub has_header: bool,
    /// The first and the last line of the title above the table.
    pub title: Option<(u64, u64)>,
    /// With no header: the columns that were empty in the first row, and so got no role.
    unseen: Vec<usize>,
    is_first_row: bool,
}

impl Table {
    pub fn open(text: &mut Text, reading: &Reading) -> Result<Self, Fault> {
        let Start { separator, layout, has_header, title, rows } = top::read(text, reading)?;
        let first_row = rows.front().filter(|_| reading.columns.is_empty());
        let cells = first_row.and_then(|(_, row)| split(row, separator).ok()).unwrap_or_default();
        let is_unseen = |&column: &usize| cells.get(column).is_some_and(String::is_empty);
        let unseen =
            layout.unused(reading.axes).map(|(column, _)| column).filter(is_unseen).collect();
        let layout = Rc::new(layout);
        Ok(Self { pending: rows, separator, layout, has_header, title, unseen, is_first_row: true })
    }

    pub fn has_pending_lines(&self) -> bool {
        !self.pending.is_empty()
    }

    pub fn next_record(
        &mut self,
        text: &mut Text,
        reading: &Reading,
    ) -> Result<Option<Record>, Fault> {
        while let Some((line, row)) = self.next_line(text)? {
            if is_blank(&row) {
                continue;
            }
            let mut cells = self.cells(line, row, text)?;
            if self.separator == ' ' && cells.len() > self.layout.headings.len() {
                inches::join_parts(&mut cells);
            }
            if std::mem::take(&mut self.is_first_row) && self.take_units(&cells) {
                continue;
            }
            self.check(&cells, reading).map_err(|detail| Fault::row(line, detail))?;
            return Ok(Some(Record { line, cells, layout: self.layout.clone() }));
        }
        Ok(None)
    }

    fn next_line(&mut self, text: &mut Text) -> Result<Option<(u64, String)>, Fault> {
        self.pending.pop_front().map_or_else(|| text.next_line(), |line| Ok(Some(line)))
    }

    /// Adds further lines while a quote is open. If it never closes, they are rows of their own.
    fn cells(&mut self, line: u64, mut row: String, text: &mut Text) -> Result<Vec<String>, Fault> {
        let mut further = Vec::new();
        loop {
            match split(&row, self.separator) {
                Ok(cells) => return Ok(cells),
                Err(BadQuote::Open) if further.len() < MAX_CELL_LINES => {
                    let Some(next) = self.next_line(text)? else { break };
                    row = format!("{row}\n{}", next.1);
                    further.push(next);
                }
                Err(_) => break,
            }
        }
        further.into_iter().rev().for_each(|line| self.pending.push_front(line));
        Err(Fault::row(line, "a quote is opened and not closed: close it, or remove it"))
    }

    /// Takes a row such as `mm;mm;kg` as part of the header, if it is one.
    fn take_units(&mut self, cells: &[String]) -> bool {
        let unit =
            |column: usize| Unit::named(cells.get(column)?.trim_matches(['(', ')', '[', ']']));
        let is_units = self.layout.sides.iter().all(|&column| unit(column).is_some());
        if is_units {
            for (column, heading) in Rc::make_mut(&mut self.layout).headings.iter_mut().enumerate()
            {
                heading.unit = unit(column).or(heading.unit);
            }
        }
        is_units
    }

    fn check(&self, cells: &[String], reading: &Reading) -> Result<(), String> {
        let is_total = |cell: &&String| {
            TOTALS.iter().any(|total| total.eq_ignore_ascii_case(cell.trim_end_matches(':')))
        };
        if let Some(total) = cells.iter().find(|cell| !cell.is_empty()).filter(is_total) {
            return Err(format!(
                "{} looks like a row of totals: remove it, or rename the item",
                quoted(total)
            ));
        }
        self.check_width(cells, reading)
    }

    /// A number with no column may be a quantity. Or a separator that should have been quoted has
    /// shifted every cell after it, which commas and spaces often do.
    fn check_width(&self, cells: &[String], reading: &Reading) -> Result<(), String> {
        let (columns, separator) = (self.layout.headings.len(), self.separator);
        let is_common = matches!(separator, ',' | ' ');
        if reading.has_columns_by_position() && !is_common {
            return Ok(());
        }
        let mut others = self.unseen.iter().copied().chain(columns..cells.len());
        let number = others.find(|&column| cells.get(column).is_some_and(|cell| is_number(cell)));
        let is_shifted = || {
            let ends_in_number = self.layout.numeric().any(|column| column + 1 == columns);
            !ends_in_number && cells.iter().skip(columns).any(|cell| !cell.is_empty())
        };
        let quote = format!("put quotes around a value with {separator:?} in it");
        match number {
            Some(column) => Err(format!(
                "cell {} is {}, and the table has no such column: say what each column is, as in {}, or {quote}",
                column + 1,
                quoted(&cells[column]),
                advice::for_wider_rows(&self.layout, column, cells.len(), reading),
            )),
            None if is_common && is_shifted() => Err(format!(
                "the row has {} cells and the table {columns} columns: {quote}",
                cells.len()
            )),
            None => Ok(()),
        }
    }
}
