//! The rows of each table, and the conversions between them and the sessions' types.

mod areas;
mod dynamic;
mod event;
mod hosts;
mod job;
mod json;
mod launch;
mod mesh;
mod moves;
mod outage;
mod placement;
mod retry_key;
mod session;
mod stock;

use super::table::{Row, Table};
pub use areas::{areas, text_of_host};
pub use dynamic::{BinRow, ClosedTotalsRow, HistoryPointRow, ItemRow};
pub use event::EventRow;
pub use hosts::{HostListRow, LeaseRow};
pub use job::{JobRow, NameRow, TagRow};
pub use launch::{CommandRow, parse_launch};
pub use mesh::MeshRow;
pub use moves::MoveRow;
pub use outage::OutageRow;
pub use placement::PlacementRow;
pub use retry_key::RetryKeyRow;
pub use session::{DeletedRow, ProgressRow, PrunedRow, SessionRow, WriterRow};

/// The tables that hold any number of rows for a session. In each, the second column numbers the
/// session's rows.
pub const CONTENT_TABLES: [&Table; 14] = [
    PlacementRow::TABLE,
    ItemRow::TABLE,
    BinRow::TABLE,
    HistoryPointRow::TABLE,
    JobRow::TABLE,
    TagRow::TABLE,
    NameRow::TABLE,
    CommandRow::TABLE,
    LeaseRow::TABLE,
    OutageRow::TABLE,
    EventRow::TABLE,
    MoveRow::TABLE,
    WriterRow::TABLE,
    RetryKeyRow::TABLE,
];
