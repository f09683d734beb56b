//! The cells of an ods file.

use std::collections::HashMap;
use std::io::{BufReader, Cursor};

use calamine::{Ods, Reader};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::cells::{Position, Value};
use super::limits::count_in_attribute;
use super::{Workbook, damaged_error};
use crate::numbers::WrittenNumber;
use crate::{ReadError, ReadOptions, Unit};

/// What the library does not tell about a cell.
enum Detail {
    /// The cell is merged with those below it, down to this row.
    MergedDown(u32),
    /// The cell's number is shown with this unit. So are its repeats, up to this last position.
    Unit(Unit, Position),
}

pub fn read(file: &[u8], options: &ReadOptions) -> Result<Workbook, ReadError> {
    let mut book = Ods::new(Cursor::new(file)).map_err(damaged_error)?;
    options.limits.check_time()?;
    let (sheets, mut details) = (book.sheets_metadata().to_vec(), read_details(file)?);
    Workbook::from_sheets(&sheets, options, |name, sheet| {
        let range = book.worksheet_range(name).map_err(damaged_error)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            sheet.add((top + row as u32, left + column as u32), Value::of(data))?;
        }
        for (first, detail) in details.remove(name).unwrap_or_default() {
            match detail {
                Detail::MergedDown(last_row) => sheet.merge_down(first, last_row),
                Detail::Unit(unit, last) => (first.0..=last.0).for_each(|row| {
                    (first.1..=last.1).for_each(|column| sheet.set_unit((row, column), unit));
                }),
            }
        }
        Ok(())
    })
}

/// Returns the details of the cells of each sheet, by the sheet's name.
fn read_details(file: &[u8]) -> Result<HashMap<String, Vec<(Position, Detail)>>, ReadError> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(damaged_error)?;
    let content = archive.by_name("content.xml").map_err(damaged_error)?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    let (mut buffer, mut sheets, mut walk) = (Vec::new(), HashMap::new(), Walk::default());
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged_error)? {
            Event::Start(element) | Event::Empty(element) => walk.enter(&element),
            Event::Text(text) => walk.add_text(&text),
            Event::GeneralRef(name) if &*name == "quot" => walk.add_text("\""),
            Event::GeneralRef(name) if &*name == "apos" => walk.add_text("'"),
            Event::End(element) if element.name().as_ref() == "table:table-cell" => {
                walk.leave_cell()
            }
            Event::End(element) if element.name().as_ref() == "table:table" => {
                let Walk { sheet_name, details, .. } = std::mem::take(&mut walk);
                sheets.insert(sheet_name, details);
            }
            Event::Eof => return Ok(sheets),
            _ => {}
        }
        buffer.clear();
    }
}

/// The state of a walk through the XML of one sheet.
#[derive(Default)]
struct Walk {
    sheet_name: String,
    details: Vec<(Position, Detail)>,
    /// The current cell's first position, and the position past its repeats.
    start: Position,
    end: Position,
    /// What the current cell shows, if it holds a number.
    shown: Option<String>,
}

impl Walk {
    fn enter(&mut self, element: &BytesStart) {
        let count = |name| count_in_attribute(element, name).max(1) as u32;
        match element.name().as_ref() {
            "table:table" => {
                let name = element.try_get_attribute("table:name").ok().flatten();
                let unescape =
                    |text: &str| Some(quick_xml::escape::unescape(text).ok()?.into_owned());
                self.sheet_name = name.and_then(|name| unescape(&name.value)).unwrap_or_default();
            }
            "table:table-row" => {
                self.start.0 = self.end.0;
                self.end = (self.end.0.saturating_add(count("table:number-rows-repeated")), 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.start.1 = self.end.1;
                self.end.1 = self.end.1.saturating_add(count("table:number-columns-repeated"));
                self.shown = element.contains("office:value=").then(String::new);
                if let rows @ 2.. = count("table:number-rows-spanned") {
                    let last_row = self.start.0.saturating_add(rows - 1);
                    self.details.push((self.start, Detail::MergedDown(last_row)));
                }
            }
            _ => {}
        }
    }

    fn add_text(&mut self, text: &str) {
        self.shown.iter_mut().for_each(|shown| shown.push_str(text));
    }

    fn leave_cell(&mut self) {
        if let Some(unit) =
            self.shown.take().and_then(|shown| WrittenNumber::new(shown.trim())?.unit)
        {
            let last = (self.end.0.saturating_sub(1), self.end.1.saturating_sub(1));
            self.details.push((self.start, Detail::Unit(unit, last)));
        }
    }
}
