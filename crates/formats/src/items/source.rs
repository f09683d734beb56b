//! Where the records come from, once the format is known.

use super::json::Json;
use super::layout::Layout;
use super::record::Record;
use super::table::Table;
use super::{Fault, Reading, Text};

pub struct Source {
    pub records: Records,
    /// What was chosen or assumed on the way here, for the summary.
    pub notes: Vec<(&'static str, String)>,
}

pub enum Records {
    Table(Table, Text),
    Json(Json, Text),
    /// From a format that is read whole.
    Listed(Box<dyn Iterator<Item = Result<Record, Fault>>>),
}

impl Source {
    pub fn next_record(&mut self, reading: &Reading) -> Result<Option<Record>, Fault> {
        match &mut self.records {
            Records::Table(table, text) => table.next_record(text, reading),
            Records::Json(json, text) => json.next_record(text, reading),
            Records::Listed(records) => records.next().transpose(),
        }
    }

    fn table(&self) -> Option<&Table> {
        if let Records::Table(table, _) = &self.records { Some(table) } else { None }
    }

    fn text(&self) -> Option<&Text> {
        match &self.records {
            Records::Table(_, text) | Records::Json(_, text) => Some(text),
            Records::Listed(_) => None,
        }
    }

    /// Files with semicolons tend to come from countries where a point separates thousands.
    pub fn trusts_points(&self) -> bool {
        self.table().is_none_or(|table| table.separator != ';')
    }

    pub fn has_header(&self) -> bool {
        self.table().is_some_and(|table| table.has_header)
    }

    /// Whether the columns are the user's, and not fixed by the format.
    pub fn has_columns(&self) -> bool {
        self.text().is_some()
    }

    /// Whether the first rows may show something that the columns' names do not. The rows of JSON
    /// bring their own names, so that is known only from the `last` one.
    pub fn needs_first_rows(&self, last: Option<&Layout>, axes: usize) -> bool {
        match self.table() {
            Some(Table { layout, .. }) => {
                layout.has_materials() || layout.unused(axes).next().is_some()
            }
            None => last.is_none_or(Layout::has_materials),
        }
    }

    pub fn may_wait(&self) -> bool {
        !self.table().is_some_and(Table::has_pending_lines)
            && self.text().is_some_and(Text::is_drained)
    }

    pub fn has_part_of_a_row(&self) -> bool {
        self.text().is_some_and(|text| text.buffered().contains(char::is_alphanumeric))
    }

    pub fn notes(&self) -> Vec<(&'static str, String)> {
        let title = self.table().and_then(|table| table.title).map(|(first, last)| {
            let lines = if first == last {
                format!("line {first}")
            } else {
                format!("lines {first} to {last}")
            };
            ("title", format!("{lines}, above the table, held no items"))
        });
        let encoding = self.text().and_then(Text::note).map(|note| ("encoding", note));
        self.notes.iter().cloned().chain(title).chain(encoding).collect()
    }
}
