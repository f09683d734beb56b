//! Detects a file's format from its content, never from its name.

use std::io::Read;

use super::fixed_format::FixedFormatFile;
use super::json::{self, JsonItems};
use super::source::{Records, Source};
use super::table::Tables;
use super::workbook::{self, Workbook};
use super::{atlas, benchmark};
use crate::text::peek_signature;
use crate::{Doubt, InputKind, ListFormat, Purpose, ReadError, ReadOptions, TextReader};

pub(super) enum Kind {
    Table(TextReader),
    Json(TextReader),
    Workbook(Workbook),
    Fixed(FixedFormatFile),
}

impl Kind {
    pub fn detect(
        bytes: impl Read + 'static,
        input_kind: InputKind,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let (start, bytes) = peek_signature(bytes)?;
        if start == workbook::SIGNATURE {
            return Workbook::read(bytes, options).map(Self::Workbook);
        }
        if options.sheet.is_some() {
            return Err(ReadError::fatal(Doubt::NotAWorkbook));
        }
        let mut text = TextReader::new(bytes, input_kind, options.encoding)?.within(options.limits);
        let is_json = options.separator.is_none() && json::is_json(text.fill()?);
        // An option that says how to read the columns implies that the file is a plain list.
        let is_plain_list = options.format == Some(ListFormat::List)
            || options.purpose == Purpose::Stock
            || (options.format.is_none()
                && (options.separator.is_some()
                    || options.header.is_some()
                    || !options.columns.is_empty()));
        let fixed = match is_json {
            _ if is_plain_list => None,
            _ if atlas::xml::is_xml(text.fill()?) => Some(atlas::xml::read(&mut text)?),
            true => atlas::read(&mut text, options)?,
            false => benchmark::read(&mut text, options)?,
        };
        Ok(match fixed {
            Some(fixed) => Self::Fixed(fixed),
            None if options.instance.is_some() => {
                return Err(ReadError::fatal(Doubt::NotABenchmark));
            }
            None if is_json => Self::Json(text),
            None => Self::Table(text),
        })
    }

    /// Whether the first item has as many sides as `options` asks for.
    pub fn has_sides(self, options: &ReadOptions) -> bool {
        let first =
            self.into_source(options).and_then(|mut source| match source.next_record(options) {
                // The first table has the sides, whatever else the file has.
                Err(error)
                    if matches!(
                        error.doubt(),
                        Some(Doubt::SeveralTables { .. } | Doubt::SkippedSize { .. })
                    ) =>
                {
                    source.next_record(options)
                }
                first => first,
            });
        matches!(first, Ok(Some(record)) if record.sides(options.axes).count() == options.axes)
    }

    pub fn into_source(self, options: &ReadOptions) -> Result<Source, ReadError> {
        let records = match self {
            Self::Table(text) => Records::Tables(Tables::open(text, options)?.into()),
            Self::Json(text) => Records::Json(JsonItems::default(), text.into()),
            Self::Workbook(workbook) => return workbook.into_source(options),
            Self::Fixed(fixed) => return fixed.into_source(options),
        };
        Ok(Source { records, note: None })
    }
}
