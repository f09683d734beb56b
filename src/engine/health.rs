//! Whether storage takes writes, as far as the last try showed.

use std::sync::{PoisonError, RwLock};

use super::error::{Error, Result};
use crate::store;

/// Holds the cause while storage is down. Writes are then refused without a try, because each that
/// failed would cost its session a reload.
#[derive(Default)]
pub struct Health(RwLock<Option<String>>);

impl Health {
    pub fn check(&self) -> Result<()> {
        let cause = self.0.read().unwrap_or_else(PoisonError::into_inner).clone();
        cause.map_or(Ok(()), |cause| Err(Error::Storage(cause)))
    }

    /// Passes a result on, and takes storage to be down if it says so.
    pub fn watch<T>(&self, result: store::Result<T>) -> Result<T> {
        if let Err(store::Error::Unavailable(cause)) = &result
            && self.replace(Some(cause.clone())).is_none()
        {
            tracing::error!(cause, "storage is down; writes are refused until it is back");
        }
        Ok(result?)
    }

    pub fn recover(&self) {
        if self.replace(None).is_some() {
            tracing::info!("storage takes writes again");
        }
    }

    fn replace(&self, cause: Option<String>) -> Option<String> {
        std::mem::replace(&mut self.0.write().unwrap_or_else(PoisonError::into_inner), cause)
    }
}
