//! The rows of each table, and the conversions between them and the sessions' types.

mod areas;
mod arrays;
mod borrowing;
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
mod usage;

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
pub use usage::{
    LAST_RUN, LOAN, LOST_RUN, RecentUseRow, ShareListRow, SpanRow, UsageHourRow, owner_of,
};

/// The tables whose rows are deleted in the same transaction as their session.
pub const SMALL_TABLES: [&Table; 6] = [
    ProgressRow::TABLE,
    MeshRow::TABLE,
    HostListRow::TABLE,
    ShareListRow::TABLE,
    RecentUseRow::TABLE,
    ClosedTotalsRow::TABLE,
];

/// The tables that hold any number of rows for a session. In each, the second column numbers the
/// session's rows.
pub const CONTENT_TABLES: [&Table; 16] = [
    PlacementRow::TABLE,
    ItemRow::TABLE,
    BinRow::TABLE,
    HistoryPointRow::TABLE,
    JobRow::TABLE,
    TagRow::TABLE,
    NameRow::TABLE,
    CommandRow::TABLE,
    SpanRow::TABLE,
    UsageHourRow::TABLE,
    LeaseRow::TABLE,
    OutageRow::TABLE,
    EventRow::TABLE,
    MoveRow::TABLE,
    WriterRow::TABLE,
    RetryKeyRow::TABLE,
];
