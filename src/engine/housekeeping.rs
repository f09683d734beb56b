//! What the engine does with no request arriving.

use std::sync::Arc;
use std::time::Duration;

use super::context::Context;
use super::error::{Error, Result};
use super::registry::Registry;
use super::request::Request;

const INTERVAL: Duration = Duration::from_millis(500);
/// A mesh is loaded this long before its next job starts or ends. Its worker then sets a timer.
const LOOK_AHEAD_MILLIS: u64 = 1500;
/// Long enough for the streams of a deleted session to read who deleted it.
const SWEEP_DELAY_MILLIS: u64 = 3000;
const SWEEP_PAUSE: Duration = Duration::from_millis(20);

pub async fn run(context: Arc<Context>, registry: Arc<Registry>) {
    tokio::join!(
        context.store.exchange_hints(|session| context.notifiers.wake(session)),
        trim(&context, &registry),
        watch_storage(&context, &registry),
        sweep(&context),
    );
}

async fn trim(context: &Context, registry: &Registry) {
    loop {
        tokio::time::sleep(INTERVAL).await;
        registry.trim();
        context.notifiers.drop_unsubscribed();
    }
}

/// These queries are also what notices a database that has gone away.
async fn watch_storage(context: &Context, registry: &Registry) {
    let (health, mut last_rewind) = (&context.health, None);
    let mut errors = RepeatedErrors::new("the database could not be checked");
    loop {
        if health.check().is_err() && health.watch(context.store.probe().await).is_ok() {
            health.recover();
        }
        errors.log(
            async {
                health.check()?;
                let rewind = context.check_history().await?;
                // The sessions in memory still show their old incarnations.
                if last_rewind.replace(rewind).is_some_and(|before| before != rewind) {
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
    for id in context.health.watch(due)? {
        if let Err(error) = registry.dispatch(&id, Request::tick()).await {
            tracing::debug!(session = %id, %error, "a due mesh was not woken");
        }
    }
    Ok(())
}

async fn sweep(context: &Context) {
    let mut errors = RepeatedErrors::new("a deleted session's rows could not be removed");
    loop {
        let until = (context.clock)().saturating_sub(SWEEP_DELAY_MILLIS);
        let has_more = errors.log(context.store.sweep(until).await.map_err(Error::from));
        tokio::time::sleep(if has_more == Some(true) { SWEEP_PAUSE } else { 2 * INTERVAL }).await;
    }
}

/// Logs the errors of a task that runs again and again: each cause once, until the task succeeds.
struct RepeatedErrors {
    consequence: &'static str,
    last_cause: Option<String>,
}

impl RepeatedErrors {
    fn new(consequence: &'static str) -> Self {
        Self { consequence, last_cause: None }
    }

    fn log<T>(&mut self, result: Result<T>) -> Option<T> {
        match &result {
            Ok(_) => self.last_cause = None,
            Err(Error::Internal(cause)) if self.last_cause.as_ref() != Some(cause) => {
                tracing::error!(cause, "{}", self.consequence);
                self.last_cause = Some(cause.clone());
            }
            // That storage is down has been logged already.
            Err(error) => tracing::debug!(%error, "{}", self.consequence),
        }
        result.ok()
    }
}
