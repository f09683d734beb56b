//! The rows of a CSV or TSV file.

mod line_kind;
mod start;

use std::rc::Rc;

use self::start::{Lines, TableStart, is_blank};
use super::guess;
use super::layout::Layout;
use super::record::Record;
use crate::csv::{BadQuote, split};
use crate::numbers::{inches, is_number};
use crate::{Doubt, Preview, Problem, ReadError, ReadOptions, TextReader, Unit, quoted};

/// How many lines one quoted cell may span.
const MAX_CELL_LINES: usize = 50;
const TOTALS: [&str; 6] = ["total", "totals", "subtotal", "grand total", "sum", "summe"];

pub struct Table {
    /// Lines that were read ahead.
    pending: Lines,
    pub separator: char,
    pub layout: Rc<Layout>,
    pub header_line: Option<u64>,
    pub title: Lines,
    unclear: Option<ReadError>,
    /// The columns that got no role because they were empty in the first row of a table without a
    /// header.
    empty_in_first_row: Vec<usize>,
    is_first_row: bool,
}

impl Table {
    pub fn open(text: &mut TextReader, options: &ReadOptions) -> Result<Self, ReadError> {
        let TableStart { separator, layout, header_line, title, unclear, rows } =
            start::read(text, options)?;
        let first_row = rows.front().filter(|_| options.columns.is_empty());
        let cells = first_row.and_then(|(_, row)| split(row, separator).ok()).unwrap_or_default();
        let is_empty = |&column: &usize| cells.get(column).is_some_and(String::is_empty);
        let empty_in_first_row =
            layout.unused(options.axes).map(|(column, _)| column).filter(is_empty).collect();
        let layout = Rc::new(layout);
        Ok(Self {
            pending: rows,
            separator,
            layout,
            header_line,
            unclear,
            title,
            empty_in_first_row,
            is_first_row: true,
        })
    }

    pub fn preview(mut self, text: &mut TextReader, options: &ReadOptions) -> Preview {
        let mut rows = Vec::new();
        while rows.len() < Preview::MAX_ROWS
            && let Ok(Some((line, row))) = self.next_line(text)
        {
            if !is_blank(&row)
                && let Ok(cells) = self.split_row(line, row, text)
            {
                rows.push((line, cells));
            }
        }
        let mut columns = self.layout.roles(options.axes);
        let width = rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
        columns.resize(columns.len().max(width), Default::default());
        Preview {
            header_line: self.header_line,
            columns,
            rows,
            skipped: self.title.into(),
            sheet: None,
        }
    }

    pub fn has_pending_lines(&self) -> bool {
        !self.pending.is_empty()
    }

    pub fn next_record(
        &mut self,
        text: &mut TextReader,
        options: &ReadOptions,
    ) -> Result<Option<Record>, ReadError> {
        if let Some(error) = self.unclear.take() {
            return Err(error);
        }
        while let Some((line, row)) = self.next_line(text)? {
            if is_blank(&row) {
                continue;
            }
            let mut cells = self.split_row(line, row, text)?;
            if cells.len() > options.limits.columns {
                let limit = options.limits.columns;
                if cells.drain(limit..).any(|cell| !cell.is_empty()) {
                    let detail = format!("the row has over {limit} cells: remove some columns");
                    return Err(ReadError::fatal_at(line, detail));
                }
                cells.shrink_to_fit();
            }
            if self.separator == ' ' && cells.len() > self.layout.headings.len() {
                inches::join_parts(&mut cells);
            }
            if std::mem::take(&mut self.is_first_row) && self.apply_row_of_units(&cells) {
                continue;
            }
            self.check_row(&cells, options).map_err(|problem| ReadError::row(line, problem))?;
            return Ok(Some(Record { line, cells, layout: self.layout.clone() }));
        }
        Ok(None)
    }

    fn next_line(&mut self, text: &mut TextReader) -> Result<Option<(u64, String)>, ReadError> {
        self.pending.pop_front().map_or_else(|| text.next_line(), |line| Ok(Some(line)))
    }

    /// Splits a row into cells, and adds further lines to it while a quote is open. If the quote
    /// never closes, those lines are put back as rows of their own.
    fn split_row(
        &mut self,
        line: u64,
        mut row: String,
        text: &mut TextReader,
    ) -> Result<Vec<String>, ReadError> {
        let mut extra_lines = Vec::new();
        loop {
            match split(&row, self.separator) {
                Ok(cells) => return Ok(cells),
                Err(BadQuote::Unclosed) if extra_lines.len() < MAX_CELL_LINES => {
                    let Some(next) = self.next_line(text)? else { break };
                    row = format!("{row}\n{}", next.1);
                    extra_lines.push(next);
                }
                Err(_) => break,
            }
        }
        extra_lines.into_iter().rev().for_each(|line| self.pending.push_front(line));
        Err(ReadError::row(line, "a quote is opened and not closed: close it, or remove it"))
    }

    /// If the row holds only units, such as `mm;mm;kg`, adds them to the header and returns true.
    fn apply_row_of_units(&mut self, cells: &[String]) -> bool {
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

    fn check_row(&self, cells: &[String], options: &ReadOptions) -> Result<(), Problem> {
        let is_total = |cell: &&String| {
            TOTALS.iter().any(|total| total.eq_ignore_ascii_case(cell.trim_end_matches(':')))
        };
        if let Some(total) = cells.iter().find(|cell| !cell.is_empty()).filter(is_total) {
            return Err(format!(
                "{} looks like a row of totals: remove it, or rename the item",
                quoted(total)
            )
            .into());
        }
        self.check_width(cells, options)
    }

    /// Refuses a row that is wider than the table. An extra number may be a quantity. Extra cells
    /// may also mean that an unquoted comma or space in a value has shifted the cells after it.
    fn check_width(&self, cells: &[String], options: &ReadOptions) -> Result<(), Problem> {
        let (column_count, separator) = (self.layout.headings.len(), self.separator);
        let separator_is_common_in_text = matches!(separator, ',' | ' ');
        if options.has_columns_by_position() && !separator_is_common_in_text {
            return Ok(());
        }
        let mut without_role =
            self.empty_in_first_row.iter().copied().chain(column_count..cells.len());
        let extra_number_position =
            without_role.find(|&column| cells.get(column).is_some_and(|cell| is_number(cell)));
        let is_shifted = || {
            let ends_in_number =
                self.layout.numeric_columns().any(|column| column + 1 == column_count);
            !ends_in_number && cells.iter().skip(column_count).any(|cell| !cell.is_empty())
        };
        match extra_number_position {
            Some(position) => Err(Doubt::ExtraNumber {
                position,
                text: cells[position].clone(),
                separator,
                guess: guess::columns_of_wider_rows(
                    &self.layout,
                    position,
                    cells.len(),
                    options.axes,
                ),
            }
            .into()),
            None if separator_is_common_in_text && is_shifted() => Err(format!(
                "the row has {} cells and the table {column_count} columns: \
                 put quotes around a value with {separator:?} in it",
                cells.len()
            )
            .into()),
            None => Ok(()),
        }
    }
}
