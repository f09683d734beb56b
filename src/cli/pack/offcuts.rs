//! `--offcuts`: the file in which a shop carries its offcuts from one list to the next.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use packline_lists::Offcuts;

use crate::cli::Failure;
use crate::cli::file_args::FileArgs;
use crate::cli::list::read_stock;
use crate::cli::settings_args::SettingsArgs;

pub struct OffcutFile<'a> {
    path: &'a Path,
    /// The path with its links followed.
    target: PathBuf,
    is_also_stock: bool,
}

impl<'a> OffcutFile<'a> {
    /// Creates the file if it is missing, so that a bad path is reported before any work is done,
    /// and so that it can be named as stock from the first day on.
    pub fn open(path: &'a Path, settings: &SettingsArgs, list: &FileArgs) -> Result<Self, Failure> {
        let opened = File::options().append(true).create(true).open(path);
        opened.map_err(|error| Failure::writing(path, &error))?;
        let resolve = |path: &Path| fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let target = resolve(path);
        let is_also_stock = settings.stock_files().any(|stock| resolve(stock) == target);
        let refuse = |what| {
            Failure::usage(format!(
                "--offcuts would replace {}, which {what}: name another file",
                path.display()
            ))
        };
        if resolve(list.path()?) == target {
            return Err(refuse("is the list of items"));
        }
        if is_also_stock && !read_stock(path, list, list.unit)?.has_only_offcuts() {
            return Err(refuse("holds other stock than offcuts"));
        }
        Ok(Self { path, target, is_also_stock })
    }

    /// Replaces the file's content, and returns a line for the summary.
    pub fn write(&self, offcuts: &Offcuts, has_bad_rows: bool) -> Result<String, Failure> {
        let name = self.path.display();
        // The list will probably be corrected and packed again, from the same offcuts.
        if has_bad_rows && self.is_also_stock {
            return Ok(format!(
                "{name} is unchanged, since rows were left out and it is also stock"
            ));
        }
        self.replace(offcuts.to_csv().as_bytes())
            .map_err(|error| Failure::writing(self.path, &error))?;
        let Offcuts { new_count, unused_count, .. } = offcuts;
        Ok(format!("{new_count} new and {unused_count} unused, in {name}"))
    }

    /// Writes a new file and renames it, so that a failure leaves the earlier offcuts as they were.
    fn replace(&self, content: &[u8]) -> io::Result<()> {
        let metadata = fs::metadata(&self.target)?;
        let Some(folder) = self.target.parent().filter(|_| metadata.is_file()) else {
            return fs::write(self.path, content);
        };
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(content)?;
        file.as_file().set_permissions(metadata.permissions())?;
        file.as_file().sync_all()?;
        file.persist(&self.target).map(drop).map_err(io::Error::from)
    }
}
