//! The rows of one table.

use std::rc::Rc;

use super::lines::{Lines, is_blank, next_line};
use super::sizes;
use crate::columns::vocabulary::{means_as_above, unit_of_all_sizes};
use crate::csv::{BadQuote, split};
use crate::items::guess;
use crate::items::layout::Layout;
use crate::items::record::Record;
use crate::numbers::size_cell::without_emphasis;
use crate::numbers::{inches, is_number};
use crate::{Doubt, Grouping, Problem, Purpose, ReadError, ReadOptions, TextReader, Unit, quoted};

/// How many lines one quoted cell may span.
const MAX_CELL_LINES: usize = 50;
/// How far above a header its unit may be stated.
const MAX_LINES_TO_UNIT: usize = 20;
const TOTALS: [&str; 6] = ["total", "totals", "subtotal", "grand total", "sum", "summe"];

/// The lines of the title, and the table below them.
pub type Start = (Lines, Table);

pub struct Table {
    /// The lines that were read ahead. The last table of a file continues in the rest of the text.
    pub lines: Lines,
    pub separator: char,
    pub layout: Rc<Layout>,
    pub header_line: Option<u64>,
    /// The text above the table that says what its rows are.
    pub caption: Rc<str>,
    /// The doubt about the columns, if there is one. The layout then has no sides.
    pub unclear: Option<ReadError>,
    /// A weak doubt about the columns, in spite of which they are read by position.
    pub warning: Option<ReadError>,
    /// The columns that got no role because they were empty in the first row of a table without a
    /// header.
    empty_in_first_row: Vec<usize>,
    is_first_row: bool,
    /// The last row that named a material, if materials are filled down.
    with_material: Vec<String>,
}

impl Table {
    pub fn new(
        separator: char,
        layout: Rc<Layout>,
        header_line: Option<u64>,
        lines: Lines,
    ) -> Self {
        let (caption, unclear, empty_in_first_row) = Default::default();
        Self {
            lines,
            separator,
            layout,
            header_line,
            caption,
            unclear,
            warning: None,
            empty_in_first_row,
            is_first_row: true,
            with_material: Vec::new(),
        }
    }

    pub fn without_header(
        separator: char,
        layout: Layout,
        lines: Lines,
        options: &ReadOptions,
    ) -> Self {
        let first_row = lines.front().filter(|_| options.columns.is_empty());
        let cells = first_row.and_then(|(_, row)| split(row, separator).ok()).unwrap_or_default();
        let is_empty = |&column: &usize| cells.get(column).is_some_and(String::is_empty);
        let empty_in_first_row =
            layout.unused(options.axes).map(|(column, _)| column).filter(is_empty).collect();
        Self { empty_in_first_row, ..Self::new(separator, layout.into(), None, lines) }
    }

    /// The next row's line, and its cells as the file has them.
    pub fn next_cells(
        &mut self,
        text: &mut TextReader,
    ) -> Result<Option<(u64, Vec<String>)>, ReadError> {
        while let Some((line, row)) = next_line(&mut self.lines, text)? {
            if is_blank(&row) {
                continue;
            }
            let (mut cells, limit) = (self.split_row(line, row, text)?, text.limits.columns);
            if cells.len() > limit {
                if cells.drain(limit..).any(|cell| !cell.is_empty()) {
                    let detail = format!("the row has over {limit} cells: remove some columns");
                    return Err(ReadError::fatal_at(line, detail));
                }
                cells.shrink_to_fit();
            }
            if self.separator == ' ' && cells.len() > self.layout.headings.len() {
                inches::join_parts(&mut cells);
            }
            return Ok(Some((line, cells)));
        }
        Ok(None)
    }

    pub fn next_record(
        &mut self,
        text: &mut TextReader,
        options: &ReadOptions,
    ) -> Result<Option<Record>, ReadError> {
        while let Some((line, mut cells)) = self.next_cells(text)? {
            if std::mem::take(&mut self.is_first_row) && self.apply_row_of_units(&cells) {
                continue;
            }
            self.check_row(&cells, options).map_err(|problem| ReadError::row(line, problem))?;
            if options.materials == Some(Grouping::FillDown) && options.purpose == Purpose::Items {
                self.fill_down(&mut cells);
            }
            let mut thickness = sizes::simplify(&mut cells, &self.layout, options.axes);
            if !thickness.is_empty() && !options.keeps_materials_apart() {
                thickness.clear();
            }
            return Ok(Some(Record { thickness, ..Record::new(line, cells, self.layout.clone()) }));
        }
        Ok(None)
    }

    /// Gives a row without a material the last material, and also its thickness if the row has none.
    fn fill_down(&mut self, cells: &mut Vec<String>) {
        let Layout { material, thickness, headings, .. } = &*self.layout;
        cells.resize(cells.len().max(headings.len()), String::new());
        if !material.iter().all(|&column| means_as_above(&cells[column])) {
            return self.with_material.clone_from(cells);
        }
        for &column in material.iter().chain(thickness) {
            if means_as_above(&cells[column]) {
                cells[column] = self.with_material.get(column).cloned().unwrap_or_default();
            }
        }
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
                    let Some(next) = next_line(&mut self.lines, text)? else { break };
                    row = format!("{row}\n{}", next.1);
                    extra_lines.push(next);
                }
                Err(_) => break,
            }
        }
        extra_lines.into_iter().rev().for_each(|line| self.lines.push_front(line));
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

    /// Gives the sides the unit that the nearest line above the header states for all sizes.
    pub fn apply_unit_in_title(&mut self, skipped: &[(u64, String)]) {
        let above = &skipped[..skipped.partition_point(|&(line, _)| Some(line) < self.header_line)];
        let unit = above
            .iter()
            .rev()
            .take(MAX_LINES_TO_UNIT)
            .find_map(|(_, line)| unit_of_all_sizes(line));
        let Layout { sides, headings, .. } = Rc::make_mut(&mut self.layout);
        for &side in sides.iter() {
            headings[side].unit = headings[side].unit.or(unit);
        }
    }

    fn check_row(&self, cells: &[String], options: &ReadOptions) -> Result<(), Problem> {
        let is_total = |cell: &&String| {
            let name = without_emphasis(cell).trim_end_matches(':');
            TOTALS.iter().any(|total| total.eq_ignore_ascii_case(name))
        };
        if let Some(total) = cells.iter().find(|cell| !cell.is_empty()).filter(is_total)
            && !self.layout.lacks_sides(cells)
        {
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
