//! The keys that make it safe to send an item or a job again without giving it an id.

use std::collections::VecDeque;
use std::sync::Arc;

use super::numbers::check_text;
use super::{Cause, EventNumber, RequestRefusal};

/// How many of the latest keys a session remembers.
pub const MAX_RETRY_KEYS: usize = 1000;
const MAX_KEY_CHARS: usize = 64;
const FIELD: &str = "retry_key";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RetryKey {
    pub key: Arc<str>,
    /// The index of the item or the job that was sent with the key.
    pub entry: u64,
    /// The last event that the request with this key caused.
    pub event: EventNumber,
}

#[derive(Debug, Default)]
pub struct RetryKeys {
    /// The remembered keys, with the oldest first.
    latest: VecDeque<RetryKey>,
    /// The keys that have not yet gone into a delta.
    unstored: Vec<RetryKey>,
}

impl RetryKeys {
    /// Restores the keys from `stored`, which must list the oldest first.
    pub fn restore(stored: Vec<RetryKey>) -> Self {
        Self { latest: stored.into(), unstored: Vec::new() }
    }

    /// The index of the item or the job that was sent with this key.
    pub fn entry(&self, key: &str) -> Result<Option<u64>, RequestRefusal> {
        check_text(FIELD, key, 1..=MAX_KEY_CHARS)?;
        Ok(self.latest.iter().rfind(|known| *known.key == *key).map(|known| known.entry))
    }

    pub(super) fn remember(&mut self, key: RetryKey) {
        if self.latest.len() >= MAX_RETRY_KEYS {
            self.latest.pop_front();
        }
        self.latest.push_back(key.clone());
        self.unstored.push(key);
    }

    pub(super) fn take_unstored(&mut self) -> Vec<RetryKey> {
        std::mem::take(&mut self.unstored)
    }
}

pub(super) fn reused_key_error(thing: &str, index: u64) -> RequestRefusal {
    Cause::IdReused.of_field(
        FIELD,
        format_args!(
            "belongs to {thing} {index}, which was sent with other content: \
             repeat that exactly, or choose another key"
        ),
    )
}
