//! Tells the other replicas which sessions were written, so that their event streams need not wait
//! until they next poll the database. Such a notice is called a *hint*, because it may be lost.

use std::collections::BTreeSet;
use std::time::Duration;

use packline_session::SessionKey;
use parking_lot::Mutex;
use sqlx::Executor as _;
use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use tokio::sync::Notify;
use tokio::time::{sleep, timeout};

use super::pool::{CONNECT_TIMEOUT, Pool, SHORT_TIMEOUT, with_timeout};
use crate::store::error::Result;

const CHANNEL: &str = "packline";
/// This pause gathers a busy replica's commits into fewer notifications.
const ANNOUNCE_INTERVAL: Duration = Duration::from_millis(20);
/// After this long without a notification, the listener checks whether its connection still works.
const LONGEST_SILENCE: Duration = Duration::from_secs(5);
const RECONNECT_PAUSE: Duration = Duration::from_secs(1);
const SESSIONS_PER_HINT: usize = 300;
// A notification holds under 8,000 bytes, and a key takes at most 19 digits and a comma.
const _: () = assert!(SESSIONS_PER_HINT * 20 < 8_000);

#[derive(Default)]
pub struct Hints {
    /// The sessions written since the other replicas were last told.
    written: Mutex<BTreeSet<SessionKey>>,
    has_written: Notify,
}

impl Hints {
    pub fn note_written(&self, sessions: &[SessionKey]) {
        self.written.lock().extend(sessions);
        self.has_written.notify_one();
    }

    /// Sends the notifications. They are not part of the commit, because PostgreSQL serializes the
    /// commits of all transactions that send a notification.
    pub async fn announce(&self, pool: &Pool) {
        loop {
            self.has_written.notified().await;
            let written = std::mem::take(&mut *self.written.lock());
            let written: Vec<String> = written.iter().map(SessionKey::to_string).collect();
            for sessions in written.chunks(SESSIONS_PER_HINT) {
                let notify = sqlx::query("SELECT pg_notify($1, $2)").bind(CHANNEL);
                drop(pool.fetch(notify.bind(sessions.join(","))).await);
            }
            sleep(ANNOUNCE_INTERVAL).await;
        }
    }
}

pub async fn listen(options: &PgConnectOptions, wake: impl Fn(SessionKey)) {
    loop {
        if let Err(error) = listen_on_new_connection(options, &wake).await {
            tracing::debug!(%error, "not hearing of other replicas' commits");
        }
        sleep(RECONNECT_PAUSE).await;
    }
}

async fn listen_on_new_connection(
    options: &PgConnectOptions,
    wake: &impl Fn(SessionKey),
) -> Result<()> {
    // A listener can only be made from one of sqlx's pools, so each connection gets a pool of its
    // own.
    let pool = PgPoolOptions::new().max_connections(1).connect_lazy_with(options.clone());
    let mut listener = with_timeout(CONNECT_TIMEOUT, PgListener::connect_with(&pool)).await?;
    listener.eager_reconnect(false);
    with_timeout(SHORT_TIMEOUT, listener.listen(CHANNEL)).await?;
    loop {
        match timeout(LONGEST_SILENCE, listener.try_recv()).await {
            Ok(received) => {
                let Some(hint) = received? else { return Ok(()) };
                let keys = hint.payload().split(',').filter_map(|key| key.parse().ok());
                keys.map(SessionKey).for_each(wake);
            }
            Err(_) => with_timeout(SHORT_TIMEOUT, listener.execute("SELECT")).await.map(drop)?,
        }
    }
}
