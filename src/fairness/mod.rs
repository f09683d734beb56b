//! Divides the server's resources among callers and sessions, so that none of them can take
//! everything.
//!
//! | Type | Divides | When there is none left |
//! |---|---|---|
//! | [`SharedLimit`] | an amount, such as bytes | the request is refused |
//! | [`Turns`] | the right to do costly work | the request waits |
//! | [`StreamSlots`] | streams that a client can resume | the holder with the most streams loses one |
//!
//! | Of | One token gets | Past that |
//! |---|---|---|
//! | `max_connections`, `max_queued_writes`, `max_large_bodies`, `max_buffered_bytes` | three quarters of what the other tokens leave. One session gets three quarters of what the token's other sessions leave of that | 503 `overloaded` |
//! | `max_subscribers`, `max_long_polls` | all, until a token or session with fewer asks | its newest stream ends, or its newest poll is answered early |
//! | the threads for batches, reorders, `/v1/pack`, `/v1/plan` and loading sessions | one for each core, and one is left for other tokens | its requests wait |
//! | the three threads for lists and pictures; the three for files | two of each | its requests wait |
//!
//! A token has one thread of each kind for each session, and one for its long lists without a
//! session.

mod shared_limit;
mod stream_slots;
mod turns;

use std::hash::{DefaultHasher, Hash, Hasher};

pub use shared_limit::{LimitReached, Portion, SharedLimit};
pub use stream_slots::{StreamSlot, StreamSlots};
pub use turns::{Turn, Turns};

/// Identifies the token that a request came with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CallerId(u64);

/// The account that a request's use of the server is counted against: its caller and its session.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Holder {
    caller: CallerId,
    /// A hash of the session's id, so that a holder needs no allocation.
    session: u64,
}

impl CallerId {
    /// The caller of the server's own work, and of the routes that need no token.
    pub const NOBODY: Self = Self(0);

    pub fn of(identity: impl Hash) -> Self {
        Self(hash(identity))
    }

    pub fn in_session(self, id: &str) -> Holder {
        Holder { caller: self, session: hash(id) }
    }

    /// The holder of work that counts as a session of its own, which `number` tells apart.
    pub fn in_unnamed_session(self, number: u64) -> Holder {
        Holder { caller: self, session: number }
    }

    /// The holder of requests that concern no session. They all count as if they shared one
    /// session.
    pub fn without_session(self) -> Holder {
        self.in_session("")
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
fn holder(caller: &str, session: &str) -> Holder {
    CallerId::of(caller).in_session(session)
}
