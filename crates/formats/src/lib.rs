//! Reads users' lists of items and job logs, and writes placements.
//!
//! Tables, lists in JSON and logs are read as a stream. Every reader accepts the forms in which
//! people really save files, and reports a row that it cannot read with its line. If a file is
//! ambiguous, the reader stops with a [`Doubt`]. It first tries each remedy on the file, and
//! the error holds an [`Offer`] for each that gives a sound list. The caller shows the offers as
//! flags, or as choices on a page. A caller may take the weak doubts as warnings instead.

#![allow(missing_docs, reason = "only the program uses this crate")]

mod columns;
mod csv;
mod doubt;
mod error;
mod items;
mod jobs;
mod json_document;
mod limits;
mod note;
mod numbers;
mod options;
mod placements;
mod preview;
mod remedy;
mod text;

pub use columns::{Column, ColumnChoice, Role};
pub use doubt::{Cell, ColumnsProblem, Doubt};
pub use error::{Problem, Question, ReadError};
pub use items::{DetectedFile, HeldFile, ItemReader, Material, Row};
pub use jobs::{JobColumns, JobLog, ProcessorUnit, SkipReason};
pub use limits::{Limits, PastLimit};
pub use note::{FileFormat, LeftOutReason, Note};
pub use numbers::{DecimalMark, Inches, Length, MULTIPLICATION_SIGNS, Measure, Unit};
pub use options::{
    Axis, Grouping, ListFormat, LoadLimits, Purpose, ReadOptions, TableChoice, parse_encoding,
    parse_separator,
};
pub use placements::{
    OutputColumns, OutputFormat, PlacementRow, PlacementWriter, escape_for_spreadsheet,
};
pub use preview::Preview;
pub use remedy::{Offer, Remedy};
pub use text::{InputKind, TextReader};

/// The start of a user's text, in quotes and with control characters escaped.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}
