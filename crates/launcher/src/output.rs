//! The file that receives the output of a launcher's own command.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use nix::unistd::{AccessFlags, access};
use packline_api::JobView;
use packline_remote::Error;

/// Returns `job-INDEX.out` in the folder, or `job-INDEX-PART.out` for a job of several parts.
pub fn path_in(folder: &Path, job: &JobView, part: u32) -> PathBuf {
    let part = if job.hosts().len() > 1 { format!("-{part}") } else { String::new() };
    folder.join(format!("job-{}{part}.out", job.index))
}

/// Checks that a file could be created at this path.
pub fn check_folder(path: &Path) -> Result<(), Error> {
    access(path.parent().unwrap_or(path), AccessFlags::W_OK | AccessFlags::X_OK)
        .map_err(|error| cannot_write(path, &error.into()))
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Error {
    Error::Failed(format!("cannot write {}: {error}", path.display()))
}

/// Creates the output file. An existing file belongs to an earlier attempt, or to a job of an
/// earlier session with the same name. Such a file is renamed, and its new path is returned too.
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
