//! Tracks whether storage accepts writes, judging by the last attempt.

use parking_lot::RwLock;

use super::error::{Error, Result};
use crate::store;

/// Holds the cause while storage is down. Writes are then refused without an attempt, because each
/// failed write would force a reload of its session.
#[derive(Default)]
pub struct Health(RwLock<Option<String>>);

impl Health {
    pub fn check(&self) -> Result<()> {
        let cause = self.0.read().clone();
        cause.map_or(Ok(()), |cause| Err(Error::Storage(cause)))
    }

    /// Returns `result`, and marks storage as down if the error says that it is.
    pub fn observe<T>(&self, result: store::Result<T>) -> Result<T> {
        if let Err(store::Error::Unavailable(cause)) = &result
            && self.replace_cause(Some(cause.clone())).is_none()
        {
            tracing::error!(cause, "storage is down; writes are refused until it is back");
        }
        Ok(result?)
    }

    pub fn mark_recovered(&self) {
        if self.replace_cause(None).is_some() {
            tracing::info!("storage takes writes again");
        }
    }

    fn replace_cause(&self, cause: Option<String>) -> Option<String> {
        std::mem::replace(&mut self.0.write(), cause)
    }
}
