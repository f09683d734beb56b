//! Bounds what a workbook unpacks to, before the library that reads it holds any of that in memory.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::{ReadError, damaged_error};

pub const MAX_FILE_BYTES: u64 = 64 << 20;
pub const MAX_UNPACKED_BYTES: u64 = 128 << 20;
pub const MAX_SHEETS: usize = 256;
/// The size of a sheet in Excel and in LibreOffice.
pub const MAX_ROWS: u32 = 1 << 20;
pub const MAX_COLUMNS: u32 = 1 << 14;
/// The most cells that an OpenDocument file may span. Empty cells count, because each sheet is held
/// in memory from its first cell to its last.
const MAX_CELLS: u64 = 2_000_000;

pub enum WorkbookFormat {
    Excel,
    OpenDocument,
}

pub fn too_large_error(excess: &str) -> ReadError {
    ReadError::fatal(format!(
        "the workbook {excess}, which is more than is read: save the list as CSV"
    ))
}

pub fn check(file: &[u8]) -> Result<WorkbookFormat, ReadError> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(damaged_error)?;
    // The sizes that an archive states may be false, so its parts are unpacked and counted.
    let mut bytes_left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged_error)?;
        let bytes =
            io::copy(&mut part.take(bytes_left + 1), &mut io::sink()).map_err(damaged_error)?;
        bytes_left = bytes_left.checked_sub(bytes).ok_or_else(|| {
            too_large_error(&format!("unpacks to over {} MiB", MAX_UNPACKED_BYTES >> 20))
        })?;
    }
    if archive.index_for_name("[Content_Types].xml").is_some() {
        return Ok(WorkbookFormat::Excel);
    }
    let content = archive.by_name("content.xml").map_err(|_| {
        ReadError::fatal(
            "this is an archive, and not an xlsx or ods workbook: unpack the list from it",
        )
    })?;
    check_repeats(BufReader::new(content)).map(|()| WorkbookFormat::OpenDocument)
}

/// How much memory the cells of an OpenDocument file will take. One cell may say that it is
/// repeated a billion times.
#[derive(Default)]
struct Extent {
    /// The number of cells in the earlier sheets.
    earlier_cells: u64,
    /// The size of all cells so far, with their repeats.
    bytes: u64,
    /// The numbers of rows and columns up to the current cell, with their repeats.
    rows: u64,
    columns: u64,
    /// The numbers of rows and columns up to this sheet's last cell that is not empty.
    used_rows: u64,
    used_columns: u64,
    row_repeats: u64,
    /// How many times the current cell is repeated, or 0 if it is empty.
    copies: u64,
}

impl Extent {
    fn enter_element(&mut self, element: &BytesStart) {
        let count_in_attribute = |name: &str| {
            let value = element.try_get_attribute(name).ok().flatten();
            value.map_or(1, |value| value.value.parse::<u32>().map_or(u32::MAX.into(), u64::from))
        };
        match element.name().as_ref() {
            "table:table-row" => {
                self.row_repeats = count_in_attribute("table:number-rows-repeated").max(1);
                (self.rows, self.columns) = (self.rows + self.row_repeats, 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let repeats = count_in_attribute("table:number-columns-repeated");
                self.columns += repeats;
                let has_content = ["office:", "calcext:", "table:formula"]
                    .iter()
                    .any(|name| element.contains(name));
                self.copies = if has_content { repeats * self.row_repeats } else { 0 };
                if has_content {
                    (self.used_rows, self.used_columns) =
                        (self.rows, self.used_columns.max(self.columns));
                }
                self.count_bytes(element.len() as u64);
            }
            "text:s" => self.count_bytes(count_in_attribute("text:c")),
            _ => self.count_bytes(1),
        }
    }

    fn count_bytes(&mut self, bytes: u64) {
        self.bytes = self.bytes.saturating_add(bytes.saturating_mul(self.copies));
    }

    fn total_cells(&self) -> u64 {
        self.earlier_cells.saturating_add(self.used_rows.saturating_mul(self.used_columns))
    }
}

fn check_repeats(content: impl BufRead) -> Result<(), ReadError> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let (mut buffer, mut extent) = (Vec::new(), Extent::default());
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged_error)? {
            Event::Start(element) | Event::Empty(element) => extent.enter_element(&element),
            Event::End(element) if element.name().as_ref() == "table:table" => {
                extent = Extent {
                    earlier_cells: extent.total_cells(),
                    bytes: extent.bytes,
                    ..Extent::default()
                };
            }
            Event::End(_) => {}
            Event::Eof => return Ok(()),
            text => extent.count_bytes(text.len() as u64),
        }
        if extent.total_cells() > MAX_CELLS {
            return Err(too_large_error(&format!("spans over {MAX_CELLS} cells")));
        }
        if extent.bytes > MAX_UNPACKED_BYTES {
            return Err(too_large_error(&format!(
                "repeats its cells to over {} MiB",
                MAX_UNPACKED_BYTES >> 20
            )));
        }
        buffer.clear();
    }
}
