//! What the engine does with no request arriving.

use std::sync::Arc;
use std::time::Duration;

use super::request::Request;
use super::{Engine, Result};

const INTERVAL: Duration = Duration::from_millis(500);
/// A mesh is loaded this long before its next job starts or ends. Its worker then keeps the time.
const LOOK_AHEAD_MILLIS: u64 = 1500;
const SWEEP_PAUSE: Duration = Duration::from_millis(20);

pub async fn run(engine: Arc<Engine>) {
    let hints = engine.store.exchange_hints(|incarnation| engine.feeds.wake(incarnation));
    tokio::join!(hints, trim(&engine), watch_storage(&engine), sweep(&engine));
}

async fn trim(engine: &Engine) {
    loop {
        tokio::time::sleep(INTERVAL).await;
        engine.registry.trim(&engine.limits);
        engine.feeds.forget_unheard();
    }
}

/// The query for due meshes is also what notices a database that has gone away.
async fn watch_storage(engine: &Arc<Engine>) {
    loop {
        if engine.health.check().is_err() && engine.health.watch(engine.store.probe().await).is_ok()
        {
            engine.health.recover();
        }
        if let Err(error) = wake_due_meshes(engine).await {
            tracing::debug!(%error, "due meshes were not woken");
        }
        tokio::time::sleep(INTERVAL).await;
    }
}

async fn wake_due_meshes(engine: &Arc<Engine>) -> Result<()> {
    engine.health.check()?;
    let due = engine.stored().due_meshes((engine.clock)() + LOOK_AHEAD_MILLIS).await;
    for id in engine.health.watch(due)? {
        if let Err(error) = engine.dispatch(&id, Request::tick()).await {
            tracing::debug!(session = %id, %error, "a due mesh was not woken");
        }
    }
    Ok(())
}

async fn sweep(engine: &Engine) {
    loop {
        let has_more = engine.store.sweep().await.unwrap_or(false);
        tokio::time::sleep(if has_more { SWEEP_PAUSE } else { 2 * INTERVAL }).await;
    }
}
