//! A group of deltas (each a session's unstored changes), converted to the rows that a commit
//! writes.

use packline_session::{Delta, SessionKey};

use super::rows::{
    BinRow, ClosedTotalsRow, CommandRow, EventRow, HistoryPointRow, HostListRow, ItemRow, JobRow,
    LeaseRow, MeshRow, MoveRow, NameRow, OutageRow, PlacementRow, ProgressRow, RecentUseRow,
    RetryKeyRow, ShareListRow, SpanRow, TagRow, WriterRow,
};
use super::table::{Cell, Field, Row, Rows, Type};

/// The columns that follow a row of `progress` in [`Changes::fenced`].
pub const FENCE_COLUMNS: &str = "fence_event, fence_writer";
pub const FENCE_TYPES: [Type; 2] = [Type::Int, Type::Int];
/// The fence as an SQL condition: the stored session is still at the position on which the delta
/// was decided. `new` is a row of [`Changes::fenced`].
pub const FENCE_CONDITION: &str = "progress.session = new.session \
    AND progress.last_event = new.fence_event AND progress.writer = new.fence_writer";
pub const FENCED_WIDTH: usize = ProgressRow::TABLE.columns.len() + FENCE_TYPES.len();

pub struct Changes {
    pub sessions: Vec<SessionKey>,
    /// For each session: its new row of `progress`, followed by the position at which the stored
    /// session must still be.
    pub fenced: Vec<Cell>,
    /// The rows of the other tables, each stored only if its session passes the fence.
    pub rows: Vec<Rows>,
}

impl Changes {
    pub fn of<'a>(deltas: impl IntoIterator<Item = &'a Delta>) -> Self {
        let deltas = Vec::from_iter(deltas);
        let mut fenced = Vec::new();
        for delta in &deltas {
            ProgressRow::new(delta.key, &delta.progress).write(&mut fenced);
            fenced.extend([delta.after.event.into_cell(), delta.after.writer.into_cell()]);
        }
        let by_session = || deltas.iter().map(|&delta| (delta.key, delta));
        let new_jobs = || {
            by_session().flat_map(|(session, delta)| {
                delta
                    .submitted
                    .iter()
                    .filter_map(move |index| Some((session, delta.jobs.get(index)?)))
            })
        };
        let mut rows = vec![
            Rows::of(by_session().flat_map(|(session, delta)| {
                let items = (delta.first_item..).zip(&delta.items).zip(&delta.senders);
                items.map(move |((index, item), by)| {
                    PlacementRow::new(session, index, item, by.clone())
                })
            })),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta.packing.items.values().map(move |record| ItemRow::new(session, record))
            })),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta.packing.bins.values().map(move |bin| BinRow::new(session, bin))
            })),
            Rows::of(by_session().filter_map(|(session, delta)| {
                Some(ClosedTotalsRow { session, totals: delta.packing.closed_totals.clone()? })
            })),
            Rows::of(by_session().flat_map(|(session, delta)| {
                let points = delta.packing.history.iter();
                points.map(move |(&point, stats)| HistoryPointRow::new(session, point, stats))
            })),
            Rows::of(by_session().filter_map(|(session, delta)| {
                MeshRow::new(session, delta.progress.stats, delta.mesh_settings.as_ref()?)
            })),
            Rows::of(by_session().filter(|(_, delta)| delta.changes_hosts).filter_map(
                |(session, delta)| {
                    HostListRow::new(session, &delta.mesh_settings.as_ref()?.topology)
                },
            )),
            Rows::of(by_session().filter(|(_, delta)| delta.changes_shares).filter_map(
                |(session, delta)| {
                    Some(ShareListRow::new(
                        session,
                        &delta.mesh_settings.as_ref()?.scheduling.shares,
                    ))
                },
            )),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta.spans.iter().map(move |span| SpanRow::new(session, span))
            })),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta
                    .recent_use
                    .iter()
                    .map(move |(owner, &used)| RecentUseRow::new(session, owner, used))
            })),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta.leases.values().map(move |lease| LeaseRow::new(session, lease))
            })),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta
                    .commands
                    .iter()
                    .map(move |(job, command)| CommandRow::new(session, *job, command))
            })),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta.jobs.values().map(move |job| JobRow::new(session, job))
            })),
            Rows::of(new_jobs().flat_map(|(session, record)| TagRow::all_of(session, &record.job))),
            Rows::of(new_jobs().filter_map(|(session, record)| NameRow::of(session, record))),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta.outages.values().map(move |outage| OutageRow::new(session, outage))
            })),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta.events.iter().map(move |event| EventRow::new(session, event))
            })),
            Rows::of(
                by_session().flat_map(|(session, delta)| MoveRow::all_of(session, &delta.moves)),
            ),
            Rows::of(by_session().filter_map(|(session, delta)| {
                let (first_event, writer) = (delta.after.event + 1, delta.progress.position.writer);
                (writer != delta.after.writer).then_some(WriterRow { session, first_event, writer })
            })),
            Rows::of(by_session().flat_map(|(session, delta)| {
                delta.retry_keys.iter().map(move |key| RetryKeyRow::new(session, key))
            })),
        ];
        rows.retain(|rows| !rows.cells.is_empty());
        Self { sessions: by_session().map(|(session, _)| session).collect(), fenced, rows }
    }
}
