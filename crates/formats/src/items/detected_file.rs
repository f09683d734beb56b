//! A file between the detection of its format and the reading of its items.

use std::io::Read;

use packline_api::exact::Decimal;

use super::detect::Kind;
use super::held::HeldFile;
use super::trial::Trials;
use super::{ItemReader, atlas};
use crate::{InputKind, ReadError, ReadOptions};

/// A file whose format is known, and whose items have not been read yet.
pub struct DetectedFile {
    pub(super) kind: Kind,
    pub(super) held: HeldFile,
}

impl DetectedFile {
    /// `options.axes` may still be 0.
    pub fn detect(
        bytes: impl Read + 'static,
        input_kind: InputKind,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        let (bytes, held) = HeldFile::record(bytes);
        Self::new(Kind::detect(bytes, input_kind, options), held, options)
    }

    fn new(
        kind: Result<Kind, ReadError>,
        held: HeldFile,
        options: &ReadOptions,
    ) -> Result<Self, ReadError> {
        match kind {
            Ok(kind) => Ok(Self { kind, held }),
            Err(error) => Err(Trials::new(held).complete(error, options)),
        }
    }

    /// The container that a benchmark file or a texture atlas gives for its items.
    pub fn container(&self) -> Option<&[Decimal]> {
        if let Kind::Fixed(fixed) = &self.kind { fixed.format.container.as_deref() } else { None }
    }

    /// The kind of file, in one word.
    pub fn format_name(&self) -> &'static str {
        match &self.kind {
            Kind::Table(_) => "table",
            Kind::Json(_) => "json",
            Kind::Workbook(_) => "workbook",
            Kind::Fixed(fixed) if fixed.format.name == atlas::NAME => "atlas",
            Kind::Fixed(_) => "benchmark",
        }
    }

    /// The names of all sheets, if the file is a workbook.
    pub fn sheet_names(&self) -> &[String] {
        if let Kind::Workbook(workbook) = &self.kind { &workbook.names } else { &[] }
    }
}

impl HeldFile {
    pub fn detect(&self, options: &ReadOptions) -> Result<DetectedFile, ReadError> {
        DetectedFile::new(self.kind(options), self.clone(), options)
    }

    pub fn open(&self, options: ReadOptions) -> Result<ItemReader, ReadError> {
        ItemReader::open(self.detect(&options)?, options)
    }
}
