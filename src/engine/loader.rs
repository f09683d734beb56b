//! Rebuilds a session from the store, by applying what was decided and deciding nothing.

use super::{Engine, Error, Result};
use crate::session::{
    Contents, MeshSession, PackingSession, PlacedItem, Refusal, Session, Settings, Standing,
    Summary,
};

/// Short reads keep the WAL short and memory flat.
const PLACEMENTS_PER_READ: u64 = 2_000;

/// The session as it is stored now. Of a packing that has fallen `behind`, only the rest is read.
pub async fn load(engine: &Engine, id: &str, behind: Option<Session>) -> Result<Session> {
    let summary = engine.stored_summary(id).await?;
    let Settings::Packing(settings) = summary.settings else { return load_mesh(engine, id).await };

    let behind = behind.filter(|session| {
        session.incarnation() == summary.incarnation
            && session.last_event() <= summary.progress.last_event
    });
    let packing = match behind.map(Session::into_contents) {
        Some(Contents::Packing(packing)) => packing,
        _ => Box::new(PackingSession::new(settings, engine.limits.session).map_err(damaged)?),
    };
    match restore_items(engine, &summary, packing).await {
        Ok(packing) => Ok(Session::new(summary, Contents::Packing(packing))),
        // Rows vanish under a reader when the session is deleted.
        Err(_) if engine.stored().last_event(summary.incarnation).await?.is_none() => {
            Err(Refusal::no_session(id).into())
        }
        Err(error) => Err(error),
    }
}

/// Reads each page while the one before it is applied.
async fn restore_items(
    engine: &Engine,
    summary: &Summary,
    mut packing: Box<PackingSession>,
) -> Result<Box<PackingSession>> {
    let read = async |first: u64| -> Result<Vec<PlacedItem>> {
        let items = first..summary.items().min(first + PLACEMENTS_PER_READ);
        if items.is_empty() {
            return Ok(Vec::new());
        }
        Ok(engine.stored().placements(summary.incarnation, items).await?)
    };
    let mut page = read(packing.items().len() as u64).await?;
    while !page.is_empty() {
        let next = (packing.items().len() + page.len()) as u64;
        let applied = tokio::task::spawn_blocking(move || {
            page.into_iter().try_for_each(|placed| packing.restore(placed)).map(|()| packing)
        });
        page = read(next).await?;
        packing = applied.await.map_err(damaged)?.map_err(damaged)?;
    }
    Ok(packing)
}

async fn load_mesh(engine: &Engine, id: &str) -> Result<Session> {
    let mut snapshot = engine.store.snapshot().await?;
    let summary = snapshot.session(id).await?.ok_or_else(|| Refusal::no_session(id))?;
    let (Settings::Mesh(settings), Standing::Mesh { now, totals, .. }) =
        (summary.settings, summary.progress.standing)
    else {
        return Err(Error::Overloaded("the session was replaced while it was loading".into()));
    };
    let jobs = snapshot.live_jobs(summary.incarnation).await?;
    let outages = snapshot.outages_after(summary.incarnation, now).await?;
    drop(snapshot);
    let mesh = MeshSession::restore(settings, engine.limits.session, (now, totals), jobs, outages);
    Ok(Session::new(summary, Contents::Mesh(Box::new(mesh.map_err(damaged)?))))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Internal(format!("the stored session cannot be opened ({cause}): run packline verify"))
}
