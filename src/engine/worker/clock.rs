//! Gives a session the time, and moves a mesh along with the wall clock.

use std::time::Duration;

use packline_session::Session;

use crate::engine::context::Context;

/// Gives a session the current time. While storage is down, a mesh's clock does not advance for
/// reads, because the change could not be stored and the reads would fail.
pub fn tick(context: &Context, session: &mut Session, is_for_writes: bool) {
    if is_for_writes || session.is_mesh() && context.health.check().is_ok() {
        let now = (context.clock)();
        if session.is_mesh()
            && let Ok(mesh) = session.mesh()
        {
            let timeout = mesh.settings().host_timeout;
            mesh.set_reachable_since(context.presence.reachable_since(timeout, now));
        }
        session.tick(now);
    }
}

/// The time until the next job starts or ends by the wall clock. If the clock jumps, or storage is
/// down, housekeeping wakes the mesh instead.
pub fn until_due(context: &Context, session: Option<&Session>) -> Option<Duration> {
    let wait = Duration::from_millis(session?.next_due()?.saturating_sub((context.clock)()));
    context.health.check().is_ok().then_some(wait)
}

pub async fn sleep_for(duration: Option<Duration>) -> Option<()> {
    tokio::time::sleep(duration?).await;
    Some(())
}

/// Stores the latest mesh time that a client has seen, so that the clock never goes back after a
/// reload.
pub async fn persist(context: &Context, session: &Session) {
    if let Some(now) = session.unstored_time()
        && let Err(error) =
            context.store.persist_clock(session.key(), session.position(), now).await
    {
        tracing::debug!(%error, "a mesh's time was not stored");
    }
}
