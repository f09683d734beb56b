//! Explains why a database cannot be opened: it names the file or folder that this user may not
//! use, or the disk that takes no writes. SQLite itself says only "unable to open database file" or
//! "disk I/O error", or silently opens the file read-only.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::store::error::{Error, Result};

const READ_ONLY: &str = "its disk is mounted read-only: mount it for writing. `packline backup` can \
                         copy it to another disk";
/// A probe writes more than SQLite needs to begin a log and its index.
const PROBE_BYTES: usize = 64 << 10;

/// Checks that a file can be read. With `to_write`, it also checks that the file can be written or
/// created. Call it before SQLite opens the file, because closing a handle would release SQLite's
/// locks.
pub fn check(file: &Path, to_write: bool) -> Result<()> {
    let opened = File::options().read(true).write(to_write).open(file);
    if opened.as_ref().is_err_and(|error| error.kind() == ErrorKind::ReadOnlyFilesystem) {
        return Err(Error::Refused(READ_ONLY.into()));
    }
    if is_denied(&opened) {
        // If a folder cannot be entered, the files in it seem not to exist, so the error names that
        // folder.
        let denied_path = file.ancestors().find(|path| path.exists()).unwrap_or(file);
        let verb = if to_write { "write" } else { "read" };
        return Err(permission_error(
            if denied_path == file { verb } else { "enter" },
            denied_path,
        ));
    }
    let folder = file.parent().unwrap_or(file);
    if to_write && opened.is_err() && is_denied(&tempfile::tempfile_in(folder)) {
        return Err(permission_error("create files in", folder));
    }
    Ok(())
}

/// Replaces SQLite's `error` with the system's error, if nothing can be written in the database's
/// folder.
pub fn explain_failed_write(database: &Path, error: Error) -> Error {
    let folder = database.parent().unwrap_or(database);
    let probe = || tempfile::tempfile_in(folder)?.write_all(&[0; PROBE_BYTES]);
    let Some(Err(cause)) = matches!(error, Error::Unavailable(_)).then(probe) else { return error };
    let folder = folder.display();
    Error::Unavailable(match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            format!("the disk of {folder} is full: {cause}. Make room, or use another disk")
        }
        _ => format!("nothing can be written in {folder}: {cause}"),
    })
}

fn is_denied(attempt: &io::Result<File>) -> bool {
    attempt.as_ref().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
}

#[cfg(unix)]
fn permission_error(verb: &str, path: &Path) -> Error {
    use std::os::unix::fs::MetadataExt;

    let user = std::fs::metadata("/proc/self").map(|process| format!("user {}", process.uid()));
    let user = user.unwrap_or("this user".into());
    let owner = std::fs::metadata(path).map(|file| {
        format!(", which belongs to user {} with mode {:03o}", file.uid(), file.mode() & 0o777)
    });
    Error::Refused(format!(
        "{user} may not {verb} {}{}: give the database's files and folder to {user} with chown, and \
         check their modes",
        path.display(),
        owner.unwrap_or_default(),
    ))
}

#[cfg(not(unix))]
fn permission_error(verb: &str, path: &Path) -> Error {
    Error::Refused(format!("this user may not {verb} {}: check its permissions", path.display()))
}
