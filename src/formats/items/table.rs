//! The rows of a CSV or TSV file.

use std::collections::VecDeque;
use std::rc::Rc;

use super::cells::{BadQuote, split};
use super::header::{Top, classify, declared_separator, nothing_found};
use super::layout::Layout;
use super::number::{TIMES, is_number};
use super::{Fault, Reading, Record, Text, Unit, quoted};

/// How far down a header is looked for.
const MAX_TITLE_LINES: usize = 100;
/// How many lines one quoted cell may span.
const MAX_CELL_LINES: usize = 50;
const TOTALS: [&str; 6] = ["total", "totals", "subtotal", "grand total", "sum", "summe"];

pub struct Table {
    /// Lines that were read ahead, with their numbers.
    pending: VecDeque<(u64, String)>,
    pub separator: char,
    pub layout: Rc<Layout>,
    /// The first and the last line of the title above the table.
    pub title: Option<(u64, u64)>,
    is_first_row: bool,
}

impl Table {
    /// Reads up to the header, or up to the first row if no header has arrived by then.
    pub fn open(text: &mut Text, reading: &Reading) -> Result<Self, Fault> {
        let mut separator = reading.separator;
        let mut lines: VecDeque<(u64, String)> = VecDeque::new();
        let (mut first_row, mut wrong_header) = (None, None);
        while lines.len() < MAX_TITLE_LINES && !(first_row.is_some() && text.is_drained()) {
            let Some((number, line)) = text.next_line()? else { break };
            if let Some(declared) = declared_separator(&line).filter(|_| lines.is_empty()) {
                separator = separator.or(Some(declared));
            } else if !is_blank(&line) {
                match classify(&line, separator, reading) {
                    // A header cannot come after a row that holds only numbers.
                    Top::Header(separator, layout)
                        if !lines.iter().any(|(_, line)| is_all_numbers(line)) =>
                    {
                        return Ok(Self::new(separator, layout, lines.len(), lines));
                    }
                    Top::Data(separator, layout) if first_row.is_none() => {
                        first_row = Some((number, separator, layout))
                    }
                    Top::WrongHeader(complaint)
                        if !lines.iter().any(|(_, line)| is_all_numbers(line)) =>
                    {
                        wrong_header = Some(Fault::file_at(number, complaint));
                    }
                    _ => {}
                }
                lines.push_back((number, line));
            }
        }

        if let Some(fault) = wrong_header {
            return Err(fault);
        }
        let (number, separator, layout) = first_row.ok_or_else(|| nothing_found(reading.axes))?;
        let layout = layout.map_err(|complaint| Fault::file_at(number, complaint))?;
        // A line with a number in it may be a damaged item, which must be reported.
        let has_number = |line: &str| {
            let cells = split(line, separator).unwrap_or_default();
            cells.iter().flat_map(|cell| cell.split(TIMES)).any(|part| is_number(part.trim()))
        };
        let title = lines.iter().take_while(|(at, line)| *at < number && !has_number(line)).count();
        Ok(Self::new(separator, layout, title, lines))
    }

    fn new(
        separator: char,
        layout: Layout,
        title: usize,
        mut lines: VecDeque<(u64, String)>,
    ) -> Self {
        let title: Vec<_> = lines.drain(..title).map(|(number, _)| number).collect();
        let title = title.first().copied().zip(title.last().copied());
        Self { pending: lines, separator, layout: Rc::new(layout), title, is_first_row: true }
    }

    pub fn has_pending_lines(&self) -> bool {
        !self.pending.is_empty()
    }

    pub fn next_record(&mut self, text: &mut Text) -> Result<Option<Record>, Fault> {
        while let Some((line, row)) = self.next_line(text)? {
            if is_blank(&row) {
                continue;
            }
            let cells = self.cells(line, row, text)?;
            if std::mem::take(&mut self.is_first_row) && self.take_units(&cells) {
                continue;
            }
            self.check(&cells).map_err(|detail| Fault::row(line, detail))?;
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

    fn check(&self, cells: &[String]) -> Result<(), String> {
        let is_total = |cell: &&String| {
            TOTALS.iter().any(|total| total.eq_ignore_ascii_case(cell.trim_end_matches(':')))
        };
        if let Some(total) = cells.iter().find(|cell| !cell.is_empty()).filter(is_total) {
            return Err(format!(
                "{} looks like a row of totals: remove it, or rename the item",
                quoted(total)
            ));
        }
        // A comma that should have been quoted shifts every cell after it.
        let columns = self.layout.headings.len();
        let ends_in_number = self.layout.numeric().any(|column| column + 1 == columns);
        let is_shifted = |cell: &String| !cell.is_empty() && (is_number(cell) || !ends_in_number);
        if matches!(self.separator, ',' | ' ') && cells.iter().skip(columns).any(is_shifted) {
            return Err(format!(
                "the row has {} cells and the table {columns} columns: put quotes around a value with {:?} in it",
                cells.len(),
                self.separator
            ));
        }
        Ok(())
    }
}

/// Whether it has only separators and empty quotes, or is the fence of a Markdown code block.
fn is_blank(line: &str) -> bool {
    line.starts_with("```")
        || line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\u{1a}'))
}

/// Whether it has several numbers and nothing else. One alone may be an order's number, or a year.
fn is_all_numbers(line: &str) -> bool {
    let mut cells = line.split([',', ';', '\t', ' ']).filter(|cell| !cell.is_empty());
    cells.clone().count() > 1 && cells.all(is_number)
}
