//! Named tokens.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::named;
use crate::exact::Decimal;

named! {
    /// A `reader` reads. A `user` also sends items and jobs, and ends or extends its own jobs.
    /// A `launcher` reads, and finishes or fails any job. An `admin` does everything.
    Role {
        Reader = "reader",
        User = "user",
        Launcher = "launcher",
        Admin = "admin",
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(examples(json!({"name": "team-a", "role": "user", "sessions": ["pod", "team-a-*"]})))]
pub struct TokenRequest {
    /// It owns the token's jobs, and shows in events and the log.
    #[schema(pattern = "^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$")]
    pub name: String,
    pub role: Role,
    /// Ids of sessions, in which `*` stands for any characters. All unless set.
    #[schema(min_items = 1, max_items = 64)]
    pub sessions: Option<Vec<String>>,
    /// The highest `priority` that its jobs may have. 0 unless set, or 100 for an admin.
    #[schema(value_type = Option<i32>, minimum = -100, maximum = 100)]
    pub max_priority: Option<Decimal>,
    /// Random text that makes a retry safe: the same request then gets the same secret again.
    /// Keep it as private as the secret.
    #[schema(min_length = 16, max_length = 255)]
    pub retry_key: Option<String>,
}

#[derive(Debug, Serialize, ToSchema)]
#[schema(as = Token)]
pub struct TokenView {
    pub name: Arc<str>,
    pub role: Role,
    pub sessions: Vec<String>,
    pub max_priority: i32,
    #[schema(format = DateTime)]
    pub created_at: String,
}

#[derive(Serialize, ToSchema)]
pub struct NewToken {
    /// The secret, for `Authorization: Bearer`. It is shown only this once, and to a retry.
    pub token: String,
    #[serde(flatten)]
    pub view: TokenView,
}
