//! Enters an item or a job that comes with a `retry_key`.

use std::ops::ControlFlow;
use std::sync::Arc;

use packline_api::JobRef;
use packline_session::{Accepted, Session};

use super::batch::Entry;
use super::{App, Result};
use crate::engine::Intent;

/// Enters it unless the session knows the key, and otherwise gives the first answer again.
pub async fn enter_once<E: Entry>(
    app: &App,
    id: &str,
    intent: Intent,
    entry: E,
    key: Arc<str>,
) -> Result<Accepted<E::View>> {
    // A job that is over is fetched from the store only for a request that names it. So a request
    // that finds its key is run again, and then names the key's job.
    let (entry, mode, mut named) = (Arc::new(entry), intent.mode, None);
    loop {
        let intent = intent.clone().naming(entry.named_jobs().chain(named.map(JobRef::Index)));
        let (entry, key) = (entry.clone(), key.clone());
        let enter = move |session: &mut Session| match session.retry_keys().entry(&key)? {
            None => {
                let accepted = entry.enter(session, mode)?;
                if accepted.is_new {
                    session.remember_retry_key(key.clone(), E::index(&accepted.value));
                }
                Ok(ControlFlow::Break(accepted))
            }
            Some(index) if named == Some(index) => {
                let value = entry.first_answer(session, index)?;
                Ok(ControlFlow::Break(Accepted { value, is_new: false }))
            }
            Some(index) => Ok(ControlFlow::Continue(index)),
        };
        match app.engine.run(id, intent, enter).await? {
            ControlFlow::Break(accepted) => return Ok(accepted),
            ControlFlow::Continue(index) => named = Some(index),
        }
    }
}
