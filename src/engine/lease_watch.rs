//! The background task that ends the leases of launchers that are no longer seen, whether or not
//! their sessions are in memory.

use std::sync::Arc;

use packline_core::scheduling::Millis;
use packline_session::Session;

use super::context::Context;
use super::error::Result;
use super::registry::Registry;
use super::request::{Cost, Intent, Request};
use crate::fairness::CallerId;
use crate::store::LeasedSession;

/// Shares the newest heartbeats, and has each session checked in which a lease may have lapsed. Its
/// success also shows that the server is present.
pub async fn check_leases(context: &Arc<Context>, registry: &Registry) -> Result<()> {
    let Context { store, clock, health, heartbeats, presence, .. } = &**context;
    health.check()?;
    health.observe(heartbeats.share(store).await)?;
    let leased = health.observe(store.reader().leased_sessions().await)?;
    let now = clock();
    presence.note_present(now);
    for session in heartbeats.take_due(leased, now) {
        heartbeats.fetch(store, session.key).await?;
        if let Err(error) = registry.dispatch(&session.id, check(context, &session, now)).await {
            tracing::debug!(session = %session.id, %error, "the leases were not checked");
        }
        presence.note_present(clock());
    }
    Ok(())
}

/// The check is as of `now`, up to when the other replicas' heartbeats are known. Nobody waits for
/// its answer, so that a busy session delays no other session's check.
fn check(context: &Arc<Context>, leased: &LeasedSession, now: Millis) -> Request {
    let (context, key) = (context.clone(), leased.key);
    let work = move |session: &mut Session| {
        if session.key() == key {
            let mesh = session.mesh()?;
            context.heartbeats.update_last_seen(key, mesh);
            context.heartbeats.set_next_check(key, mesh.end_lapsed_leases(now)?);
        }
        Ok(())
    };
    Request::new(Intent { cost: Cost::Long, ..Intent::write(CallerId::NOBODY) }, None, work).0
}
