//! Moves a mesh along with the wall clock.

use std::time::Duration;

use packline_session::Session;

use crate::engine::context::Context;

/// Tells the session the time. While nothing can be stored, the clock stands still for reads, so
/// that they still work.
pub fn tick(context: &Context, session: &mut Session, is_for_writes: bool) {
    if session.is_mesh() && (is_for_writes || context.health.check().is_ok()) {
        session.tick((context.clock)());
    }
}

/// How long until the wall clock starts or ends a job. If that clock jumps, or storage fails,
/// housekeeping sends the tick instead.
pub fn until_due(context: &Context, session: Option<&Session>) -> Option<Duration> {
    let wait = Duration::from_millis(session?.next_due()?.saturating_sub((context.clock)()));
    context.health.check().is_ok().then_some(wait)
}

pub async fn sleep_for(duration: Option<Duration>) -> Option<()> {
    tokio::time::sleep(duration?).await;
    Some(())
}

/// Stores the time that reads were shown, so that the clock goes on from there or later.
pub async fn persist(context: &Context, session: &Session) {
    if let Some(now) = session.unstored_time()
        && let Err(error) =
            context.store.persist_clock(session.key(), session.position(), now).await
    {
        tracing::debug!(%error, "a mesh's time was not stored");
    }
}
