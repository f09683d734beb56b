//! Where the records come from, once the format is known.

use super::json::JsonItems;
use super::layout::Layout;
use super::record::Record;
use super::table::Tables;
use crate::columns::Heading;
use crate::{Note, Preview, ReadError, ReadOptions, TextReader};

pub struct Source {
    pub records: Records,
    /// The sheet or the fixed format that is being read, if any.
    pub note: Option<Note>,
}

pub enum Records {
    Tables(Box<Tables>),
    Json(JsonItems, Box<TextReader>),
    /// The records of a format that is read whole.
    InMemory(Box<dyn Iterator<Item = Result<Record, ReadError>>>),
}

impl Source {
    pub fn next_record(&mut self, options: &ReadOptions) -> Result<Option<Record>, ReadError> {
        match &mut self.records {
            Records::Tables(tables) => tables.next_record(options),
            Records::Json(json, text) => json.next_record(text, options),
            Records::InMemory(records) => records.next().transpose(),
        }
    }

    pub fn preview(mut self, options: &ReadOptions) -> Preview {
        if let Records::Tables(tables) = self.records {
            let sheet = if let Some(Note::Sheet(name)) = self.note { Some(name) } else { None };
            return Preview { sheet, ..tables.preview(options) };
        }
        let results = std::iter::from_fn(|| self.next_record(options).transpose());
        let records: Vec<_> = results.take(Preview::MAX_ROWS).flatten().collect();
        let Some(first) = records.first() else { return Preview::default() };
        let columns = first.layout.roles(options.axes);
        // The objects of a JSON file may differ in their keys.
        let cells_under_the_columns = |record: &Record| {
            let cell_under = |heading: &Heading| {
                let mut headings = record.layout.headings.iter();
                let column = headings.position(|own| own.label == heading.label);
                column.map_or("", |column| record.cell(column)).to_owned()
            };
            (record.line, first.layout.headings.iter().map(cell_under).collect())
        };
        let rows = records.iter().map(cells_under_the_columns).collect();
        Preview { columns, rows, ..Preview::default() }
    }

    /// Takes the weak doubts that arose while the tables were found.
    pub fn take_warnings(&mut self) -> Vec<ReadError> {
        match &mut self.records {
            Records::Tables(tables) => std::mem::take(&mut tables.warnings),
            _ => Vec::new(),
        }
    }

    fn table(&self) -> Option<&Tables> {
        if let Records::Tables(tables) = &self.records { Some(tables) } else { None }
    }

    fn text(&self) -> Option<&TextReader> {
        match &self.records {
            Records::Tables(tables) => Some(&tables.text),
            Records::Json(_, text) => Some(text),
            Records::InMemory(_) => None,
        }
    }

    /// Files with semicolons tend to come from countries where a point separates thousands.
    pub fn assumes_decimal_point(&self) -> bool {
        self.table().is_none_or(|table| table.separator() != ';')
    }

    pub fn is_table(&self) -> bool {
        self.table().is_some()
    }

    pub fn has_header(&self) -> bool {
        self.table().is_some_and(Tables::has_header)
    }

    /// Whether the columns are the user's, and not fixed by the format.
    pub fn has_user_columns(&self) -> bool {
        self.text().is_some()
    }

    /// Whether the first rows may show materials or doubts that the header does not. JSON has no
    /// header, so for JSON the layout of the last row read decides.
    pub fn needs_first_rows(&self, last_layout: Option<&Layout>, axes: usize) -> bool {
        match self.table() {
            Some(tables) => {
                let layout = tables.layout();
                layout.has_materials() || layout.unused(axes).next().is_some()
            }
            None => last_layout.is_none_or(Layout::has_materials),
        }
    }

    pub fn would_block(&self) -> bool {
        self.table()
            .map_or_else(|| self.text().is_some_and(TextReader::would_block), Tables::would_block)
    }

    pub fn has_part_of_a_row(&self) -> bool {
        self.text().is_some_and(|text| text.buffered().contains(char::is_alphanumeric))
    }

    pub fn notes(&self) -> Vec<Note> {
        let non_utf8 = self.text().and_then(TextReader::first_non_utf8_line);
        let encoding = non_utf8.map(|line| Note::Windows1252 { line });
        let skipped = self.table().into_iter().flat_map(Tables::notes);
        self.note.clone().into_iter().chain(skipped).chain(encoding).collect()
    }
}
