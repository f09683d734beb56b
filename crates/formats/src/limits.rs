//! Limits on what reading one file may cost.

use std::time::{Duration, Instant};

/// Says which limit a file has passed.
pub struct PastLimit(pub String);

/// By default, text of any length is read as a stream. A server sets lower limits.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most text in a file once it is unpacked, or in the cells of a workbook.
    pub(crate) text_bytes: u64,
    /// The longest line, or JSON value, that can be one item or job.
    pub(crate) row_bytes: usize,
    pub(crate) columns: usize,
    /// The most tables or sections in one text, each of which holds its columns' names.
    pub(crate) tables: usize,
    /// The most that the parts of a workbook unpack to.
    pub(crate) workbook_bytes: u64,
    deadline: Option<Instant>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            text_bytes: u64::MAX,
            row_bytes: 64 << 10,
            columns: usize::MAX,
            tables: usize::MAX,
            workbook_bytes: 128 << 20,
            deadline: None,
        }
    }
}

impl Limits {
    /// The limits for an untrusted file. They bound the memory, and the work for one row. `time`
    /// bounds the rest of the work, and starts now.
    pub fn for_a_server(time: Duration) -> Self {
        Self {
            text_bytes: 4 << 20,
            row_bytes: 8 << 10,
            columns: 128,
            tables: 256,
            workbook_bytes: 16 << 20,
            deadline: Instant::now().checked_add(time),
        }
    }

    pub fn check_time(&self) -> Result<(), PastLimit> {
        match self.deadline {
            Some(deadline) if Instant::now() > deadline => Err(PastLimit(
                "the file takes too long to read: save only the list, in a file of its own".into(),
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_text(&self, bytes: u64) -> Result<(), PastLimit> {
        if bytes > self.text_bytes {
            let mebibytes = self.text_bytes >> 20;
            return Err(PastLimit(format!("the file has over {mebibytes} MiB of text: split it")));
        }
        self.check_time()
    }
}
