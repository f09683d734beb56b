//! Retry keys, as rows.

use std::sync::Arc;

use packline_session::{EventNumber, RetryKey, SessionKey};

use crate::store::table::row;

row!(RetryKeyRow in "retry_keys", key 2, upsert false {
    session: SessionKey,
    event: EventNumber,
    retry_key: Arc<str>,
    entry: u64,
});

impl RetryKeyRow {
    pub fn new(session: SessionKey, RetryKey { key, entry, event }: &RetryKey) -> Self {
        Self { session, event: *event, retry_key: key.clone(), entry: *entry }
    }

    pub fn into_key(self) -> RetryKey {
        RetryKey { key: self.retry_key, entry: self.entry, event: self.event }
    }
}
