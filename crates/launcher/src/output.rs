//! The file that receives the output of a job's command.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use packline_remote::Error;

pub fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::Failed(format!("cannot write {}: {error}", path.display()))
}

/// Creates the output file. A command never runs twice, so an existing file belongs to another job,
/// perhaps of an earlier session with the same name. Such a file is renamed, and its new path is
/// returned too.
pub fn create(path: &Path) -> io::Result<(File, Option<PathBuf>)> {
    let is_taken = fs::symlink_metadata(path).is_ok_and(|metadata| metadata.is_file());
    let earlier = is_taken.then(|| rename_with_number(path)).transpose()?;
    Ok((File::options().create(true).append(true).open(path)?, earlier))
}

/// Renames a file by adding the first free suffix of `.1`, `.2` and so on.
fn rename_with_number(path: &Path) -> io::Result<PathBuf> {
    let mut number = 1_u64;
    loop {
        let numbered = path.with_added_extension(number.to_string());
        if fs::symlink_metadata(&numbered).is_err() {
            return fs::rename(path, &numbered).map(|()| numbered);
        }
        number += 1;
    }
}
