//! Workbooks of Excel and OpenDocument. A sheet becomes text with tabs, a line for each row, and is
//! then read like any table.

mod cells;
mod excel;
mod formula;
mod limits;
mod open_document;
mod sheet;

use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use calamine::{SheetType, SheetVisible};

use self::limits::WorkbookFormat;
use self::sheet::SheetWriter;
use super::source::{Records, Source};
use super::table::Tables;
use crate::columns::find_by_name_or_number;
use crate::doubt::quoted_names;
use crate::{DecimalMark, Doubt, InputKind, Note, ReadError, ReadOptions, TextReader, quoted};
pub use limits::MAX_FILE_BYTES;

/// The first bytes of a zip archive.
pub const SIGNATURE: [u8; 4] = *b"PK\x03\x04";

#[derive(Clone, Default)]
pub struct Workbook {
    /// The names of all sheets.
    pub names: Vec<String>,
    /// The sheets that were read: the one that the user chose, or else all that are visible. Each is
    /// its position in `names` and its text.
    sheets: Vec<(usize, Rc<[u8]>)>,
    has_all_visible_sheets: bool,
    /// The mark with which numbers were written into the text.
    decimal: Option<DecimalMark>,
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
        let read = || match limits::check(&file, &options.limits)? {
            WorkbookFormat::Excel(features) => excel::read(&file, features, options),
            WorkbookFormat::OpenDocument => open_document::read(&file, options),
        };
        // The libraries do not promise to survive every damaged file.
        catch_unwind(AssertUnwindSafe(read))
            .unwrap_or_else(|_| Err(damaged_error("its reader failed")))
    }

    /// Reads the sheets that the options ask for. `read_sheet` gets the name of each.
    fn from_sheets(
        sheets: &[calamine::Sheet],
        options: &ReadOptions,
        mut read_sheet: impl FnMut(&str, &mut SheetWriter) -> Result<(), ReadError>,
    ) -> Result<Self, ReadError> {
        let sheets: Vec<_> =
            sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).collect();
        if sheets.len() > limits::MAX_SHEETS {
            return Err(limits::too_large_error(&format!(
                "has over {} sheets",
                limits::MAX_SHEETS
            )));
        }
        let mut book = Self {
            names: sheets.iter().map(|sheet| sheet.name.clone()).collect(),
            sheets: Vec::new(),
            has_all_visible_sheets: options.sheet.is_none(),
            decimal: options.decimal,
        };
        let (chosen, mut writer) = (book.chosen_sheet(options)?, SheetWriter::new(options));
        for (position, sheet) in sheets.iter().enumerate() {
            if chosen.map_or(sheet.visible == SheetVisible::Visible, |chosen| chosen == position) {
                read_sheet(&sheet.name, &mut writer)?;
                book.sheets.push((position, writer.finish_sheet()?.into_bytes().into()));
            }
        }
        Ok(book)
    }

    fn chosen_sheet(&self, options: &ReadOptions) -> Result<Option<usize>, ReadError> {
        let find = |chosen: &String| {
            find_by_name_or_number(&self.names, chosen).ok_or_else(|| {
                let (chosen, names) = (quoted(chosen), quoted_names(&self.names));
                ReadError::fatal(format!("no sheet is called {chosen}: there are {names}"))
            })
        };
        options.sheet.as_ref().map(find).transpose()
    }

    /// Whether the sheets that these options ask for were read, with the same decimal mark.
    pub fn has_all_for(&self, options: &ReadOptions) -> bool {
        let has_sheets = match self.chosen_sheet(options) {
            Ok(Some(chosen)) => self.sheets.iter().any(|&(position, _)| position == chosen),
            _ => self.has_all_visible_sheets,
        };
        has_sheets && self.decimal == options.decimal
    }

    /// Opens the only sheet that holds a list. A sheet of notes does not count as a list, but a
    /// sheet with an unclear header does.
    pub fn into_source(self, options: &ReadOptions) -> Result<Source, ReadError> {
        let with_tabs = ReadOptions { separator: Some('\t'), ..options.clone() };
        let chosen = self.chosen_sheet(options)?;
        let mut lists = Vec::new();
        for (position, text) in self.sheets {
            if chosen.is_some_and(|chosen| chosen != position) {
                continue;
            }
            let text =
                TextReader::new(Cursor::new(text), InputKind::File, None)?.within(options.limits);
            match Tables::open(text, &with_tabs) {
                Err(ReadError::NoItems(_)) => {}
                table => lists.push((
                    self.names[position].clone(),
                    table.map(|table| Records::Tables(table.into())),
                )),
            }
        }
        if lists.len() > 1 {
            let names = lists.into_iter().map(|(name, _)| name).collect();
            return Err(ReadError::fatal(Doubt::SeveralSheets { names }));
        }
        let (name, records) = lists.pop().ok_or(ReadError::NoItems(options.axes))?;
        Ok(Source { records: records?, note: Some(Note::Sheet(name)) })
    }
}

fn damaged_error(error: impl ToString) -> ReadError {
    let cause = quoted(&error.to_string());
    ReadError::fatal(format!(
        "the workbook is damaged or cut short ({cause}): save it again, or as CSV"
    ))
}
