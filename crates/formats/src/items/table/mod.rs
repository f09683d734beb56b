//! The tables of a text: one table, several under each other, or those of a document.
//!
//! The first lines are read ahead, and [`blocks`] or [`document`] finds the tables among them. The
//! last table continues in the rest of the text, which is read as a stream.

mod blocks;
mod document;
mod found;
mod headerless;
mod line_kind;
mod lines;
mod rows;
mod sizes;
mod start;
mod tall_header;

use std::collections::VecDeque;

use self::found::Found;
use self::lines::{Lines, is_blank};
use self::rows::Table;
use super::MAX_ROWS_AHEAD;
use super::layout::Layout;
use super::record::Record;
use crate::{Note, Preview, ReadError, ReadOptions, TableChoice, TextReader};

/// The most skipped lines that are kept for a preview.
const MAX_SKIPPED_LINES: usize = 100;

pub struct Tables {
    /// The table that is being read, and those after it.
    current: Table,
    later: VecDeque<Table>,
    /// The rest of the file, and a text without lines for the tables that end before it.
    pub text: TextReader,
    no_text: TextReader,
    last_continues: bool,
    skipped: Vec<(u64, String)>,
    /// The line at which the first table begins.
    first_line: u64,
    /// The doubt that stops the reading. It is kept, so that the table can still be shown.
    doubt: Option<ReadError>,
    pub warnings: Vec<ReadError>,
}

impl Tables {
    pub fn open(mut text: TextReader, options: &ReadOptions) -> Result<Self, ReadError> {
        let is_document = options.separator.is_none_or(|separator| separator == '|')
            && document::is_document(text.fill()?);
        let mut found = if is_document {
            let mut lines = Lines::new();
            let has_ended = read_ahead(&mut lines, &mut text, true)?;
            let found = document::find_tables(lines, options)?;
            if !has_ended && !found.last_continues {
                return Err(ReadError::fatal(format!(
                    "the document has over {MAX_ROWS_AHEAD} lines: give its table alone"
                )));
            }
            found
        } else {
            let (title, mut table) = start::read(Lines::new(), &mut text, options)?;
            let has_ended = read_ahead(&mut table.lines, &mut text, false)?;
            blocks::find_tables((title, table), has_ended, options)?
        };
        let mut warnings = Vec::new();
        let doubt =
            found.choose(options).and_then(|found| found.raise(&mut warnings, options).err());
        let Found { tables, last_continues, mut skipped, .. } = found;
        let mut later = VecDeque::from(tables);
        let doubt = doubt.or_else(|| later.iter_mut().find_map(|table| table.unclear.take()));
        warnings.extend(later.iter_mut().find_map(|table| table.warning.take()));
        skipped.sort();
        if options.unit.or(options.expected_unit).is_some() {
            later.iter_mut().for_each(|table| table.apply_unit_in_title(&skipped));
        }
        let current = later.pop_front().ok_or(ReadError::NoItems(options.axes))?;
        let first_line =
            current.header_line.or(current.lines.front().map(|row| row.0)).unwrap_or(u64::MAX);
        let no_text = TextReader::empty(options.limits);
        Ok(Self {
            current,
            later,
            text,
            no_text,
            last_continues,
            skipped,
            first_line,
            doubt,
            warnings,
        })
    }

    pub fn layout(&self) -> &Layout {
        &self.current.layout
    }

    pub fn separator(&self) -> char {
        self.current.separator
    }

    pub fn has_header(&self) -> bool {
        self.current.header_line.is_some()
    }

    pub fn would_block(&self) -> bool {
        let has_row = |(_, line): &(u64, String)| !is_blank(line);
        self.later.is_empty()
            && self.last_continues
            && !self.current.lines.iter().any(has_row)
            && self.text.would_block()
    }

    fn current_with_text(&mut self) -> (&mut Table, &mut TextReader) {
        let continues = self.last_continues && self.later.is_empty();
        (&mut self.current, if continues { &mut self.text } else { &mut self.no_text })
    }

    pub fn next_record(&mut self, options: &ReadOptions) -> Result<Option<Record>, ReadError> {
        if let Some(doubt) = self.doubt.take() {
            return Err(doubt);
        }
        loop {
            let (table, text) = self.current_with_text();
            if let Some(mut record) = table.next_record(text, options)? {
                if options.table == Some(TableChoice::Apart) && options.keeps_materials_apart() {
                    record.caption = Some(table.caption.clone());
                }
                return Ok(Some(record));
            }
            let Some(next) = self.later.pop_front() else { return Ok(None) };
            self.current = next;
        }
    }

    /// The start of the first table.
    pub fn preview(mut self, options: &ReadOptions) -> Preview {
        let (table, text) = self.current_with_text();
        let results = std::iter::from_fn(|| table.next_cells(text).transpose());
        let rows: Vec<_> = results.take(Preview::MAX_ROWS).flatten().collect();
        let mut columns = table.layout.roles(options.axes);
        let width = rows.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
        columns.resize(columns.len().max(width), Default::default());
        self.skipped.truncate(MAX_SKIPPED_LINES);
        Preview {
            header_line: self.current.header_line,
            columns,
            rows,
            skipped: self.skipped,
            sheet: None,
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        let (title, below) = self
            .skipped
            .split_at(self.skipped.partition_point(|&(line, _)| line < self.first_line));
        let title = title
            .first()
            .zip(title.last())
            .map(|(first, last)| Note::Title { first_line: first.0, last_line: last.0 });
        title.into_iter().chain((!below.is_empty()).then_some(Note::OtherLines(below.len() as u64)))
    }
}

/// Adds the lines that have arrived, or all lines if `waits` is set, up to the limit. Returns whether the text
/// has ended.
fn read_ahead(lines: &mut Lines, text: &mut TextReader, waits: bool) -> Result<bool, ReadError> {
    while lines.len() < MAX_ROWS_AHEAD && (waits || !text.would_block()) {
        let Some(line) = text.next_line()? else { return Ok(true) };
        lines.push_back(line);
    }
    Ok(false)
}
