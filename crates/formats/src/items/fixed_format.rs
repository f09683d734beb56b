//! Files whose format defines the meaning of each field: benchmark files and texture atlases.

use std::rc::Rc;

use super::layout::Layout;
use super::record::Record;
use super::source::{Records, Source};
use crate::{Doubt, FileFormat, Note, ReadError, ReadOptions, Role};

/// The cells of each row, with its line number.
pub type Rows = Vec<(u64, Vec<String>)>;
/// For each cell of a row: how messages name it, and its role.
pub type Fields = &'static [(&'static str, Role)];

/// A benchmark file or a texture atlas, which is read whole.
pub struct FixedFormatFile {
    pub format: FileFormat,
    pub axes: usize,
    pub fields: Fields,
    pub rows: Rows,
}

impl FixedFormatFile {
    pub fn into_source(self, options: &ReadOptions) -> Result<Source, ReadError> {
        let Self { format, axes, fields, rows } = self;
        if axes != options.axes {
            return Err(ReadError::fatal(Doubt::WrongAxes { format, axes }));
        }
        let layout = Rc::new(Layout::of_fields(fields, options).map_err(ReadError::fatal)?);
        let to_record = move |(line, cells)| Ok(Record::new(line, cells, layout.clone()));
        let records = Records::InMemory(Box::new(rows.into_iter().map(to_record)));
        Ok(Source { records, note: Some(Note::Format(format)) })
    }
}
