//! Named tokens: who someone is, in which sessions, and with which role.

mod secret;
mod sessions;

use std::sync::Arc;

pub use secret::{Digest, Secret};
pub use sessions::SessionList;

use crate::exact::Decimal;
use crate::mesh::Millis;
use crate::session::{Cause, Refusal, fields};
use crate::wire::{Role, TokenRequest, TokenView};

/// Every replica holds them all in memory.
pub const MAX_TOKENS: u64 = 10_000;
pub const MAX_PRIORITY: i32 = crate::mesh::model::MAX_PRIORITY as i32;
/// A name is the owner of its token's jobs.
const MAX_NAME_LENGTH: usize = fields::MAX_OWNER_CHARS;

/// It never changes. To change one is to delete it and create another of the same name.
#[derive(Clone, Debug)]
pub struct Token {
    pub name: Arc<str>,
    pub digest: Digest,
    pub role: Role,
    pub sessions: SessionList,
    pub max_priority: i32,
    pub created_at: Millis,
}

impl Token {
    pub fn new(request: &TokenRequest, secret: &Secret, now: Millis) -> Result<Self, Refusal> {
        let TokenRequest { name, role, sessions, max_priority } = request;
        check_name(name)?;
        let sessions = sessions.as_deref().map(SessionList::new).transpose()?;
        let default_priority = if *role == Role::Admin { MAX_PRIORITY } else { 0 };
        Ok(Self {
            name: name.as_str().into(),
            digest: secret.digest(),
            role: *role,
            sessions: sessions.unwrap_or_else(SessionList::all),
            max_priority: max_priority.map_or(Ok(default_priority), priority)?,
            created_at: now,
        })
    }

    pub fn view(&self) -> TokenView {
        let created_at = jiff::Timestamp::from_millisecond(self.created_at.cast_signed());
        TokenView {
            name: self.name.clone(),
            role: self.role,
            sessions: self.sessions.patterns().map(str::to_owned).collect(),
            max_priority: self.max_priority,
            created_at: created_at.unwrap_or_default().to_string(),
        }
    }
}

/// A name goes in a path and in the log as it stands, and no two look alike.
fn check_name(name: &str) -> Result<(), Refusal> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "._@-".contains(c);
    let starts_well = name.starts_with(|c: char| c.is_ascii_alphanumeric());
    if starts_well && name.len() <= MAX_NAME_LENGTH && name.chars().all(is_allowed) {
        return Ok(());
    }
    Err(Cause::Invalid.because(format!(
        "name is {name:?}: give 1 to {MAX_NAME_LENGTH} letters, digits, '.', '_', '@' or '-', \
         starting with a letter or digit"
    )))
}

fn priority(given: Decimal) -> Result<i32, Refusal> {
    fields::priority("max_priority", given).map(i32::from)
}
