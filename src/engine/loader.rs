//! Rebuilds a session from the store. It applies the stored decisions and makes no new ones.

use packline_session::{
    Contents, MeshSession, PackingSession, PlacedItem, RequestRefusal, Session, SessionSettings,
    SessionStats, StoredMesh, Summary, WriterId,
};

use super::context::Context;
use super::error::{Error, Result};
use super::lanes::off_thread;
use crate::fairness::{CallerId, Holder};

/// Short reads let SQLite reuse its write-ahead log, and need little memory.
const PLACEMENTS_PER_READ: u64 = 2_000;
const MAX_ENTRIES_DROPPED_INLINE: usize = 2_000;

/// Draws a writer id from the system's generator, so that replicas that start together get
/// different ids.
pub fn new_writer() -> Result<WriterId> {
    let random =
        getrandom::u64().map_err(|error| Error::Internal(format!("no random number: {error}")))?;
    Ok(WriterId(random >> 1))
}

/// Drops a session. A large session is dropped on another thread, because freeing millions of items
/// takes too long for a thread that serves HTTP.
pub fn discard(session: Session) {
    if session.entry_count() > MAX_ENTRIES_DROPPED_INLINE {
        tokio::task::spawn_blocking(move || drop(session));
    }
}

/// Loads the session as it is stored now. If `outdated` is an earlier state of the same packing,
/// and that is not dynamic, only the newer items are read.
pub async fn load(
    context: &Context,
    id: &str,
    caller: CallerId,
    outdated: Option<Session>,
) -> Result<Session> {
    let (summary, holder) = (context.stored_summary(id).await?, caller.in_session(id));
    let (SessionSettings::Packing(settings), None) =
        (summary.settings.clone(), summary.item_counts())
    else {
        outdated.into_iter().for_each(discard);
        let _turn = context.lanes.loads.take(holder).await;
        return off_thread(load_from_snapshot(context, id));
    };

    let mut outdated = outdated.filter(|session| session.key() == summary.key);
    if let Some(position) = outdated.as_ref().map(Session::position)
        && (position.event > summary.last_event()
            || context.store.reader().has_lost(&[(summary.key, position)]).await?)
    {
        outdated = None;
    }
    let packing = match outdated.map(Session::into_contents) {
        Some(Contents::Packing(packing)) => packing,
        _ => Box::new(PackingSession::new(settings, context.limits.session).map_err(damaged)?),
    };
    let retry_keys = context.store.reader().retry_keys(&summary).await?;
    match restore_items(context, holder, &summary, packing).await {
        Ok(packing) => Ok(Session::new(summary, Contents::Packing(packing), new_writer()?)
            .with_retry_keys(retry_keys)),
        // A read fails if the session is deleted meanwhile.
        Err(_) if context.store.reader().position(summary.key).await?.is_none() => {
            Err(RequestRefusal::no_session(id).into())
        }
        Err(error) => Err(error),
    }
}

/// Applies the stored items. It reads the next page while another thread applies the current page.
async fn restore_items(
    context: &Context,
    holder: Holder,
    summary: &Summary,
    mut packing: Box<PackingSession>,
) -> Result<Box<PackingSession>> {
    let read_page = async |first: u64| -> Result<Vec<PlacedItem>> {
        let items = first..summary.items().min(first + PLACEMENTS_PER_READ);
        if items.is_empty() {
            return Ok(Vec::new());
        }
        let rows = context.store.reader().placements(summary.key, items).await?;
        Ok(rows.into_iter().map(|(placed, _)| placed).collect())
    };
    let mut page = Vec::new();
    while (packing.items().len() as u64) < summary.items() {
        let _turn = context.lanes.loads.take(holder).await;
        let next_index = (packing.items().len() + page.len()) as u64;
        let applied = tokio::task::spawn_blocking(move || {
            page.iter().try_for_each(|placed| packing.restore(placed)).map(|()| packing)
        });
        page = read_page(next_index).await?;
        packing = applied.await.map_err(damaged)?.map_err(damaged)?;
    }
    Ok(packing)
}

/// Loads a mesh or a dynamic packing. Their rows change, so all are read as of one commit.
async fn load_from_snapshot(context: &Context, id: &str) -> Result<Session> {
    let (mut snapshot, limits) = (context.store.snapshot().await?, context.limits.session);
    let summary = snapshot.session(id).await?.ok_or_else(|| RequestRefusal::no_session(id))?;
    let retry_keys = snapshot.retry_keys(&summary).await?;
    let contents = match (summary.settings.clone(), summary.progress.stats) {
        (SessionSettings::Mesh(settings), SessionStats::Mesh { now, totals, .. }) => {
            let stored = StoredMesh {
                jobs: snapshot.jobs_to_hold(summary.key).await?,
                outages: snapshot.outages_after(summary.key, now).await?,
                leases: snapshot.leases(summary.key).await?,
                recent_use: snapshot.recent_use(summary.key).await?,
            };
            drop(snapshot);
            let mesh = MeshSession::restore(settings, limits, (now, totals), stored);
            Contents::Mesh(Box::new(mesh.map_err(damaged)?))
        }
        (
            SessionSettings::Packing(settings),
            SessionStats::Packing { counts: Some(counts), .. },
        ) => {
            let mut packing = Box::new(PackingSession::new(settings, limits).map_err(damaged)?);
            let restore = |record| packing.restore_record(&record);
            snapshot.visit_open_items(summary.key, counts, restore).await?;
            let stored = snapshot.stored_packing(summary.key, counts).await?;
            drop(snapshot);
            packing.finish_restoring(stored).map_err(damaged)?;
            Contents::Packing(packing)
        }
        _ => return Err(Error::Overloaded("the session was replaced while it was loading".into())),
    };
    Ok(Session::new(summary, contents, new_writer()?).with_retry_keys(retry_keys))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Internal(format!("the stored session cannot be opened ({cause}): run packline verify"))
}
