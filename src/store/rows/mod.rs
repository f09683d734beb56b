//! The tables' rows, and how the sessions' types become rows and rows become them again.

mod job;
mod placement;
mod session;

pub use job::{JobRow, OutageRow};
pub use placement::{EventRow, PlacementRow};
pub use session::{MeshRow, ProgressRow, SessionRow, WriterRow};

use super::table::{Row, Table};

/// The tables that hold any number of rows for a session. Their second column numbers those rows.
pub const CONTENTS: [&Table; 5] =
    [PlacementRow::TABLE, JobRow::TABLE, OutageRow::TABLE, EventRow::TABLE, WriterRow::TABLE];
