//! Users' files: lists of items and job logs coming in, placements going out.
//!
//! Tables, lists in JSON and logs are read as a stream. Every reader accepts the forms in which people really
//! save files. It reports a row that it cannot read with its line. If a file is ambiguous, it stops and
//! names the flag that decides.

#![allow(missing_docs, reason = "only the program uses this crate")]

mod document;
mod items;
mod jobs;
mod placements;
mod text;

pub use items::{
    Axis, ColumnChoice, Content, DecimalMark, Format, Grouping, Inches, Items, Length, Loads,
    Material, Purpose, Reading, Row, TIMES, Unit, flag,
};
pub use jobs::{JobLog, LoggedJob, Processors, Skip};
pub use placements::{Columns, OutputFormat, Placed, PlacementWriter};
pub use text::{Arrival, Text};

/// Something wrong with a file.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// One row is bad, and reading can go on.
    #[error("line {line}: {detail}")]
    Row { line: u64, detail: String },
    /// Reading cannot go on without a guess.
    #[error("{0}")]
    File(String),
    /// Nothing in the file looks like items with so many sides.
    #[error("no items were found: give a header such as {:?}, or rows of numbers", usual_header(*.0))]
    NoItems(usize),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl Fault {
    fn row(line: u64, detail: impl Into<String>) -> Self {
        Self::Row { line, detail: detail.into() }
    }

    fn file_at(line: u64, detail: impl std::fmt::Display) -> Self {
        Self::File(format!("line {line}: {detail}"))
    }
}

fn usual_header(axes: usize) -> &'static str {
    match axes {
        1 => "length",
        2 => "width,height",
        _ => "length,width,height",
    }
}

/// The start of a user's text, in quotes and with control characters escaped.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}
