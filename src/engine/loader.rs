//! Rebuilds a session from the store, by applying what was decided and deciding nothing.

use packline_session::{
    Contents, MeshSession, PackingSession, PlacedItem, RequestRefusal, Session, SessionSettings,
    SessionStats, Summary, WriterId,
};

use super::context::Context;
use super::error::{Error, Result};
use super::lanes::off_thread;
use crate::fairness::{CallerId, Holder};

/// Short reads keep the WAL short and memory flat.
const PLACEMENTS_PER_READ: u64 = 2_000;
const QUICKLY_FREED_ENTRIES: usize = 2_000;

/// From the system's generator, because replicas that start alike must not draw alike.
pub fn new_writer() -> Result<WriterId> {
    let random =
        getrandom::u64().map_err(|error| Error::Internal(format!("no random number: {error}")))?;
    Ok(WriterId(random >> 1))
}

/// To free the memory of millions of items takes too long for a thread that serves HTTP.
pub fn discard(session: Session) {
    if session.entry_count() > QUICKLY_FREED_ENTRIES {
        tokio::task::spawn_blocking(move || drop(session));
    }
}

/// The session as it is stored now. Of a packing that has fallen `behind`, only the rest is read.
pub async fn load(
    context: &Context,
    id: &str,
    caller: CallerId,
    behind: Option<Session>,
) -> Result<Session> {
    let (summary, holder) = (context.stored_summary(id).await?, caller.in_session(id));
    let SessionSettings::Packing(settings) = summary.settings.clone() else {
        behind.into_iter().for_each(discard);
        let _turn = context.lanes.loads.take(holder).await;
        return off_thread(load_mesh(context, id));
    };

    let mut behind = behind.filter(|session| session.key() == summary.key);
    if let Some(position) = behind.as_ref().map(Session::position)
        && (position.event > summary.last_event()
            || context.store.reader().has_lost(&[(summary.key, position)]).await?)
    {
        behind = None;
    }
    let packing = match behind.map(Session::into_contents) {
        Some(Contents::Packing(packing)) => packing,
        _ => Box::new(PackingSession::new(settings, context.limits.session).map_err(damaged)?),
    };
    let keys = context.store.reader().retry_keys(&summary).await?;
    match restore_items(context, holder, &summary, packing).await {
        Ok(packing) => {
            Ok(Session::new(summary, Contents::Packing(packing), new_writer()?)
                .with_retry_keys(keys))
        }
        // Rows vanish under a reader when the session is deleted.
        Err(_) if context.store.reader().position(summary.key).await?.is_none() => {
            Err(RequestRefusal::no_session(id).into())
        }
        Err(error) => Err(error),
    }
}

/// Reads each page while the one before it is applied.
async fn restore_items(
    context: &Context,
    holder: Holder,
    summary: &Summary,
    mut packing: Box<PackingSession>,
) -> Result<Box<PackingSession>> {
    let read = async |first: u64| -> Result<Vec<PlacedItem>> {
        let items = first..summary.items().min(first + PLACEMENTS_PER_READ);
        if items.is_empty() {
            return Ok(Vec::new());
        }
        let sent = context.store.reader().placements(summary.key, items).await?;
        Ok(sent.into_iter().map(|(placed, _)| placed).collect())
    };
    let mut page = Vec::new();
    while (packing.items().len() as u64) < summary.items() {
        let _turn = context.lanes.loads.take(holder).await;
        let next = (packing.items().len() + page.len()) as u64;
        let applied = tokio::task::spawn_blocking(move || {
            page.iter().try_for_each(|placed| packing.restore(placed)).map(|()| packing)
        });
        page = read(next).await?;
        packing = applied.await.map_err(damaged)?.map_err(damaged)?;
    }
    Ok(packing)
}

async fn load_mesh(context: &Context, id: &str) -> Result<Session> {
    let mut snapshot = context.store.snapshot().await?;
    let summary = snapshot.session(id).await?.ok_or_else(|| RequestRefusal::no_session(id))?;
    let (SessionSettings::Mesh(settings), SessionStats::Mesh { now, totals, .. }) =
        (summary.settings.clone(), summary.progress.stats)
    else {
        return Err(Error::Overloaded("the session was replaced while it was loading".into()));
    };
    let jobs = snapshot.live_jobs(summary.key).await?;
    let outages = snapshot.outages_after(summary.key, now).await?;
    let keys = snapshot.retry_keys(&summary).await?;
    drop(snapshot);
    let mesh = MeshSession::restore(settings, context.limits.session, (now, totals), jobs, outages);
    let contents = Contents::Mesh(Box::new(mesh.map_err(damaged)?));
    Ok(Session::new(summary, contents, new_writer()?).with_retry_keys(keys))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Internal(format!("the stored session cannot be opened ({cause}): run packline verify"))
}
