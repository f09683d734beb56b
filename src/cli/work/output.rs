//! The file that takes the output of a job's command.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// A command never runs twice, so a file that is there is another job's, as from an earlier session
/// of the same name. That file is renamed, and its new path is returned too.
pub fn create(path: &Path) -> io::Result<(File, Option<PathBuf>)> {
    let is_taken = fs::symlink_metadata(path).is_ok_and(|it| it.is_file());
    let earlier = is_taken.then(|| set_aside(path)).transpose()?;
    Ok((File::options().create(true).append(true).open(path)?, earlier))
}

/// Gives a file the first free one of the endings `.1`, `.2` and so on.
fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let mut number = 1_u64;
    loop {
        let numbered = path.with_added_extension(number.to_string());
        if fs::symlink_metadata(&numbered).is_err() {
            return fs::rename(path, &numbered).map(|()| numbered);
        }
        number += 1;
    }
}
