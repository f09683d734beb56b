//! Workbooks of Excel and OpenDocument. A sheet becomes text with tabs, a line for each row, and is
//! then read like any table.

mod limits;
mod sheet;

use std::io::{Cursor, Read};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xlsx};

use self::limits::{MAX_FILE_BYTES, WorkbookFormat};
use self::sheet::SheetText;
use super::source::{Records, Source};
use super::table::Table;
use crate::columns::find_by_name_or_number;
use crate::doubt::quoted_names;
use crate::{Doubt, InputKind, Note, ReadError, ReadOptions, TextReader, quoted};

/// The first bytes of a zip archive.
pub const SIGNATURE: [u8; 4] = *b"PK\x03\x04";

/// The sheet that the user chose, or else all that are visible and not empty.
pub struct Workbook {
    /// The name and the text of each sheet.
    sheets: Vec<(String, String)>,
}

impl Workbook {
    pub fn read(bytes: impl Read, options: &ReadOptions) -> Result<Self, ReadError> {
        let mut file = Vec::new();
        if bytes.take(MAX_FILE_BYTES + 1).read_to_end(&mut file)? as u64 > MAX_FILE_BYTES {
            return Err(limits::too_large_error(&format!(
                "is over {} MiB long",
                MAX_FILE_BYTES >> 20
            )));
        }
        let mut text = SheetText::new(options.decimal);
        let mut sheets = Vec::new();
        match limits::check(&file)? {
            WorkbookFormat::Excel => {
                let mut book = Xlsx::new(Cursor::new(&file)).map_err(damaged_error)?;
                for name in sheets_to_read(book.sheets_metadata(), options)? {
                    // Read cell by cell, because a range would allocate every cell between two
                    // distant ones.
                    let mut cells = book.worksheet_cells_reader(&name).map_err(damaged_error)?;
                    while let Some(cell) =
                        cells.next_cell_with_formula_metadata().map_err(damaged_error)?
                    {
                        match Data::from(cell.value) {
                            // The cell must not stay empty, because an empty quantity would count
                            // as 1.
                            Data::Empty if cell.formula.is_some() => {
                                text.add(
                                    cell.pos,
                                    &Data::String("a formula with no saved value".into()),
                                )?;
                            }
                            value => text.add(cell.pos, &value)?,
                        }
                    }
                    sheets.push((name, text.finish_sheet()));
                }
            }
            WorkbookFormat::OpenDocument => {
                let mut book = Ods::new(Cursor::new(&file)).map_err(damaged_error)?;
                for name in sheets_to_read(book.sheets_metadata(), options)? {
                    let range = book.worksheet_range(&name).map_err(damaged_error)?;
                    let (top, left) = range.start().unwrap_or_default();
                    for (row, column, value) in range.used_cells() {
                        text.add((top + row as u32, left + column as u32), value)?;
                    }
                    sheets.push((name, text.finish_sheet()));
                }
            }
        }
        sheets.retain(|(_, text)| !text.is_empty());
        Ok(Self { sheets })
    }

    /// Opens the only sheet that holds a list. A sheet of notes does not count as a list, but a
    /// sheet with an unclear header does.
    pub fn into_source(self, options: &ReadOptions) -> Result<Source, ReadError> {
        let with_tabs = ReadOptions { separator: Some('\t'), ..options.clone() };
        let mut lists = Vec::new();
        for (name, text) in self.sheets {
            let mut text = TextReader::new(Cursor::new(text), InputKind::File, None)?;
            match Table::open(&mut text, &with_tabs) {
                Err(ReadError::NoItems(_)) => {}
                table => lists.push((name, table.map(|table| Records::Table(table, text)))),
            }
        }
        if let [(first, _), _, ..] = &lists[..] {
            let readable = lists.iter().find(|(_, list)| list.is_ok());
            let suggested = readable.map_or(first, |(name, _)| name).clone();
            let names = lists.into_iter().map(|(name, _)| name).collect();
            return Err(ReadError::fatal(Doubt::SeveralSheets { names, suggested }));
        }
        let (name, records) = lists.pop().ok_or(ReadError::NoItems(options.axes))?;
        Ok(Source { records: records?, note: Some(Note::Sheet(name)) })
    }
}

fn sheets_to_read(
    sheets: &[calamine::Sheet],
    options: &ReadOptions,
) -> Result<Vec<String>, ReadError> {
    let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    if sheets.clone().count() > limits::MAX_SHEETS {
        return Err(limits::too_large_error(&format!("has over {} sheets", limits::MAX_SHEETS)));
    }
    let Some(chosen) = &options.sheet else {
        let visible = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible);
        return Ok(visible.map(|sheet| sheet.name.clone()).collect());
    };
    let mut names: Vec<_> = sheets.map(|sheet| sheet.name.clone()).collect();
    let Some(position) = find_by_name_or_number(&names, chosen) else {
        return Err(ReadError::fatal(format!(
            "no sheet is called {}: there are {}",
            quoted(chosen),
            quoted_names(&names)
        )));
    };
    Ok(vec![names.swap_remove(position)])
}

fn damaged_error(error: impl ToString) -> ReadError {
    let cause = quoted(&error.to_string());
    ReadError::fatal(format!(
        "the workbook is damaged or cut short ({cause}): save it again, or as CSV"
    ))
}
