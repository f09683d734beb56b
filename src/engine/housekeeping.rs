//! The engine's background tasks: exchanging hints (notices of commits) with other replicas,
//! evicting sessions, checking storage and leases, and removing deleted rows and old history.

use std::sync::Arc;
use std::time::Duration;

use super::context::Context;
use super::error::{Error, Result};
use super::registry::Registry;
use super::request::Request;
use super::retention::RetentionQueue;
use super::{lease_watch, presence};

const INTERVAL: Duration = Duration::from_millis(500);
/// A mesh is loaded this long before its next job starts or ends. Its worker then sets a timer.
const LOOK_AHEAD_MILLIS: u64 = 1500;
/// A deleted session's rows stay this long, so that its streams can still read who deleted it.
const SWEEP_DELAY_MILLIS: u64 = 3000;
const SWEEP_PAUSE: Duration = Duration::from_millis(20);

pub async fn run(context: Arc<Context>, registry: Arc<Registry>) {
    tokio::join!(
        context.store.exchange_commit_hints(|session| context.notifiers.wake(session)),
        evict_idle_sessions(&context, &registry),
        watch_storage(&context, &registry),
        watch_leases(&context, &registry),
        remove_deleted_rows(&context),
        delete_old_history(&context),
    );
}

async fn evict_idle_sessions(context: &Context, registry: &Registry) {
    loop {
        tokio::time::sleep(INTERVAL).await;
        registry.trim();
        context.notifiers.drop_unsubscribed();
    }
}

/// Checks whether the database has lost commits (a rewind), and wakes the meshes in which a job is
/// about to start or end. A failure of these queries also shows that the database is down.
async fn watch_storage(context: &Context, registry: &Registry) {
    let (health, mut known_rewind_time) = (&context.health, None);
    let mut errors = RepeatedErrors::new("the database could not be checked");
    loop {
        if health.check().is_err() && health.observe(context.store.probe().await).is_ok() {
            health.mark_recovered();
        }
        errors.log(
            async {
                health.check()?;
                let rewind_time = context.check_history().await?;
                // A rewind changes each session's incarnation, the number by which clients identify
                // its history. The sessions in memory would still show the old number.
                if known_rewind_time
                    .replace(rewind_time)
                    .is_some_and(|before| before != rewind_time)
                {
                    registry.evict_all();
                }
                wake_due_meshes(context, registry).await
            }
            .await,
        );
        tokio::time::sleep(INTERVAL).await;
    }
}

async fn wake_due_meshes(context: &Context, registry: &Registry) -> Result<()> {
    let due = context.store.reader().due_meshes((context.clock)() + LOOK_AHEAD_MILLIS).await;
    for id in context.health.observe(due)? {
        if let Err(error) = registry.dispatch(&id, Request::tick()).await {
            tracing::debug!(session = %id, %error, "a due mesh was not woken");
        }
    }
    Ok(())
}

async fn watch_leases(context: &Arc<Context>, registry: &Registry) {
    let mut errors = RepeatedErrors::new("the leases could not be checked");
    loop {
        errors.log(lease_watch::check_leases(context, registry).await);
        tokio::time::sleep(Duration::from_millis(presence::NOTE_INTERVAL)).await;
    }
}

async fn remove_deleted_rows(context: &Context) {
    let mut errors = RepeatedErrors::new("a deleted session's rows could not be removed");
    loop {
        let cutoff = (context.clock)().saturating_sub(SWEEP_DELAY_MILLIS);
        let has_more = errors.log(context.store.sweep(cutoff).await.map_err(Error::from));
        tokio::time::sleep(if has_more == Some(true) { SWEEP_PAUSE } else { 2 * INTERVAL }).await;
    }
}

async fn delete_old_history(context: &Context) {
    let mut errors = RepeatedErrors::new("a session's old history could not be deleted");
    let mut queue = RetentionQueue::new();
    loop {
        errors.log(queue.advance(context).await);
    }
}

/// Logs the errors of a repeated task. The same error is logged only once, until the task succeeds.
struct RepeatedErrors {
    message: &'static str,
    last_cause: Option<String>,
}

impl RepeatedErrors {
    fn new(message: &'static str) -> Self {
        Self { message, last_cause: None }
    }

    fn log<T>(&mut self, result: Result<T>) -> Option<T> {
        match &result {
            Ok(_) => self.last_cause = None,
            Err(Error::Internal(cause)) if self.last_cause.as_ref() != Some(cause) => {
                tracing::error!(cause, "{}", self.message);
                self.last_cause = Some(cause.clone());
            }
            // `Health` has already logged that storage is down.
            Err(error) => tracing::debug!(%error, "{}", self.message),
        }
        result.ok()
    }
}
