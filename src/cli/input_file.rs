//! The file that a command reads, and the count of its bad rows.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use indicatif::ProgressBar;
use packline_formats::{InputKind, Problem, Purpose, ReadError};

use super::Failure;
use super::console::{count, progress_bar, tell};
use super::list_messages::{describe_problem, read_failure};

pub struct InputFile {
    /// How messages name the file.
    pub name: String,
    /// Shows how many of the file's bytes have been read.
    pub bar: ProgressBar,
    pub bad_rows: u64,
}

impl InputFile {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: &Path) -> Result<(Self, impl Read + use<>, InputKind), Failure> {
        let (name, metadata, bytes): (_, _, Box<dyn Read>) = if path == "-" {
            ("standard input".to_owned(), fs::metadata("/dev/stdin"), Box::new(io::stdin()))
        } else {
            let name = path.display().to_string();
            let file = File::open(path)
                .map_err(|error| Failure::failed(format!("cannot open {name}: {error}")))?;
            (name, file.metadata(), Box::new(file))
        };
        let length =
            metadata.ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let input = Self { name, bar: progress_bar(length), bad_rows: 0 };
        let bytes = input.bar.wrap_read(bytes);
        Ok((input, bytes, if length.is_some() { InputKind::File } else { InputKind::Pipe }))
    }

    pub fn failure(&self, error: ReadError) -> Failure {
        read_failure(&self.name, error, Purpose::Items)
    }

    /// Reports an error of one row, and returns any other error as a failure.
    pub fn report_or_fail(&mut self, error: ReadError) -> Result<(), Failure> {
        let ReadError::Row { line, problem } = error else { return Err(self.failure(error)) };
        self.report_unreadable_row(line, &problem);
        Ok(())
    }

    pub fn report_unreadable_row(&mut self, line: u64, problem: &Problem) {
        self.report_bad_row(line, describe_problem(problem, Purpose::Items));
    }

    pub fn report_bad_row(&mut self, line: u64, detail: impl Display) {
        self.bad_rows += 1;
        tell(&self.bar, format_args!("{}: line {line}: {detail}", self.name));
    }

    pub fn fail_if_bad_rows(&self) -> Result<(), Failure> {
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
