//! Divides what the server has among callers and sessions, so that none of them can take all of it.
//!
//! | Type | Divides | When there is none left |
//! |---|---|---|
//! | [`SharedLimit`] | an amount, such as bytes | the request is refused |
//! | [`Turns`] | the right to do costly work | the request waits |
//! | [`Places`] | streams that a client can resume | whoever has the most loses one |

mod places;
mod shared_limit;
mod turns;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use places::{Place, Places};
pub use shared_limit::{LimitReached, Portion, SharedLimit};
pub use turns::{Turn, Turns};

/// Tells one token from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CallerId(u64);

/// Whom something is counted against: a caller, and the session that its request is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Holder {
    caller: CallerId,
    /// A hash of the id, so that a holder costs no allocation.
    session: u64,
}

impl CallerId {
    /// For the server's own work, and for the routes that are open to all.
    pub const NOBODY: Self = Self(0);

    pub fn of(identity: impl Hash) -> Self {
        Self(hash(identity))
    }

    pub fn in_session(self, id: &str) -> Holder {
        Holder { caller: self, session: hash(id) }
    }

    /// All requests that are about no session count as requests about the same session.
    pub fn without_session(self) -> Holder {
        self.in_session("")
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
fn holder(caller: &str, session: &str) -> Holder {
    CallerId::of(caller).in_session(session)
}
