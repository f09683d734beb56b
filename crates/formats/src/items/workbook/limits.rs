//! Bounds what a workbook unpacks to, before the library that reads it holds any of that in memory.

use std::io::{BufRead, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::damaged_error;
use crate::{Limits, ReadError};

pub const MAX_FILE_BYTES: u64 = 64 << 20;
pub const MAX_SHEETS: usize = 256;
/// The size of a sheet in Excel and in LibreOffice.
pub const MAX_ROWS: u32 = 1 << 20;
pub const MAX_COLUMNS: u32 = 1 << 14;
/// The memory for one cell that an OpenDocument file spans. Empty cells count, because each sheet is
/// held in memory from its first cell to its last.
const CELL_BYTES: u64 = 64;
/// The least memory for one style.
const STYLE_BYTES: u64 = 512;

/// What was noticed in an xlsx file while it was unpacked.
#[derive(Clone, Copy, Default)]
pub struct ExcelFeatures {
    pub has_merged_cells: bool,
    /// Whether the file asks to be calculated when it is opened, so that a saved 0 may be a placeholder.
    pub asks_for_calculation: bool,
}

pub enum WorkbookFormat {
    Excel(ExcelFeatures),
    OpenDocument,
}

pub fn too_large_error(excess: &str) -> ReadError {
    ReadError::fatal(format!(
        "the workbook {excess}, which is more than is read: save the list as CSV"
    ))
}

pub fn check(file: &[u8], limits: &Limits) -> Result<WorkbookFormat, ReadError> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(damaged_error)?;
    let max_bytes = limits.workbook_bytes;
    // The sizes that an archive states may be false, so its parts are unpacked and counted. Tags are
    // counted too, since one of a few bytes may take ten times as many in memory.
    let (mut bytes_left, mut tags_left) = (max_bytes, max_bytes / 8);
    let (mut features, mut bytes) = (ExcelFeatures::default(), Vec::new());
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged_error)?;
        bytes.clear();
        part.by_ref().take(bytes_left + 1).read_to_end(&mut bytes).map_err(damaged_error)?;
        bytes_left = bytes_left
            .checked_sub(bytes.len() as u64)
            .ok_or_else(|| too_large_error(&format!("unpacks to over {} MiB", max_bytes >> 20)))?;
        let xml = String::from_utf8_lossy(&bytes);
        tags_left = tags_left
            .checked_sub(xml.matches('<').count() as u64)
            .ok_or_else(|| too_large_error(&format!("has over {} tags of XML", max_bytes / 8)))?;
        if xml.contains("<!ENTITY") && String::from_utf8_lossy(part.name_raw()).ends_with(".xml") {
            return Err(damaged_error("it defines entities of XML"));
        }
        if xml.contains("cellXfs") {
            check_styles(&xml, max_bytes)?;
        }
        features.has_merged_cells |= xml.contains("mergeCell");
        features.asks_for_calculation |= xml.contains("fullCalcOnLoad");
        limits.check_time()?;
    }
    if archive.index_for_name("[Content_Types].xml").is_some() {
        return Ok(WorkbookFormat::Excel(features));
    }
    let content = archive.by_name("content.xml").map_err(|_| {
        ReadError::fatal(
            "this is an archive, and not an xlsx or ods workbook: unpack the list from it",
        )
    })?;
    check_repeats(BufReader::new(content), max_bytes).map(|()| WorkbookFormat::OpenDocument)
}

/// The library gives each style its own copy of a font's name and of a number format, so the styles
/// take at most their number times the longest tag.
fn check_styles(xml: &str, max_bytes: u64) -> Result<(), ReadError> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let (mut tags, mut longest, mut has_styles) = (0, STYLE_BYTES, false);
    // The library reports any damage.
    while let Ok(event) = reader.read_event() {
        match event {
            Event::Start(tag) | Event::Empty(tag) => {
                (tags, longest) = (tags + 1, longest.max(tag.len() as u64));
                has_styles |= tag.local_name().as_ref() == "cellXfs";
            }
            Event::Eof => break,
            _ => {}
        }
    }
    if has_styles && tags * longest > 4 * max_bytes {
        return Err(too_large_error("has a great number of styles"));
    }
    Ok(())
}

/// The count in one of an element's attributes, which is 1 if the element lacks it.
pub fn count_in_attribute(element: &BytesStart, name: &str) -> u64 {
    let value = element.try_get_attribute(name).ok().flatten();
    value.map_or(1, |value| value.value.parse::<u32>().map_or(u32::MAX.into(), u64::from))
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
        let count_in_attribute = |name| count_in_attribute(element, name);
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

fn check_repeats(content: impl BufRead, max_bytes: u64) -> Result<(), ReadError> {
    let max_cells = max_bytes / CELL_BYTES;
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
        if extent.total_cells() > max_cells {
            return Err(too_large_error(&format!("spans over {max_cells} cells")));
        }
        if extent.bytes > max_bytes {
            return Err(too_large_error(&format!(
                "repeats its cells to over {} MiB",
                max_bytes >> 20
            )));
        }
        buffer.clear();
    }
}
