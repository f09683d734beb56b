//! Workbooks of Excel and OpenDocument. A sheet becomes text with tabs, a line for each row, and is
//! then read like any table.

mod limits;
mod sheet;

use std::io::{Cursor, Read};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xlsx};

use self::limits::{MAX_FILE_BYTES, Package};
use self::sheet::SheetText;
use super::source::{Records, Source};
use super::table::Table;
use super::{Fault, Reading, Text, advice, choice, quoted};
use crate::Arrival;

/// How a zip archive starts.
pub const SIGNATURE: [u8; 4] = *b"PK\x03\x04";

/// The sheet that the user chose, or else all that are visible and not empty.
pub struct Workbook {
    sheets: Vec<(String, String)>,
}

impl Workbook {
    pub fn read(bytes: impl Read, reading: &Reading) -> Result<Self, Fault> {
        let mut file = Vec::new();
        if bytes.take(MAX_FILE_BYTES + 1).read_to_end(&mut file)? as u64 > MAX_FILE_BYTES {
            return Err(limits::too_large(&format!("is over {} MiB long", MAX_FILE_BYTES >> 20)));
        }
        let mut text = SheetText::new(reading.decimal);
        let mut sheets = Vec::new();
        match limits::check(&file)? {
            Package::Excel => {
                let mut book = Xlsx::new(Cursor::new(&file)).map_err(damaged)?;
                for name in wanted(book.sheets_metadata(), reading)? {
                    // Cell by cell, since a range would fill all the room between two distant cells.
                    let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
                    while let Some(cell) =
                        cells.next_cell_with_formula_metadata().map_err(damaged)?
                    {
                        match Data::from(cell.value) {
                            // An empty quantity would count as 1.
                            Data::Empty if cell.formula.is_some() => {
                                text.add(
                                    cell.pos,
                                    &Data::String("a formula with no saved value".into()),
                                )?;
                            }
                            value => text.add(cell.pos, &value)?,
                        }
                    }
                    sheets.push((name, text.take()));
                }
            }
            Package::OpenDocument => {
                let mut book = Ods::new(Cursor::new(&file)).map_err(damaged)?;
                for name in wanted(book.sheets_metadata(), reading)? {
                    let range = book.worksheet_range(&name).map_err(damaged)?;
                    let (top, left) = range.start().unwrap_or_default();
                    for (row, column, value) in range.used_cells() {
                        text.add((top + row as u32, left + column as u32), value)?;
                    }
                    sheets.push((name, text.take()));
                }
            }
        }
        sheets.retain(|(_, text)| !text.is_empty());
        Ok(Self { sheets })
    }

    /// Of several sheets, it takes the only one with a list. Sheets of notes do not count, but one
    /// with a header that is not understood does.
    pub fn into_source(self, reading: &Reading) -> Result<Source, Fault> {
        let with_tabs = Reading { separator: Some('\t'), ..reading.clone() };
        let mut lists = Vec::new();
        for (name, text) in self.sheets {
            let mut text = Text::new(Cursor::new(text), Arrival::Stored, None)?;
            match Table::open(&mut text, &with_tabs) {
                Err(Fault::NoItems(_)) => {}
                table => lists.push((name, table.map(|table| Records::Table(table, text)))),
            }
        }
        if let [(first, _), _, ..] = &lists[..] {
            let names: Vec<_> = lists.iter().take(20).map(|(name, _)| quoted(name)).collect();
            let readable =
                lists.iter().find(|(_, list)| list.is_ok()).map_or(first, |(name, _)| name);
            return Err(Fault::File(format!(
                "the sheets {} all hold lists: choose one, as in {}",
                names.join(", "),
                advice::flag(reading.sheet_flag(), readable)
            )));
        }
        let (name, records) = lists.pop().ok_or(Fault::NoItems(reading.axes))?;
        Ok(Source { records: records?, notes: vec![("sheet", quoted(&name))] })
    }
}

fn wanted(sheets: &[calamine::Sheet], reading: &Reading) -> Result<Vec<String>, Fault> {
    let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    if sheets.clone().count() > limits::MAX_SHEETS {
        return Err(limits::too_large(&format!("has over {} sheets", limits::MAX_SHEETS)));
    }
    let Some(chosen) = &reading.sheet else {
        let visible = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible);
        return Ok(visible.map(|sheet| sheet.name.clone()).collect());
    };
    let mut names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    let Some(position) = choice::find(&names, chosen) else {
        let shown: Vec<_> = names.iter().take(20).map(|name| quoted(name)).collect();
        return Err(Fault::File(format!(
            "no sheet is called {}: there are {}",
            quoted(chosen),
            shown.join(", ")
        )));
    };
    Ok(vec![names.swap_remove(position)])
}

fn damaged(error: impl ToString) -> Fault {
    let cause = quoted(&error.to_string());
    Fault::File(format!("the workbook is damaged or cut short ({cause}): save it again, or as CSV"))
}
