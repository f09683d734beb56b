//! Finds the file or folder that this user may not use. SQLite says only "unable to open database
//! file", or falls back to reading.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use crate::store::error::{Error, Result};

/// Checks that a file can be read, or also written and, if it is missing, created. Call it before
/// SQLite opens the file: closing a handle would release SQLite's locks.
pub fn check(file: &Path, to_write: bool) -> Result<()> {
    let opened = File::options().read(true).write(to_write).open(file);
    if is_denied(&opened) {
        // Behind a closed folder even the file's owner cannot be seen.
        let closed = file.ancestors().find(|path| path.exists()).unwrap_or(file);
        let verb = if to_write { "write" } else { "read" };
        return Err(refusal(if closed == file { verb } else { "enter" }, closed));
    }
    let folder = file.parent().unwrap_or(file);
    if to_write && opened.is_err() && is_denied(&tempfile::tempfile_in(folder)) {
        return Err(refusal("create files in", folder));
    }
    Ok(())
}

fn is_denied(attempt: &io::Result<File>) -> bool {
    attempt.as_ref().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
}

#[cfg(unix)]
fn refusal(verb: &str, path: &Path) -> Error {
    use std::os::unix::fs::MetadataExt;

    let us = std::fs::metadata("/proc/self").map(|process| format!("user {}", process.uid()));
    let us = us.unwrap_or("this user".into());
    let owner = std::fs::metadata(path).map(|file| {
        format!(", which belongs to user {} with mode {:03o}", file.uid(), file.mode() & 0o777)
    });
    Error::Refused(format!(
        "{us} may not {verb} {}{}: give the database's files and folder to {us} with chown, and \
         check their modes",
        path.display(),
        owner.unwrap_or_default(),
    ))
}

#[cfg(not(unix))]
fn refusal(verb: &str, path: &Path) -> Error {
    Error::Refused(format!("this user may not {verb} {}: check its permissions", path.display()))
}
