//! Gathers a sheet's cells, and writes them as text with tabs.

use packline_api::exact::Decimal;

use super::cells::{Cells, Position, Value};
use super::formula::Calculator;
use super::limits::{MAX_COLUMNS, MAX_ROWS, too_large_error};
use super::{ReadError, damaged_error};
use crate::items::record::UNCALCULATED;
use crate::{DecimalMark, Limits, ReadOptions, Unit};

pub struct SheetWriter {
    cells: Cells,
    units: Vec<(Position, Unit)>,
    /// The first cell and the last row of each merged range.
    merges: Vec<(Position, u32)>,
    /// The length of all sheets' text. It is limited, because a small file can repeat one shared
    /// string in any number of cells.
    bytes: u64,
    mark: Option<DecimalMark>,
    limits: Limits,
}

impl SheetWriter {
    pub fn new(options: &ReadOptions) -> Self {
        let (cells, units, merges) = Default::default();
        Self { cells, units, merges, bytes: 0, mark: options.decimal, limits: options.limits }
    }

    pub fn add(&mut self, position: Position, value: Value) -> Result<(), ReadError> {
        let length = match &value {
            Value::Text(text) if text.is_empty() => return Ok(self.limits.check_time()?),
            Value::Text(text) => text.len(),
            Value::Number(..) | Value::Formula(_) => 1,
        };
        self.count_bytes(length + 1)?;
        if position.0 >= MAX_ROWS
            || position.1 >= MAX_COLUMNS
            || self.cells.insert(position, value).is_some()
        {
            return Err(damaged_error("a cell is out of place"));
        }
        Ok(())
    }

    pub fn set_unit(&mut self, position: Position, unit: Unit) {
        if self.cells.contains_key(&position) {
            self.units.push((position, unit));
        }
    }

    pub fn merge_down(&mut self, first: Position, last_row: u32) {
        self.merges.push((first, last_row));
    }

    /// Returns the text of the current sheet, and starts the next.
    pub fn finish_sheet(&mut self) -> Result<String, ReadError> {
        for (position, number) in Calculator::new(&self.cells).calculate_all() {
            self.cells.insert(position, Value::Number(number, None));
        }
        for (position, unit) in std::mem::take(&mut self.units) {
            if let Some(Value::Number(_, shown)) = self.cells.get_mut(&position) {
                *shown = Some(unit);
            }
        }
        self.fill_merged_cells()?;
        let (mut text, mut end) = (String::new(), (0, 0));
        for ((row, column), value) in std::mem::take(&mut self.cells) {
            let (lines, tabs) =
                if row == end.0 { (0, column - end.1) } else { (row - end.0, column) };
            self.count_bytes(((lines + tabs) as usize).saturating_sub(1))?;
            text.extend(std::iter::repeat_n('\n', lines as usize));
            text.extend(std::iter::repeat_n('\t', tabs as usize));
            text += &self.cell_text(value);
            end = (row, column);
        }
        Ok(text)
    }

    /// Copies a merged cell into each of its rows that has a number of its own. A row without a number
    /// is not an item: it is the lower half of a header or of a tall row.
    fn fill_merged_cells(&mut self) -> Result<(), ReadError> {
        let with_numbers = self.cells.iter().filter(|(_, value)| value.has_a_number());
        let mut rows: Vec<_> = with_numbers.map(|(&(row, _), _)| row).collect();
        rows.dedup();
        for (first, last_row) in std::mem::take(&mut self.merges) {
            let Some(value) = self.cells.get(&first).cloned() else { continue };
            let below = &rows[rows.partition_point(|&row| row <= first.0)..];
            for &row in below.iter().take_while(|&&row| row <= last_row) {
                self.cells.remove(&(row, first.1));
                self.add((row, first.1), value.clone())?;
            }
            self.limits.check_time()?;
        }
        Ok(())
    }

    fn count_bytes(&mut self, bytes: usize) -> Result<(), ReadError> {
        self.bytes += bytes as u64;
        let limit = self.limits.text_bytes.min(self.limits.workbook_bytes);
        if self.bytes > limit {
            return Err(too_large_error(&format!("has over {} MiB of text", limit >> 20)));
        }
        Ok(self.limits.check_time()?)
    }

    fn cell_text(&self, value: Value) -> String {
        match value {
            // A spreadsheet shows 15 digits. Any further digits are rounding errors.
            Value::Number(number, unit) => {
                let rounded = format!("{number:.14e}").parse::<Decimal>();
                let text =
                    rounded.map_or_else(|_| format!("{number:e}"), |rounded| rounded.to_string());
                let text = if self.mark == Some(DecimalMark::Comma) {
                    text.replace('.', ",")
                } else {
                    text
                };
                unit.map_or_else(|| text.clone(), |unit| format!("{text} {unit}"))
            }
            Value::Text(text) if text.starts_with('"') => {
                format!("\"{}\"", text.replace('"', "\"\""))
            }
            Value::Text(text) => text,
            Value::Formula(_) => UNCALCULATED.to_owned(),
        }
    }
}
