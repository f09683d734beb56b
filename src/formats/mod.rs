//! Users' files: lists of items and job logs coming in, placements going out.
//!
//! Every reader streams, and accepts the forms in which people really save files. It reports a row
//! that it cannot read with its line. If a file is ambiguous, it stops and names the flag that decides.

mod items;
mod placements;
mod swf;
mod text;

pub use items::{ColumnChoice, DecimalMark, Items, Reading, Row, Unit};
pub use placements::{OutputFormat, PlacementWriter};
pub use swf::{JobLog, LoggedJob, Skip};
pub use text::Text;

/// Something wrong with a file.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// One row is bad, and reading can go on.
    #[error("line {line}: {detail}")]
    Row { line: u64, detail: String },
    /// Reading cannot go on without a guess.
    #[error("{0}")]
    File(String),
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

/// The start of a user's text, in quotes and with control characters escaped.
fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("{:?}…", &text[..cut]),
        None => format!("{text:?}"),
    }
}
