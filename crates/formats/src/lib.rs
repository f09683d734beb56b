//! Reads users' lists of items and job logs, and writes placements.
//!
//! Tables, lists in JSON and logs are read as a stream. Every reader accepts the forms in which
//! people really save files, and reports a row that it cannot read with its line. If a file is
//! ambiguous, the reader stops with a [`Doubt`]. A doubt is data: the caller puts it into words,
//! and offers its [`Remedy`] values as flags or as choices on a page.

#![allow(missing_docs, reason = "only the program uses this crate")]

mod columns;
mod csv;
mod doubt;
mod error;
mod items;
mod jobs;
mod json_document;
mod note;
mod numbers;
mod options;
mod placements;
mod text;

pub use columns::{Column, ColumnChoice, Role};
pub use doubt::{Cell, ColumnsProblem, Doubt, Remedy};
pub use error::{Problem, ReadError};
pub use items::{DetectedFile, ItemReader, Material, Row};
pub use jobs::{JobLog, ProcessorUnit, SkipReason};
pub use note::{FileFormat, LeftOutReason, Note};
pub use numbers::{DecimalMark, Inches, Length, MULTIPLICATION_SIGNS, Measure, Unit};
pub use options::{Axis, Grouping, ListFormat, LoadLimits, Purpose, ReadOptions};
pub use placements::{OutputColumns, OutputFormat, PlacementRow, PlacementWriter};
pub use text::{InputKind, TextReader};

/// The start of a user's text, in quotes and with control characters escaped.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}
