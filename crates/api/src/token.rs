//! Named tokens.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Open, named};
use crate::exact::Decimal;

named! {
    /// What a token may do. A `reader` reads. A `user` also sends items and jobs, and ends or
    /// extends its own jobs. A `launcher` reads, and finishes or fails any job. An `admin` does
    /// everything.
    Role {
        /// May read.
        Reader = "reader",
        /// May also send items and jobs, and end or extend its own jobs.
        User = "user",
        /// May read, and finish or fail any job.
        Launcher = "launcher",
        /// May do everything.
        Admin = "admin",
    }
}

/// A token to create.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"name": "team-a", "role": "user", "sessions": ["pod", "team-a-*"]})))]
pub struct TokenRequest {
    /// The token's name. It becomes the `owner` of the token's jobs, and appears in events and in
    /// the log.
    ///
    /// It has 1 to 64 letters, digits, `.`, `_`, `@` or `-`, and starts with a letter or a digit.
    #[schema(pattern = "^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$")]
    pub name: String,
    /// What the token may do.
    pub role: Role,
    /// The ids of the sessions that the token sees, in which `*` stands for any characters. All
    /// sessions unless set.
    #[schema(min_items = 1, max_items = 64)]
    pub sessions: Option<Vec<String>>,
    /// The highest `priority` that the token's jobs may have. 0 unless set, or 100 for an admin.
    #[schema(value_type = Option<i32>, minimum = -100, maximum = 100)]
    pub max_priority: Option<Decimal>,
    /// Random text that makes a retry safe: the same request then gets the same secret again.
    /// Keep it as private as the secret.
    #[schema(min_length = 16, max_length = 255)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retry_key: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

impl TokenRequest {
    /// Creates a request for a token that sees all sessions.
    pub fn new(name: &str, role: Role) -> Self {
        Self {
            name: name.into(),
            role,
            sessions: None,
            max_priority: None,
            retry_key: None,
            _non_exhaustive: (),
        }
    }
}

/// A named token, without its secret.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
#[schema(as = Token)]
pub struct TokenView {
    /// The token's name.
    pub name: Arc<str>,
    /// What the token may do.
    #[schema(value_type = Role)]
    pub role: Open<Role>,
    /// The ids of the sessions that the token sees, in which `*` stands for any characters.
    pub sessions: Vec<String>,
    /// The highest `priority` that the token's jobs may have.
    pub max_priority: i32,
    /// When the token was created.
    #[schema(format = DateTime)]
    pub created_at: String,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}

/// A token that was just created, with its secret.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
pub struct NewToken {
    /// The secret, for `Authorization: Bearer`. It is shown only in this answer, and in the answer
    /// to a retry with the same `retry_key`.
    pub token: String,
    /// The token's name and rights.
    #[serde(flatten)]
    pub view: TokenView,
    #[doc(hidden)]
    #[serde(skip)]
    pub _non_exhaustive: (),
}
