//! The tables' rows, and how the sessions' types become rows and rows become them again.

mod job;
mod mesh;
mod outage;
mod placement;
mod retry_key;
mod session;
mod stock;

use super::table::{Row, Table};
pub use job::{JobRow, NameRow, TagRow, areas};
pub use mesh::MeshRow;
pub use outage::OutageRow;
pub use placement::{EventRow, PlacementRow};
pub use retry_key::RetryKeyRow;
pub use session::{DeletedRow, ProgressRow, SessionRow, WriterRow};

/// The tables that hold any number of rows for a session. Their second column numbers those rows.
pub const CONTENTS: [&Table; 8] = [
    PlacementRow::TABLE,
    JobRow::TABLE,
    TagRow::TABLE,
    NameRow::TABLE,
    OutageRow::TABLE,
    EventRow::TABLE,
    WriterRow::TABLE,
    RetryKeyRow::TABLE,
];
