//! Why the engine did not do what was asked.

use packline_session::RequestRefusal;

use crate::fairness::LimitReached;
use crate::store;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] RequestRefusal),
    /// Nothing has changed, and a retry may succeed in a moment.
    #[error("{0}")]
    Overloaded(String),
    /// Storage is down. A write may or may not have been stored.
    #[error("{0}")]
    Storage(String),
    #[error("{0}")]
    Internal(String),
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<LimitReached> for Error {
    fn from(reached: LimitReached) -> Self {
        Self::Overloaded(reached.to_string())
    }
}

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        match error {
            store::Error::Unavailable(cause) => Self::Storage(cause),
            store::Error::Busy(cause) => Self::Overloaded(cause),
            store::Error::Statement(_) => {
                Self::Internal(format!("the database works, but {error}"))
            }
            store::Error::Damaged(_) | store::Error::Refused(_) => {
                Self::Internal(format!("the database cannot be used, as {error}"))
            }
        }
    }
}
