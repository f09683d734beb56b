//! Bounds what a workbook unpacks to, before the library that reads it holds any of that in memory.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::{Fault, damaged};

pub const MAX_FILE_BYTES: u64 = 64 << 20;
pub const MAX_UNPACKED_BYTES: u64 = 128 << 20;
pub const MAX_SHEETS: usize = 256;
/// The size of a sheet in Excel and in LibreOffice.
pub const MAX_ROWS: u32 = 1 << 20;
pub const MAX_COLUMNS: u32 = 1 << 14;
/// For OpenDocument, which is held in memory from each sheet's first cell to its last.
const MAX_CELLS: u64 = 2_000_000;

pub enum Package {
    Excel,
    OpenDocument,
}

pub fn too_large(how: &str) -> Fault {
    Fault::File(format!("the workbook {how}, which is more than is read: save the list as CSV"))
}

pub fn check(file: &[u8]) -> Result<Package, Fault> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    // The sizes that an archive states may be false, so its parts are unpacked and counted.
    let mut room = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let bytes = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(bytes).ok_or_else(|| {
            too_large(&format!("unpacks to over {} MiB", MAX_UNPACKED_BYTES >> 20))
        })?;
    }
    if archive.index_for_name("[Content_Types].xml").is_some() {
        return Ok(Package::Excel);
    }
    let content = archive.by_name("content.xml").map_err(|_| {
        Fault::File(
            "this is an archive, and not an xlsx or ods workbook: unpack the list from it".into(),
        )
    })?;
    check_repeats(BufReader::new(content)).map(|()| Package::OpenDocument)
}

/// How far the cells of OpenDocument reach. One cell may say that it is repeated a billion times.
#[derive(Default)]
struct Extent {
    /// Of the earlier sheets.
    cells: u64,
    bytes: u64,
    /// Up to the end of this row and of this cell.
    rows: u64,
    columns: u64,
    /// Up to the last cell of this sheet that has something in it.
    used_rows: u64,
    used_columns: u64,
    row_repeats: u64,
    /// How often this cell stands in the sheet, or 0 if it is empty.
    copies: u64,
}

impl Extent {
    fn open(&mut self, element: &BytesStart) {
        let number = |name: &str| {
            let value = element.try_get_attribute(name).ok().flatten();
            value.map_or(1, |value| value.value.parse::<u32>().map_or(u32::MAX.into(), u64::from))
        };
        match element.name().as_ref() {
            "table:table-row" => {
                self.row_repeats = number("table:number-rows-repeated").max(1);
                (self.rows, self.columns) = (self.rows + self.row_repeats, 0);
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let repeats = number("table:number-columns-repeated");
                self.columns += repeats;
                let has_content = ["office:", "calcext:", "table:formula"]
                    .iter()
                    .any(|name| element.contains(name));
                self.copies = if has_content { repeats * self.row_repeats } else { 0 };
                if has_content {
                    (self.used_rows, self.used_columns) =
                        (self.rows, self.used_columns.max(self.columns));
                }
                self.hold(element.len() as u64);
            }
            "text:s" => self.hold(number("text:c")),
            _ => self.hold(1),
        }
    }

    fn hold(&mut self, bytes: u64) {
        self.bytes = self.bytes.saturating_add(bytes.saturating_mul(self.copies));
    }

    fn all_cells(&self) -> u64 {
        self.cells.saturating_add(self.used_rows.saturating_mul(self.used_columns))
    }
}

fn check_repeats(content: impl BufRead) -> Result<(), Fault> {
    let mut reader = quick_xml::Reader::from_reader(content);
    let (mut buffer, mut extent) = (Vec::new(), Extent::default());
    loop {
        match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(element) | Event::Empty(element) => extent.open(&element),
            Event::End(element) if element.name().as_ref() == "table:table" => {
                extent =
                    Extent { cells: extent.all_cells(), bytes: extent.bytes, ..Extent::default() };
            }
            Event::End(_) => {}
            Event::Eof => return Ok(()),
            text => extent.hold(text.len() as u64),
        }
        if extent.all_cells() > MAX_CELLS {
            return Err(too_large(&format!("spans over {MAX_CELLS} cells")));
        }
        if extent.bytes > MAX_UNPACKED_BYTES {
            return Err(too_large(&format!(
                "repeats its cells to over {} MiB",
                MAX_UNPACKED_BYTES >> 20
            )));
        }
        buffer.clear();
    }
}
