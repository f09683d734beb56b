//! Tells a file's format from its content, never from its name.

use std::io::Read;
use std::rc::Rc;

use encoding_rs::Encoding;
use packline_api::exact::Decimal;

use super::json::{self, Json};
use super::layout::Layout;
use super::record::Record;
use super::role::Role;
use super::source::{Records, Source};
use super::table::Table;
use super::workbook::{self, Workbook};
use super::{Fault, Format, Purpose, Reading, Text, advice, atlas, benchmark};
use crate::text::{Arrival, peek};

/// A file whose format is known. It can say what container it brings before the items are read.
pub struct Content(Kind);

enum Kind {
    Table(Text),
    Json(Text),
    Workbook(Workbook),
    Whole(Whole),
}

/// A file of a format that fixes what its fields are.
pub struct Whole {
    /// The format's name, and what was assumed in reading it.
    pub description: String,
    pub axes: usize,
    pub container: Option<Vec<Decimal>>,
    pub fields: &'static [(&'static str, Role)],
    /// The cells of each row, with its line.
    pub rows: Vec<(u64, Vec<String>)>,
}

impl Content {
    /// `bins` are the sizes that the user has given, if any. `reading.axes` need not be known yet.
    pub fn detect(
        bytes: impl Read + 'static,
        arrival: Arrival,
        encoding: Option<&'static Encoding>,
        reading: &Reading,
        bins: &[Vec<Decimal>],
    ) -> Result<Self, Fault> {
        let (start, bytes) = peek(bytes)?;
        if start == workbook::SIGNATURE {
            return Ok(Self(Kind::Workbook(Workbook::read(bytes, reading)?)));
        }
        if reading.sheet.is_some() {
            return Err(Fault::File(format!(
                "this is not a workbook: leave {} out",
                reading.sheet_flag()
            )));
        }
        let mut text = Text::new(bytes, arrival, encoding)?;
        let is_json = reading.separator.is_none() && json::is_json(text.fill()?);
        // A flag that says how to read the columns says that there are columns.
        let is_list = reading.format == Some(Format::List)
            || reading.purpose == Purpose::Stock
            || (reading.format.is_none()
                && (reading.separator.is_some() || !reading.columns.is_empty()));
        let whole = match is_json {
            _ if is_list => None,
            true => atlas::read(&mut text, reading)?,
            false => benchmark::read(&mut text, reading, bins)?,
        };
        Ok(Self(match whole {
            Some(whole) => Kind::Whole(whole),
            None if reading.instance.is_some() => {
                return Err(Fault::File(
                    "this is not a file of benchmark instances: leave --instance out".into(),
                ));
            }
            None if is_json => Kind::Json(text),
            None => Kind::Table(text),
        }))
    }

    pub fn container(&self) -> Option<&[Decimal]> {
        if let Kind::Whole(whole) = &self.0 { whole.container.as_deref() } else { None }
    }

    /// Whether its first item has as many sides as `reading` asks for.
    pub fn has_sides(self, reading: &Reading) -> bool {
        let first = self.into_source(reading).and_then(|mut source| source.next_record(reading));
        matches!(first, Ok(Some(record)) if record.sides(reading.axes).count() == reading.axes)
    }

    pub(super) fn into_source(self, reading: &Reading) -> Result<Source, Fault> {
        let records = match self.0 {
            Kind::Table(mut text) => Records::Table(Table::open(&mut text, reading)?, text),
            Kind::Json(text) => Records::Json(Json::default(), text),
            Kind::Workbook(workbook) => return workbook.into_source(reading),
            Kind::Whole(whole) => return whole.into_source(reading),
        };
        Ok(Source { records, notes: Vec::new() })
    }
}

impl Whole {
    fn into_source(self, reading: &Reading) -> Result<Source, Fault> {
        let Self { mut description, axes, container, fields, rows } = self;
        let own = container
            .map(|sides| sides.iter().map(Decimal::to_string).collect::<Vec<_>>().join("x"));
        if axes != reading.axes {
            let example =
                own.map(|own| format!(", such as its own: {}", advice::flag("--container", &own)));
            return Err(Fault::File(format!(
                "this is {description}, whose items have {axes} sides: give a container with as many{}",
                example.unwrap_or_default()
            )));
        }
        description.extend(own.map(|own| format!("; its own container is {own}")));
        let layout = Rc::new(Layout::fixed(fields, reading).map_err(Fault::File)?);
        let record = move |(line, cells)| Ok(Record { line, cells, layout: layout.clone() });
        let records = Records::Listed(Box::new(rows.into_iter().map(record)));
        Ok(Source { records, notes: vec![("format", description)] })
    }
}
