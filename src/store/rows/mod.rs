//! The rows of each table, and the conversions between them and the sessions' types.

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

/// The tables that hold any number of rows for a session. In each, the second column numbers the
/// session's rows.
pub const CONTENT_TABLES: [&Table; 8] = [
    PlacementRow::TABLE,
    JobRow::TABLE,
    TagRow::TABLE,
    NameRow::TABLE,
    OutageRow::TABLE,
    EventRow::TABLE,
    WriterRow::TABLE,
    RetryKeyRow::TABLE,
];
