//! Runs the search for a whole list's packing, and stops it if its session is deleted.

use std::sync::Arc;
use std::time::Duration;

use packline_session::{RequestRefusal, Session, SessionKey};
use tokio_util::task::AbortOnDropHandle;

use super::context::Context;
use super::request::Effort;
use super::{Engine, Intent, Result};

/// How late a delete on another replica is noticed at worst.
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

impl Engine {
    /// Like [`run`](Self::run), for `work` that takes seconds. It is given a function that says whether
    /// it must stop, and gives none if it did.
    ///
    /// It waits for its turn before it is queued. Meanwhile the session serves its other requests, and
    /// the work is dropped if the caller goes away.
    pub async fn reorder<T: Send + 'static>(
        &self,
        id: &str,
        intent: Intent,
        mut work: impl FnMut(&mut Session, &dyn Fn() -> bool) -> Option<T> + Send + 'static,
    ) -> Result<T> {
        self.context.health.check()?;
        let key = self.context.stored_summary(id).await?.key;
        let turn = self.context.lanes.reorders.take(intent.caller.in_session(id)).await;
        let deleted =
            AbortOnDropHandle::new(tokio::spawn(until_deleted(self.context.clone(), key)));
        let gone = RequestRefusal::no_session(id);
        let search = move |session: &mut Session| {
            let _held_until_the_answer = &turn;
            // A new session may have the id of the deleted one.
            let must_stop = || deleted.is_finished();
            let done = if session.key() == key { work(session, &must_stop) } else { None };
            done.ok_or_else(|| gone.clone())
        };
        self.run(id, Intent { effort: Effort::Reorder, ..intent }, search).await
    }
}

async fn until_deleted(context: Arc<Context>, session: SessionKey) {
    let mut written = context.notifiers.subscribe(session);
    while !matches!(context.store.reader().position(session).await, Ok(None)) {
        drop(tokio::time::timeout(LONGEST_PAUSE, written.changed()).await);
    }
}
