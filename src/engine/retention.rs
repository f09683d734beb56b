//! Deletes old history: on request, and in the background for sessions with a `keep_for`.
//!
//! The store does the deleting, in steps. No session is loaded for it.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use packline_api::PrunedView;
use packline_core::scheduling::Millis;
use packline_session::Summary;

use super::context::Context;
use super::error::Result;
use crate::fairness::{CallerId, Holder};
use crate::store::PruneStep;

/// How often the database is searched for history that is older than its `keep_for`.
const SEARCH_INTERVAL: Duration = Duration::from_secs(2);

/// Deletes all that became history before `cutoff`, and returns how much that was.
pub async fn prune(
    context: &Context,
    holder: Holder,
    summary: &Summary,
    cutoff: Millis,
) -> Result<PrunedView> {
    let mut total = PrunedView::default();
    loop {
        let PruneStep { deleted, has_more } = step(context, holder, summary, cutoff).await?;
        let PrunedView { jobs, outages, items, bins, _non_exhaustive: () } = deleted;
        (total.jobs, total.outages) = (total.jobs + jobs, total.outages + outages);
        (total.items, total.bins) = (total.items + items, total.bins + bins);
        if !has_more {
            return Ok(total);
        }
    }
}

async fn step(
    context: &Context,
    holder: Holder,
    summary: &Summary,
    cutoff: Millis,
) -> Result<PruneStep> {
    let _turn = context.lanes.prunes.take(holder).await;
    context.health.check()?;
    let began = Instant::now();
    let step = context.health.observe(context.store.prune(summary, cutoff).await)?;
    context.notifiers.wake(summary.key);
    // The pause leaves the database to commits for at least half of the time.
    tokio::time::sleep(began.elapsed()).await;
    Ok(step)
}

/// The sessions that have history older than their `keep_for`. They get a step each in turn, so one
/// long history does not hold up the others.
pub struct RetentionQueue {
    ids: BTreeSet<Arc<str>>,
    next_search: Instant,
}

impl RetentionQueue {
    pub fn new() -> Self {
        Self { ids: BTreeSet::new(), next_search: Instant::now() }
    }

    /// Gives each session in the queue one step. If there are none, it waits for the next search.
    pub async fn advance(&mut self, context: &Context) -> Result<()> {
        if self.ids.is_empty() {
            tokio::time::sleep_until(self.next_search.into()).await;
        }
        if Instant::now() >= self.next_search {
            self.next_search = Instant::now() + SEARCH_INTERVAL;
            self.ids.extend(context.store.reader().sessions_to_prune((context.clock)()).await?);
        }
        // A session that fails leaves the queue until the next search, and the others go on.
        let mut outcome = Ok(());
        for id in std::mem::take(&mut self.ids) {
            match apply_keep_for(context, &id).await {
                Ok(has_more) => self.ids.extend(has_more.then_some(id)),
                Err(error) => outcome = Err(error),
            }
        }
        outcome
    }
}

/// Takes one step for a session, and returns whether it needs another. The session is read each
/// time, because its `keep_for` may have been raised.
async fn apply_keep_for(context: &Context, id: &str) -> Result<bool> {
    let Some(summary) = context.store.reader().session(id).await? else { return Ok(false) };
    let Some(cutoff) = summary.retention_cutoff((context.clock)()) else { return Ok(false) };
    Ok(step(context, CallerId::NOBODY.without_session(), &summary, cutoff).await?.has_more)
}
