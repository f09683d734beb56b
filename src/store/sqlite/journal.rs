//! Takes back a first start that was killed.
//!
//! A new or restored file is not in WAL mode. The change to that mode goes through a `-journal` file,
//! and a journal that is left behind keeps out every connection that only reads.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use rusqlite::ffi::SQLITE_READONLY_ROLLBACK;

use super::file::{APPLICATION_ID, another_programs, open_to_read, open_to_write, read_header};
use super::wal::PAGE_BYTES;
use crate::store::error::{Error, Result};

const APPLICATION_ID_AT: usize = 68;

/// Call it before this process has another connection: closing a handle releases SQLite's locks.
pub fn roll_back(path: &Path) -> Result<()> {
    let failure = read_header(&open_to_read(path)?).err();
    let code = failure.and_then(|error| error.sqlite_error().map(|cause| cause.extended_code));
    if code != Some(SQLITE_READONLY_ROLLBACK) {
        return Ok(());
    }
    if is_another_programs(path) {
        return Err(another_programs());
    }
    read_header(&open_to_write(path)?).map(drop).map_err(|error| {
        Error::Refused(format!(
            "a write to it was interrupted, and cannot be taken back here ({error}): copy it with \
             its -journal file to a disk that can be written"
        ))
    })
}

/// A new file of ours has no mark yet, but it has only one page.
fn is_another_programs(path: &Path) -> bool {
    let mut start = [0; PAGE_BYTES as usize + 1];
    let has_second_page = File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    has_second_page
        && !start[APPLICATION_ID_AT..].starts_with(&(APPLICATION_ID as u32).to_be_bytes())
}
