//! Writes a sheet's cells as text with tabs.

use calamine::Data;
use packline_api::exact::Decimal;

use super::limits::{MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, too_large_error};
use super::{ReadError, damaged_error};
use crate::DecimalMark;

pub struct SheetText {
    text: String,
    /// The row and the column at which the text ends.
    end: (u32, u32),
    /// The length of the earlier sheets' text. The total length is limited, because a small file
    /// can repeat one shared string in any number of cells.
    earlier_bytes: usize,
    mark: Option<DecimalMark>,
}

impl SheetText {
    pub fn new(mark: Option<DecimalMark>) -> Self {
        Self { text: String::new(), end: (0, 0), earlier_bytes: 0, mark }
    }

    /// Appends a cell. Cells must come row by row, from left to right.
    pub fn add(&mut self, (row, column): (u32, u32), value: &Data) -> Result<(), ReadError> {
        let cell_text = self.cell_text(value);
        if cell_text.is_empty() {
            return Ok(());
        }
        if row >= MAX_ROWS
            || column >= MAX_COLUMNS
            || ((row, column) <= self.end && !self.text.is_empty())
        {
            return Err(damaged_error("a cell is out of place"));
        }
        let tabs = if row == self.end.0 { column - self.end.1 } else { column };
        self.text.extend(std::iter::repeat_n('\n', (row - self.end.0) as usize));
        self.text.extend(std::iter::repeat_n('\t', tabs as usize));
        self.text += &cell_text;
        self.end = (row, column);
        if (self.earlier_bytes + self.text.len()) as u64 > MAX_UNPACKED_BYTES {
            return Err(too_large_error(&format!(
                "has over {} MiB of text",
                MAX_UNPACKED_BYTES >> 20
            )));
        }
        Ok(())
    }

    /// Returns the text of the current sheet, and starts the next.
    pub fn finish_sheet(&mut self) -> String {
        self.earlier_bytes += self.text.len();
        self.end = (0, 0);
        std::mem::take(&mut self.text)
    }

    fn cell_text(&self, value: &Data) -> String {
        match value {
            // A spreadsheet shows 15 digits. Any further digits are rounding errors.
            Data::Float(number) => {
                let rounded = format!("{number:.14e}").parse::<Decimal>();
                let text =
                    rounded.map_or_else(|_| format!("{number:e}"), |rounded| rounded.to_string());
                if self.mark == Some(DecimalMark::Comma) { text.replace('.', ",") } else { text }
            }
            // Typing 3/4 gives a date, which must not be read as its serial number.
            Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => "a date".to_owned(),
            value => match value.to_string().replace(char::is_control, " ").trim() {
                text if text.starts_with('"') => format!("\"{}\"", text.replace('"', "\"\"")),
                text => text.to_owned(),
            },
        }
    }
}
