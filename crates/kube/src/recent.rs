//! A short memory, which keeps the rounds from repeating themselves.

use std::collections::HashMap;
use std::fmt::Display;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// Texts that are each forgotten after a while.
pub struct Recent {
    lifetime: Duration,
    added: Mutex<HashMap<String, Instant>>,
}

impl Recent {
    pub fn new(lifetime: Duration) -> Self {
        Self { lifetime, added: Mutex::default() }
    }

    pub fn contains(&self, text: &str) -> bool {
        self.added.lock().get(text).is_some_and(|time| time.elapsed() < self.lifetime)
    }

    pub fn insert(&self, text: String) {
        let mut added = self.added.lock();
        added.retain(|_, time| time.elapsed() < self.lifetime);
        added.insert(text, Instant::now());
    }
}

/// Logs failures, but not the same one in every round.
pub struct FailureLog(pub Recent);

impl FailureLog {
    /// Returns false for a failure. Whatever failed is planned again in the next round.
    pub fn check(&self, task: &str, result: Result<bool, impl Display>) -> bool {
        result.unwrap_or_else(|error| {
            let text = format!("cannot {task}: {error}");
            if !self.0.contains(&text) {
                tracing::warn!("{text}");
                self.0.insert(text);
            }
            false
        })
    }
}
