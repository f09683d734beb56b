//! The file that a command reads, and the count of its bad rows.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use indicatif::ProgressBar;
use packline_formats::{Arrival, Fault};

use super::Failure;
use super::console::{count, progress_bar, tell};

pub struct Source {
    name: String,
    /// Follows the bytes that have been read.
    pub bar: ProgressBar,
    pub bad_rows: u64,
}

impl Source {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<(Self, impl Read + use<>, Arrival), Failure> {
        let (name, about, bytes): (_, _, Box<dyn Read>) = if path == "-" {
            ("standard input".to_owned(), fs::metadata("/dev/stdin"), Box::new(io::stdin()))
        } else {
            let name = path.display().to_string();
            let file = File::open(path)
                .map_err(|error| Failure::failed(format!("cannot open {name}: {error}")))?;
            (name, file.metadata(), Box::new(file))
        };
        let length = about.ok().filter(|about| about.is_file()).map(|about| about.len());
        let source = Self { name, bar: progress_bar(length), bad_rows: 0 };
        let bytes = source.bar.wrap_read(bytes);
        Ok((source, bytes, if length.is_some() { Arrival::Stored } else { Arrival::Piped }))
    }

    pub fn failure(&self, fault: Fault) -> Failure {
        match fault {
            Fault::Io(error) => Failure::failed(format!("cannot read {}: {error}", self.name)),
            fault => Failure::Data(format!("{}: {fault}", self.name)),
        }
    }

    /// Reports a fault of one row, and fails on any other.
    pub fn report(&mut self, fault: Fault) -> Result<(), Failure> {
        let Fault::Row { line, detail } = fault else { return Err(self.failure(fault)) };
        self.reject(line, detail);
        Ok(())
    }

    /// Reports a bad row.
    pub fn reject(&mut self, line: u64, detail: impl Display) {
        self.bad_rows += 1;
        tell(&self.bar, format_args!("{}: line {line}: {detail}", self.name));
    }

    /// Success, unless a row was bad.
    pub fn result(&self) -> Result<(), Failure> {
        match self.bad_rows {
            0 => Ok(()),
            rows => Err(Failure::Data(format!(
                "{}: {} left out, as reported above",
                self.name,
                count(rows, "row")
            ))),
        }
    }
}
