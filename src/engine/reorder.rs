//! Runs the search for a whole list's packing, and stops it if its session is deleted or, in a dry
//! run, if its caller disconnects.

use std::sync::Arc;
use std::time::Duration;

use packline_session::{Mode, RequestRefusal, Session, SessionKey};
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;

use super::context::Context;
use super::request::Cost;
use super::{Engine, Intent, Result};

/// How often a reorder checks whether another replica has deleted its session.
const DELETE_CHECK_INTERVAL: Duration = Duration::from_secs(1);

impl Engine {
    /// Like [`run`](Self::run), for `work` that takes seconds. `work` is given a function that says
    /// whether it must stop, and returns `None` if it has stopped.
    ///
    /// The request waits for a turn before it is queued with the session. Meanwhile the session
    /// serves its other requests, and the work is dropped if the caller disconnects.
    pub async fn reorder<T: Send + 'static>(
        &self,
        id: &str,
        intent: Intent,
        mut work: impl FnMut(&mut Session, &dyn Fn() -> bool) -> Option<T> + Send + 'static,
    ) -> Result<T> {
        self.context.health.check()?;
        let key = self.context.stored_summary(id).await?.key;
        let turn = self.context.lanes.reorders.take(intent.caller.in_session(id)).await;
        let deletion_watcher =
            AbortOnDropHandle::new(tokio::spawn(until_deleted(self.context.clone(), key)));
        let no_session = RequestRefusal::no_session(id);
        let dropped = CancellationToken::new();
        let _stop_on_drop = (intent.mode == Mode::DryRun).then(|| dropped.clone().drop_guard());
        let search = move |session: &mut Session| {
            // The closure keeps the turn until the request is answered.
            let _turn = &turn;
            let must_stop = || deletion_watcher.is_finished() || dropped.is_cancelled();
            // The session may have been deleted and created again under the same id.
            let result = if session.key() == key { work(session, &must_stop) } else { None };
            result.ok_or_else(|| no_session.clone())
        };
        self.run(id, Intent { cost: Cost::Reorder, ..intent }, search).await
    }
}

async fn until_deleted(context: Arc<Context>, session: SessionKey) {
    let mut written = context.notifiers.subscribe(session);
    while !matches!(context.store.reader().position(session).await, Ok(None)) {
        drop(tokio::time::timeout(DELETE_CHECK_INTERVAL, written.changed()).await);
    }
}
