//! Detects a file's format from its content, never from its name.

use std::io::Read;

use super::fixed_format::FixedFormatFile;
use super::json::{self, JsonItems};
use super::source::{Records, Source};
use super::table::Table;
use super::workbook::{self, Workbook};
use super::{atlas, benchmark};
use crate::text::peek_signature;
use crate::{Doubt, InputKind, ListFormat, Purpose, ReadError, ReadOptions, TextReader};

use encoding_rs::Encoding;
use packline_api::exact::Decimal;

/// A file whose format is known, and whose items have not been read yet.
pub struct DetectedFile(Kind);

enum Kind {
    Table(TextReader),
    Json(TextReader),
    Workbook(Workbook),
    Fixed(FixedFormatFile),
}

impl DetectedFile {
    /// `bin_sizes` are the sizes that the user has given, if any. `options.axes` may still be 0.
    pub fn detect(
        bytes: impl Read + 'static,
        input_kind: InputKind,
        encoding: Option<&'static Encoding>,
        options: &ReadOptions,
        bin_sizes: &[Vec<Decimal>],
    ) -> Result<Self, ReadError> {
        let (start, bytes) = peek_signature(bytes)?;
        if start == workbook::SIGNATURE {
            return Ok(Self(Kind::Workbook(Workbook::read(bytes, options)?)));
        }
        if options.sheet.is_some() {
            return Err(ReadError::fatal(Doubt::NotAWorkbook));
        }
        let mut text = TextReader::new(bytes, input_kind, encoding)?;
        let is_json = options.separator.is_none() && json::is_json(text.fill()?);
        // An option that says how to read the columns implies that the file is a plain list.
        let is_plain_list = options.format == Some(ListFormat::List)
            || options.purpose == Purpose::Stock
            || (options.format.is_none()
                && (options.separator.is_some() || !options.columns.is_empty()));
        let fixed = match is_json {
            _ if is_plain_list => None,
            true => atlas::read(&mut text, options)?,
            false => benchmark::read(&mut text, options, bin_sizes)?,
        };
        Ok(Self(match fixed {
            Some(fixed) => Kind::Fixed(fixed),
            None if options.instance.is_some() => {
                return Err(ReadError::fatal(Doubt::NotABenchmark));
            }
            None if is_json => Kind::Json(text),
            None => Kind::Table(text),
        }))
    }

    /// The container that a benchmark file or a texture atlas gives for its items.
    pub fn container(&self) -> Option<&[Decimal]> {
        if let Kind::Fixed(fixed) = &self.0 { fixed.format.container.as_deref() } else { None }
    }

    /// Whether the first item has as many sides as `options` asks for.
    pub fn first_item_matches_axes(self, options: &ReadOptions) -> bool {
        let first = self.into_source(options).and_then(|mut source| source.next_record(options));
        matches!(first, Ok(Some(record)) if record.sides(options.axes).count() == options.axes)
    }

    pub(super) fn into_source(self, options: &ReadOptions) -> Result<Source, ReadError> {
        let records = match self.0 {
            Kind::Table(mut text) => Records::Table(Table::open(&mut text, options)?, text),
            Kind::Json(text) => Records::Json(JsonItems::default(), text),
            Kind::Workbook(workbook) => return workbook.into_source(options),
            Kind::Fixed(fixed) => return fixed.into_source(options),
        };
        Ok(Source { records, note: None })
    }
}
