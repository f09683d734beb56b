//! The start of a file, held in memory so that it can be read again with other options.

use std::cell::RefCell;
use std::io::{self, Cursor, Read};
use std::rc::Rc;

use super::detect::Kind;
use super::guess;
use super::workbook::{self, Workbook};
use crate::{InputKind, Preview, Purpose, ReadError, ReadOptions};

/// All that is read while a file is opened is held, up to the length of the longest workbook.
const MAX_BYTES: usize = workbook::MAX_FILE_BYTES as usize;

/// Clones share the bytes.
#[derive(Clone, Default)]
pub struct HeldFile(Rc<RefCell<Held>>);

#[derive(Default)]
struct Held {
    bytes: Vec<u8>,
    is_whole: bool,
    /// Whether further bytes are no longer added.
    is_closed: bool,
    /// The workbook as it was last unpacked, since unpacking is most of the work of reading one.
    workbook: Option<Workbook>,
}

/// Adds the bytes that pass through it to a held file.
struct Recorder<R>(R, HeldFile);

impl<R: Read> Read for Recorder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        let mut held = self.1.0.borrow_mut();
        held.is_closed |= held.bytes.len() + count > MAX_BYTES;
        if !held.is_closed {
            held.bytes.extend_from_slice(&buffer[..count]);
            held.is_whole = count == 0;
        }
        Ok(count)
    }
}

impl HeldFile {
    pub fn whole(bytes: Vec<u8>) -> Self {
        Self(Rc::new(RefCell::new(Held { bytes, is_whole: true, is_closed: true, workbook: None })))
    }

    /// Returns a reader of the same bytes, and the file that holds what that reader has read.
    pub(super) fn record(bytes: impl Read + 'static) -> (impl Read + 'static, Self) {
        let held = Self::default();
        (Recorder(bytes, held.clone()), held)
    }

    pub(super) fn stop_recording(&self) {
        self.0.borrow_mut().is_closed = true;
    }

    pub(super) fn is_whole(&self) -> bool {
        self.0.borrow().is_whole
    }

    pub(super) fn kind(&self, options: &ReadOptions) -> Result<Kind, ReadError> {
        let mut held = self.0.borrow_mut();
        if let Some(workbook) = held.workbook.as_ref().filter(|book| book.has_all_for(options)) {
            return Ok(Kind::Workbook(workbook.clone()));
        }
        let bytes = Cursor::new(held.bytes.clone());
        let kind = Kind::detect(bytes, InputKind::File, options)?;
        if let Kind::Workbook(workbook) = &kind {
            held.workbook = Some(workbook.clone());
        }
        Ok(kind)
    }

    /// The most sides that the file's first row has, not counting a thickness. If no reading
    /// is clear, it is a guess for the doubt that will follow.
    pub fn count_sides(&self, options: &ReadOptions) -> Result<usize, ReadError> {
        for axes in [3, 2, 1] {
            // A stock never takes its thickness for a side.
            let options = ReadOptions { axes, ..options.clone() };
            let as_stock = ReadOptions { purpose: Purpose::Stock, ..options.clone() };
            let kind = match self.kind(&options) {
                Ok(Kind::Fixed(fixed)) => return Ok(fixed.axes),
                Err(error) if error.doubt().is_none() => return Err(error),
                kind => kind,
            };
            if kind.is_ok_and(|kind| kind.has_sides(&as_stock)) {
                return Ok(axes);
            }
        }
        let rows = self.preview(&ReadOptions { axes: 2, ..options.clone() }).rows;
        let rows: Vec<_> = rows.into_iter().map(|(_, cells)| cells).collect();
        Ok(if rows.is_empty() || !options.columns.is_empty() {
            2
        } else {
            guess::count_sides(&rows)
        })
    }

    /// The start of the table as it is read with these options, even if a doubt stops the reading.
    pub fn preview(&self, options: &ReadOptions) -> Preview {
        let source = self.kind(options).and_then(|kind| kind.into_source(options));
        source.map(|source| source.preview(options)).unwrap_or_default()
    }
}
