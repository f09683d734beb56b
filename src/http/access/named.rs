//! This server's copy of the named tokens, so that a request needs no query.
//!
//! One task compares the copy with the database several times a second. Another replica may delete
//! a token at any time, so the copy is trusted only for a short time after a comparison. Once that
//! time has passed, a request with a named token gets 503. So a deleted token stops working within
//! 2 s, even on a replica that cannot reach the database.

use std::collections::HashMap;
use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Notify, watch};
use tokio::time::{Instant, sleep, sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use crate::engine;
use crate::http::{Problem, Result};
use crate::store::Store;
use crate::token::{Digest, Token};

/// How long the copy is trusted, from the start of the last comparison that succeeded.
const TRUST_TIME: Duration = Duration::from_millis(1900);
/// With this pause, a comparison can take 1.6 s before the copy stops being trusted.
const LONGEST_PAUSE: Duration = Duration::from_millis(250);
/// However many unknown tokens arrive, they cause at most 20 comparisons a second.
const SHORTEST_PAUSE: Duration = Duration::from_millis(50);
/// How long a request waits for a comparison.
const COMPARISON_TIMEOUT: Duration = Duration::from_secs(3);

pub struct NamedTokens {
    copy: watch::Sender<TokenCache>,
    /// Notified to request a comparison at once.
    comparison_requested: Notify,
    /// Whether other servers use the database. If they do not, the copy is always trusted.
    is_shared: bool,
}

struct TokenCache {
    entries: HashMap<Digest, Arc<Entry>>,
    checksum: Option<u64>,
    trusted_until: Instant,
    /// When the last comparison began, and how it ended.
    last_try: Option<(Instant, Result<()>)>,
}

struct Entry {
    token: Token,
    deleted: CancellationToken,
}

/// A token that was valid when its request began.
#[derive(Clone)]
pub struct Grant {
    entry: Arc<Entry>,
    tokens: Arc<NamedTokens>,
}

impl NamedTokens {
    pub fn new(is_shared: bool) -> Arc<Self> {
        let trusted_until = Instant::now();
        let copy =
            TokenCache { entries: HashMap::new(), checksum: None, trusted_until, last_try: None };
        Arc::new(Self {
            copy: watch::Sender::new(copy),
            comparison_requested: Notify::new(),
            is_shared,
        })
    }

    /// Compares the copy with the database again and again. This function never returns.
    pub async fn keep_current(&self, store: &Store) {
        loop {
            let began = Instant::now();
            let outcome = self.compare(store).await;
            self.copy.send_modify(|copy| {
                if outcome.is_ok() {
                    copy.trusted_until = began + TRUST_TIME;
                }
                copy.last_try = Some((began, outcome));
            });
            sleep(SHORTEST_PAUSE).await;
            drop(
                timeout(LONGEST_PAUSE - SHORTEST_PAUSE, self.comparison_requested.notified()).await,
            );
        }
    }

    async fn compare(&self, store: &Store) -> Result<()> {
        let checksum = store.reader().token_checksum().await?;
        if self.copy.borrow().checksum == Some(checksum) {
            return Ok(());
        }
        let (tokens, checksum) = store.reader().tokens_with_checksum().await?;
        self.copy.send_modify(|copy| {
            let mut remaining_entries = std::mem::take(&mut copy.entries);
            for token in tokens {
                let digest = token.digest.clone();
                let new_entry = || Arc::new(Entry { token, deleted: CancellationToken::new() });
                copy.entries.insert(
                    digest.clone(),
                    remaining_entries.remove(&digest).unwrap_or_else(new_entry),
                );
            }
            remaining_entries.values().for_each(|entry| entry.deleted.cancel());
            copy.checksum = Some(checksum);
        });
        Ok(())
    }

    /// Waits for a comparison that begins after this call. All waiting requests share that
    /// comparison.
    async fn refresh(&self) -> Result<()> {
        let (requested_at, mut copy) = (Instant::now(), self.copy.subscribe());
        self.comparison_requested.notify_one();
        let is_done = |copy: &TokenCache| {
            copy.last_try.as_ref().is_some_and(|(began, _)| *began >= requested_at)
        };
        let done = timeout(COMPARISON_TIMEOUT, copy.wait_for(is_done)).await;
        let last_try = done.ok().and_then(|copy| copy.ok()?.last_try.clone());
        last_try.map_or_else(|| Err(unconfirmed_error()), |(_, outcome)| outcome)
    }

    fn is_trusted(&self) -> bool {
        !self.is_shared || Instant::now() < self.copy.borrow().trusted_until
    }

    pub(super) async fn find(self: &Arc<Self>, digest: &Digest) -> Result<Option<Grant>> {
        let look_up = || self.copy.borrow().entries.get(digest).cloned();
        let mut entry = look_up();
        // An unknown token may have been created a moment ago, so the copy is refreshed before the
        // token is refused.
        if entry.is_none() || !self.is_trusted() {
            Box::pin(self.refresh()).await?;
            entry = look_up();
        }
        let entry = entry.filter(|entry| !entry.deleted.is_cancelled());
        Ok(entry.map(|entry| Grant { entry, tokens: self.clone() }))
    }

    /// Revokes a token that this server has just deleted, without waiting for a comparison.
    pub fn revoke(&self, digest: &Digest) {
        if let Some(entry) = self.copy.borrow().entries.get(digest) {
            entry.deleted.cancel();
        }
    }
}

impl Grant {
    pub(super) fn token(&self) -> &Token {
        &self.entry.token
    }

    pub(super) async fn confirm(&self) -> Result<()> {
        if !self.tokens.is_trusted() {
            Box::pin(self.tokens.refresh()).await?;
        }
        if self.entry.deleted.is_cancelled() { Err(deleted_error()) } else { Ok(()) }
    }

    pub(super) async fn revoked(&self) -> Problem {
        let trust_expired = async {
            if !self.tokens.is_shared {
                pending::<()>().await;
            }
            while self.tokens.is_trusted() {
                let until = self.tokens.copy.borrow().trusted_until;
                sleep_until(until).await;
            }
        };
        tokio::select! {
            () = self.entry.deleted.cancelled() => deleted_error(),
            () = trust_expired => unconfirmed_error(),
        }
    }
}

fn deleted_error() -> Problem {
    Problem::unauthorized("the token has been deleted: ask the server's operator for another")
}

fn unconfirmed_error() -> Problem {
    engine::Error::Storage("the token could not be checked in time".into()).into()
}
